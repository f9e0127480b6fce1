//! The cleaned track, encoded by FFmpeg and joined with all else that the input holds.

use std::io::{self, Write};

use anyhow::{Error, Result, anyhow, ensure};
use tempfile::NamedTempFile;

use super::codecs::{Codec, Kbps, Recipe};
use super::containers::{Container, Extras};
use super::muxing::Muxing;
use super::other_tracks::{self, Slot};
use super::probe::Source;
use super::process::Process;
use super::read_back::ReadBack;
use super::tags::{self, Tags};
use super::timing::Timing;
use crate::audio::{Format, Reader, Writer};
use crate::pending_file::PendingFile;

pub struct Encoder {
    process: Process,
    /// What FFmpeg reads besides the input: tags and covers.
    _side_files: Vec<NamedTempFile>,
    /// If the input's ID3 tag is kept whole: that tag, and the audio to put behind it.
    id3_and_audio: Option<(Vec<u8>, NamedTempFile)>,
    timing: Timing,
    read_back: ReadBack,
    carries_others: bool,
    carries_all: bool,
    warnings: Vec<String>,
}

impl Encoder {
    /// Returns the writer that feeds it, too. Without `source`, only the audio is written.
    pub fn start(
        container: &'static Container,
        source: Option<&Source>,
        input: &Reader,
        asked_kbps: Option<u32>,
        output: &PendingFile,
    ) -> Result<(Self, Writer)> {
        let format = input.format();
        // Such a file may be about to be replaced by its own output.
        let is_misnamed = |it: &Source| it.has_picture() && container.is_named_by(&it.path);
        ensure!(
            container.holds_picture() || !source.is_some_and(is_misnamed),
            "the input has a picture in spite of its name, which would be lost; write .mkv or .wav"
        );
        let recipe = recipe(container, source, format, asked_kbps)?;
        let (slots, mut warnings) = match source {
            Some(source) => other_tracks::arrange(source, container),
            None => (vec![Slot::Cleaned], Vec::new()),
        };
        warnings.extend(recipe.warning.clone());
        let companion = source.filter(|_| slots.len() > 1);
        let timing = match companion {
            Some(source) => Timing::beside(source, container, recipe.codec, input.drift().rate)?,
            None => Timing::default(),
        };
        let mp3 = source.filter(|source| source.family() == "mp3" && container.muxer == "mp3");
        let id3 = mp3.map_or(Ok(None), tags::whole_id3_tag)?;
        let mut tags = match source.filter(|_| id3.is_none()) {
            Some(source) if companion.is_some() => Tags::read(source, timing.origin_s),
            Some(source) => Tags::of_track(source)?,
            None => Tags::default(),
        };
        fit_extras(&mut tags, container);
        warnings.append(&mut tags.warnings);

        let mut muxing = Muxing::new(container, output, timing.start_s);
        for slot in &slots {
            match (slot, source) {
                (&Slot::Carried(stream, codec), Some(source)) => {
                    muxing.add_carried(source, stream, codec, timing.shift_s(stream));
                }
                _ => muxing.add_cleaned(&recipe, source, timing.drift),
            }
        }
        muxing.add_tags(&tags, id3.is_some())?;
        let id3_and_audio =
            id3.map(|tag| output.scratch().map(|audio| (tag, audio))).transpose()?;
        let path = id3_and_audio.as_ref().map_or(output.path(), |(_, audio)| audio.path());
        let (process, pipe, side_files) = muxing.start(path)?;
        let mut encoder = Self {
            process,
            _side_files: side_files,
            id3_and_audio,
            timing,
            read_back: ReadBack::new(container, format, &slots),
            carries_others: companion.is_some(),
            carries_all: source.is_none_or(|source| other_tracks::carry_all(source, &slots)),
            warnings,
        };
        match Writer::relay(Box::new(pipe), recipe.format, recipe.encoding) {
            Ok(writer) => Ok((encoder, writer)),
            Err(_) => Err(encoder.failure()),
        }
    }

