//! What FFmpeg drops without a word depends on its version, so the finished file is asked.

use std::path::Path;

use anyhow::{Result, ensure};

use super::containers::Container;
use super::other_tracks::Slot;
use super::probe::Source;
use super::process::Call;
use super::stream::{Role, Stream};
use crate::audio::layout::{layout_lost, surround_mask, with_pair_behind};
use crate::audio::{Format, read};

pub struct ReadBack {
    container: &'static Container,
    format: Format,
    /// The copied streams that are at risk, by their place in the output.
    copied: Vec<(usize, Stream)>,
    /// The place of the cleaned track among the output's audio tracks.
    track: usize,
}

impl ReadBack {
    pub fn new(container: &'static Container, format: Format, slots: &[Slot]) -> Self {
        let carried = |slot: &Slot| match *slot {
            Slot::Carried(stream, _) => Some(stream.clone()),
            Slot::Cleaned => None,
        };
        // A transport stream takes any codec, and calls what it has no name for data.
        let is_at_risk = |stream: &Stream| {
            stream.rotation_degrees() != 0
                || container.muxer == "mpegts" && stream.role() != Role::Data
        };
        let streams = slots.iter().map(carried);
        let copied = streams
            .clone()
            .enumerate()
            .filter_map(|(at, stream)| Some((at, stream.filter(is_at_risk)?)));
        let track =
            streams.map_while(|stream| stream).filter(|it| it.role() == Role::Audio).count();
        Self { container, format, copied: copied.collect(), track }
    }

    /// Warnings of what the file lacks.
    pub fn losses(&self, path: &Path) -> Result<Vec<String>> {
        let mut warnings = Vec::from_iter(self.layout_loss(path)?);
        if self.copied.is_empty() {
            return Ok(warnings);
        }
        let (written, extension) = (Source::describe(path)?, self.container.extension());
        for (at, before) in &self.copied {
            let after = written.streams.get(*at).filter(|after| after.role() == before.role());
            let degrees = before.rotation_degrees();
            match after {
                None => warnings.push(format!(
                    "{} is now data that no player knows; write .mkv to keep it",
                    before.name()
                )),
                Some(after) if after.rotation_degrees() != degrees => warnings.push(format!(
                    "the picture's rotation of {degrees} degrees is lost, since this FFmpeg cannot \
                     put it in .{extension}; write .mp4 or .mov to keep it"
                )),
                Some(_) => {}
            }
        }
        Ok(warnings)
    }

    fn layout_loss(&self, path: &Path) -> Result<Option<String>> {
        let channels = self.format.channels;
        if channels <= 2 {
            return Ok(None);
        }
        let mut call = Call::ffmpeg();
        call.words("-guess_layout_max 0").media(path);
        let wav =
            call.words(format!("-map 0:a:{} -frames:a 1 -f wav pipe:1", self.track)).output()?;
        let written = read::open_stream(std::io::Cursor::new(wav))?.format();
        ensure!(
            written.channels == channels,
            "FFmpeg mixes its {channels} channels into {}; write WAV or FLAC instead",
            written.channels
        );
        let [before, after] =
            [self.format, written].map(|it| surround_mask(&it).map(with_pair_behind));
        Ok((before.is_some() && before != after).then(|| layout_lost(channels)))
    }
}
