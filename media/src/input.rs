//! An input, read by our own decoders where they are sure of it, and otherwise by FFmpeg.

use std::mem;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow};
use same_file::Handle;

use crate::audio::read::{self, Foreign, Scope, list_tracks};
use crate::audio::{Format, Reader};
use crate::ffmpeg::{self, Failure, NotInstalled, Source};
use crate::paths::{is_standard_stream, is_stream};

/// One audio track of a file or a pipe, being read.
pub struct Input {
    path: PathBuf,
    track: usize,
    reader: Reader,
    source: Option<Source>,
    frames_read: u64,
    /// How many of the reader's warnings have been given out.
    told_warnings: usize,
}

impl Input {
    /// Opens a file, or standard input for `-`, by its content. Tracks count from 1. With none
    /// named, the first is taken, and a warning lists them if there are several.
    pub fn open(path: &Path, track: Option<NonZero<usize>>) -> Result<Self> {
        let index = track_index(track);
        let scope = if is_stream(path) { Scope::All } else { Scope::Best(ffmpeg::is_installed) };
        let (mut reader, source) = match read::open(path, index, scope) {
            Ok(reader) => (reader, None),
            Err(error) if is_stream(path) => return Err(from_pipe(error)),
            Err(error) => open_foreign(path, index, &error.downcast()?)?,
        };
        let tracks = source.as_ref().map_or_else(|| reader.tracks().to_vec(), Source::tracks);
        if tracks.len() > 1 && track.is_none() {
            let list = list_tracks(&tracks);
            reader
                .warn(format!("it has {list}; the first is taken, unless --track N names another"));
        }
        let path = path.to_owned();
        Ok(Self { path, track: index, reader, source, frames_read: 0, told_warnings: 0 })
    }

    /// The sample rate and the channels.
    pub fn format(&self) -> Format {
        self.reader.format()
    }

    /// How many frames to expect. A damaged or compressed file may hold more or fewer.
    pub fn expected_frames(&self) -> Option<u64> {
        self.reader.expected_frames()
    }

    /// Replaces `samples` with the next frames, interleaved. Returns `false` when none are left.
    pub fn read(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let has_more = self.reader.read(samples).map_err(|error| match is_stream(&self.path) {
            true => from_pipe(error),
            false => error,
        })?;
        self.frames_read += (samples.len() / self.format().channels) as u64;
        Ok(has_more)
    }

    /// What has been found wrong with the file since this was last asked.
    pub fn warnings(&mut self) -> impl Iterator<Item = String> {
        let warnings = self.reader.warnings();
        warnings[mem::replace(&mut self.told_warnings, warnings.len())..].iter().cloned()
    }

    pub(crate) fn reader(&self) -> &Reader {
        &self.reader
    }

    /// What FFmpeg says of the file, if it has been asked.
    pub(crate) fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// Asks FFmpeg about the file, unless it is a pipe.
    pub(crate) fn probe(&mut self) -> Result<()> {
        if self.source.is_none() && !is_stream(&self.path) {
            self.source = Some(Source::probe(&self.path, self.track)?);
        }
        Ok(())
    }

    pub(crate) fn seconds_read(&self) -> f64 {
        self.format().seconds(self.frames_read)
    }

    /// Whether `path` is this very file, under any name.
    pub(crate) fn is_at(&self, path: &Path) -> bool {
        let input = match is_standard_stream(&self.path) {
            _ if is_stream(path) => return false,
            true => Handle::stdin(),
            false if is_stream(&self.path) => return false,
            false => Handle::from_path(&self.path),
        };
        input.is_ok_and(|input| Handle::from_path(path).is_ok_and(|output| output == input))
    }
}

pub(crate) fn track_index(track: Option<NonZero<usize>>) -> usize {
    track.map_or(0, |number| number.get() - 1)
}

fn open_foreign(path: &Path, track: usize, reason: &Foreign) -> Result<(Reader, Option<Source>)> {
    // Why FFmpeg was asked matters only if FFmpeg is what failed.
    let explained = |error: Error| match error.is::<NotInstalled>() || error.is::<Failure>() {
        true => anyhow!("{reason}; {error:#}"),
        false => error,
    };
    let source = Source::probe(path, track).map_err(explained)?;
    let mut reader = ffmpeg::decode(&source).map_err(explained)?;
    if matches!(reason, Foreign::FormatChanges) {
        reader.warn(format!("{reason}; all is brought to those of its start"));
    }
    Ok((reader, Some(source)))
}

fn from_pipe(error: Error) -> Error {
    match error.is::<Foreign>() {
        true => anyhow!("{error}; from a pipe it cannot be read, so name the file or pipe WAV"),
        false => error,
    }
}
