//! The command line that puts an output file together.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ChildStdin;

use anyhow::Result;
use flac_codec::metadata::{Picture, PictureType};
use tempfile::NamedTempFile;

use super::codecs::Recipe;
use super::containers::{Container, Extras, Tracks};
use super::probe::Source;
use super::process::{Call, Process, file_name};
use super::stream::{Role, Stream};
use super::tags::{self, Tags};
use crate::pending_file::PendingFile;

/// All inputs must be named before the output is described, so its options wait in `options`.
pub struct Muxing<'a> {
    container: &'a Container,
    output: &'a PendingFile,
    call: Call,
    inputs: usize,
    streams: usize,
    options: Vec<OsString>,
    side_files: Vec<NamedTempFile>,
    /// The input that attachments are taken from.
    last_source: Option<usize>,
}

impl<'a> Muxing<'a> {
    /// The cleaned track is the first input, and starts at `start_s`.
    pub fn new(container: &'a Container, output: &'a PendingFile, start_s: f64) -> Self {
        let mut call = Call::ffmpeg();
        // Without `-copyts`, each input would be moved to start at zero.
        call.words("-y -copyts -thread_queue_size 256 -guess_layout_max 2 -ignore_length 1");
        call.words(format!("-itsoffset {start_s:.6} -f wav -i pipe:0"));
        let (options, side_files) = (Vec::new(), Vec::new());
        let mut muxing = Self {
            container,
            output,
            call,
            inputs: 1,
            streams: 0,
            options,
            side_files,
            last_source: None,
        };
        // FFmpeg 5 counts FLAC and Dolby Vision in MP4 as experiments.
        muxing.words(format!("-f {} -strict experimental", container.muxer));
        if container.is_blu_ray {
            // FFmpeg would tell that by the file's name, which is not yet its own.
            muxing.words("-mpegts_m2ts_mode 1");
        }
        muxing
    }

    /// Starts FFmpeg writing to `path`. The files that it reads must be kept until it ends.
    pub fn start(mut self, path: &Path) -> Result<(Process, ChildStdin, Vec<NamedTempFile>)> {
        for option in &self.options {
            self.call.argument(option);
        }
        let (process, pipe) = self.call.file(path).start_writing()?;
        Ok((process, pipe, self.side_files))
    }

    fn words(&mut self, words: impl AsRef<str>) {
        self.options.extend(words.as_ref().split_whitespace().map(OsString::from));
    }

    /// Returns the number of the output's stream.
    fn map(&mut self, input: usize, index: usize) -> usize {
        self.words(format!("-map {input}:{index}"));
        self.streams += 1;
        self.streams - 1
    }

    fn tag(&mut self, stream: usize, key: &str, value: &str) {
        self.options
            .extend([format!("-metadata:s:{stream}"), format!("{key}={value}")].map(Into::into));
    }

    fn next_input(&mut self) -> usize {
        self.inputs += 1;
        self.inputs - 1
    }

    /// `drift` is by what part of itself each second is to be longer in the timestamps.
    pub fn add_cleaned(&mut self, recipe: &Recipe, source: Option<&Source>, drift: f64) {
        let stream = self.map(0, 0);
        for (option, value) in &recipe.options {
            self.words(format!("-{option}:{stream} {value}"));
        }
        if self.container.muxer == "avi" {
            // It has no timestamps, so a late start must be filled with silence.
            self.words(format!("-filter:{stream} aresample=async=1:first_pts=0"));
        } else if drift != 0.0 {
            self.words(format!("-filter:{stream} asetpts=PTS+(PTS-STARTPTS)*({drift:.12})"));
        }
        // The tags on an Ogg track are those of the file.
        let Some(source) = source.filter(|source| source.family() != "ogg") else { return };
        if self.container.family != "ogg" {
            tags::fresh(&source.track().tags)
                .iter()
                .for_each(|(key, value)| self.tag(stream, key, value));
        }
        let flags = source.track().disposition.iter().filter(|&(_, &is_set)| is_set != 0);
        let flags: Vec<_> = flags.map(|(name, _)| name.as_str()).collect();
        if source.streams.len() > 1 && self.container.tracks != Tracks::One {
            let flags = if flags.is_empty() { "0".into() } else { flags.join("+") };
            self.words(format!("-disposition:{stream} {flags}"));
        }
    }

    /// The file is opened anew for each stream. FFmpeg reads on in a file until the stream that
    /// lags has its next packet, so subtitles would pull the picture far ahead of the sound.
    pub fn add_carried(&mut self, source: &Source, carried: &Stream, codec: &str, shift_s: f64) {
        let shared = self.last_source.filter(|_| carried.role() == Role::Attachment);
        let input = shared.unwrap_or_else(|| {
            self.call
                .words(format!("-fflags +genpts {}", source.shift_option(shift_s)))
                .media(&source.path);
            self.next_input()
        });
        self.last_source = Some(input);
        let stream = self.map(input, carried.index);
        self.words(format!("-c:{stream} {codec} -copyinkf:{stream}"));
    }

    pub fn add_tags(&mut self, tags: &Tags, has_own_id3: bool) -> Result<()> {
        let file = self.side_file(tags.to_ffmetadata().as_bytes())?;
        self.call.words("-f ffmetadata -i").file(&file);
        let input = self.next_input();
        self.words(format!("-map_metadata {input} -map_chapters {input}"));
        tags.covers.iter().try_for_each(|cover| self.add_cover(cover))?;
        if self.container.family == "mov" {
            // A phone's tags need QuickTime's form of keys, which has no place for a cover.
            let is_from_phone = tags.fields.iter().any(|(key, _)| key.starts_with("com."));
            let keys =
                if is_from_phone && tags.covers.is_empty() { "+use_metadata_tags" } else { "" };
            self.words(format!("-movflags +faststart{keys}"));
        } else if self.container.muxer == "mp3" {
            // More players read version 3 than 4.
            self.words(if has_own_id3 { "-id3v2_version 0" } else { "-id3v2_version 3" });
        }
        Ok(())
    }

    fn add_cover(&mut self, cover: &Picture) -> Result<()> {
        let file = self.side_file(&cover.data)?;
        let kind = cover.media_type.trim_start_matches("image/");
        let stream = if self.container.extras == Extras::CoverFiles {
            self.options.extend(["-attach".into(), file_name(&file)]);
            self.streams += 1;
            self.tag(self.streams - 1, "mimetype", &cover.media_type);
            self.tag(
                self.streams - 1,
                "filename",
                &format!("cover.{}", kind.replace("jpeg", "jpg")),
            );
            self.streams - 1
        } else {
            self.call.words(format!("-f {kind}_pipe -i")).file(&file);
            let input = self.next_input();
            let stream = self.map(input, 0);
            self.words(format!("-c:{stream} copy -disposition:{stream} attached_pic"));
            match cover.picture_type {
                PictureType::FrontCover => self.tag(stream, "comment", "Cover (front)"),
                PictureType::BackCover => self.tag(stream, "comment", "Cover (back)"),
                _ => {}
            }
            stream
        };
        self.tag(stream, "title", &cover.description);
        Ok(())
    }

    fn side_file(&mut self, bytes: &[u8]) -> Result<PathBuf> {
        let mut file = self.output.scratch()?;
        file.as_file_mut().write_all(bytes)?;
        let path = file.path().to_owned();
        self.side_files.push(file);
        Ok(path)
    }
}