    /// Whether every picture and sound of the input is written.
    pub fn carries_all(&self) -> bool {
        self.carries_all
    }

    /// Whether the track's timestamps follow the input's clock as that drifts.
    pub fn follows_drift(&self) -> bool {
        self.timing.drift != 0.0
    }

    /// Why the writer's pipe has closed.
    pub fn failure(&mut self) -> Error {
        self.wait().err().unwrap_or_else(|| anyhow!("FFmpeg stopped before the end of the audio"))
    }

    /// Completes `output` once the writer is finished. Returns warnings of what was lost.
    pub fn finish(mut self, written_s: f64, output: &PendingFile) -> Result<Vec<String>> {
        ensure!(written_s > 0.0, "the input holds no audio; write WAV or FLAC instead");
        self.timing.check_length(written_s)?;
        let complaint = self.wait()?;
        self.warnings.extend(complaint);
        if let Some((tag, audio)) = &self.id3_and_audio {
            output.file().write_all(tag)?;
            io::copy(&mut audio.as_file(), &mut output.file())?;
        }
        self.warnings.extend(self.read_back.losses(output.path())?);
        Ok(self.warnings)
    }

    fn wait(&mut self) -> Result<Option<String>> {
        self.process.finish().map_err(|error| {
            let complaint = error.to_string();
            let says = |phrases: &[&str]| phrases.iter().any(|phrase| complaint.contains(phrase));
            if says(&["No space left", "quota", "too large", "SIGXFSZ"]) {
                anyhow!("{complaint}; make room or write to another disk")
            } else if says(&["Unknown encoder"]) {
                anyhow!(
                    "{complaint}; install a fuller FFmpeg, such as `ffmpeg-full` of Homebrew with \
                     its `bin` folder on the PATH, or write another format"
                )
            } else if self.carries_others && says(&["not currently supported", "supported for"]) {
                anyhow!("{complaint}; write the input's own format, or .mkv")
            } else {
                error
            }
        })
    }
}

/// The input's codec and bit rate, where the container allows.
fn recipe(
    container: &Container,
    source: Option<&Source>,
    format: Format,
    asked_kbps: Option<u32>,
) -> Result<Recipe> {
    let usual = container.codecs[0];
    let kept = source.and_then(|source| {
        let codec = Codec::of(source.track(), container.codecs)?;
        // Few expect, or can play, lossless audio in MP4 or Ogg, unless they brought it so.
        let is_expected =
            source.family() == container.family || ["mov", "matroska"].contains(&container.muxer);
        let stays_lossless = !usual.is_lossy() || is_expected && asked_kbps.is_none();
        (codec.is_lossy() || stays_lossless).then_some((codec, source))
    });
    let codec = kept.map_or(usual, |(codec, _)| codec);
    let kbps = match (asked_kbps, kept) {
        (Some(kbps), _) => Kbps::Asked(kbps),
        (None, Some((_, source))) if codec.is_lossy() => {
            source.kbps()?.map_or(Kbps::Default, Kbps::Inherited)
        }
        _ => Kbps::Default,
    };
    let twin = kept.filter(|(_, source)| codec.is_lossy() || source.family() == container.family);
    codec.recipe(format, twin.map(|(_, source)| source.track()), kbps)
}

/// Brings chapters and covers into the container's form, or takes them out with a warning.
fn fit_extras(tags: &mut Tags, container: &Container) {
    if container.extras == Extras::Comments {
        // FFmpeg 5 would round the second of a chapter up, and has no way to write a cover.
        tags.spell_out_chapters();
        tags.spell_out_cover();
    }
    let extension = container.extension();
    if container.extras == Extras::Neither && !tags.chapters.is_empty() {
        tags.chapters.clear();
        tags.warnings.push(format!("the chapters are left out, since .{extension} has none"));
    }
    if !matches!(container.extras, Extras::CoverStreams | Extras::CoverFiles)
        && !tags.covers.is_empty()
    {
        tags.covers.clear();
        tags.warnings.push(container.leaves_out("a cover"));
    }
}
