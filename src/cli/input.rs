//! An input, read by our own decoders where they are sure of it, and otherwise by FFmpeg.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, anyhow, bail, ensure};
use same_file::Handle;

use crate::audio::read::{self, Foreign, Scope, list_tracks};
use crate::audio::{Reader, is_standard_stream};
use crate::ffmpeg::{self, NotInstalled, Process, Source};

#[derive(Clone, Copy, clap::Args)]
pub struct TrackChoice {
    /// Which audio track of a file that has several, from 1 [default: 1]
    #[arg(long, value_name = "N", value_parser = track_number, allow_negative_numbers = true)]
    track: Option<NonZero<usize>>,
}

fn track_number(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1 up")
}

impl TrackChoice {
    pub fn index(self) -> usize {
        self.track.map_or(0, |number| number.get() - 1)
    }
}

/// Errors leave the name to the caller.
pub struct Input {
    path: PathBuf,
    track: usize,
    /// FFmpeg, while it feeds `reader`.
    decoder: Option<Process>,
    reader: Reader,
    source: Option<Source>,
    frames_read: u64,
    warnings: Vec<String>,
    /// How many of the reader's warnings have been given out.
    told_warnings: usize,
    has_complaint: bool,
}

impl Input {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path, choice: TrackChoice) -> Result<Self> {
        let track = choice.index();
        let scope = if is_stream(path) { Scope::All } else { Scope::Best };
        let (reader, decoder, source) = match read::open(path, track, scope) {
            Ok(reader) => (reader, None, None),
            Err(reason) if reason.is::<Foreign>() => open_foreign(path, track, &reason)?,
            Err(error) => return Err(error),
        };
        let tracks = source.as_ref().map_or_else(|| reader.tracks().to_vec(), Source::tracks);
        let warnings = Vec::from_iter((tracks.len() > 1 && choice.track.is_none()).then(|| {
            format!(
                "it has {}; the first is taken, unless --track N names another",
                list_tracks(&tracks)
            )
        }));
        let (path, frames_read, told_warnings) = (path.to_owned(), 0, 0);
        Ok(Self {
            path,
            track,
            decoder,
            reader,
            source,
            frames_read,
            warnings,
            told_warnings,
            has_complaint: false,
        })
    }

    pub fn reader(&self) -> &Reader {
        &self.reader
    }

    /// What FFmpeg says of the file, if it has been asked.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// Asks FFmpeg about the file, unless it is a pipe.
    pub fn probe(&mut self) -> Result<()> {
        if self.source.is_none() && !is_stream(&self.path) {
            self.source = Some(Source::probe(&self.path, self.track)?);
        }
        Ok(())
    }

    /// How many frames to expect. A damaged or compressed file may hold more or fewer.
    pub fn expected_frames(&self) -> Option<u64> {
        let rate_hz = f64::from(self.reader.format().sample_rate_hz);
        let probed = || Some((self.source.as_ref()?.duration_s()? * rate_hz) as u64);
        self.reader.expected_frames().or_else(probed)
    }

    pub fn seconds_read(&self) -> f64 {
        self.reader.format().seconds(self.frames_read)
    }

    /// Replaces `samples` with the next frames, interleaved. Returns `false` when none are left.
    pub fn read(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let has_more = match self.reader.read(samples) {
            Err(reason) if reason.is::<Foreign>() => self.hand_over(&reason, samples)?,
            outcome => outcome?,
        };
        self.frames_read += (samples.len() / self.reader.format().channels) as u64;
        if let Some(mut decoder) = self.decoder.take_if(|_| !has_more) {
            match decoder.finish()? {
                Some(complaint) if self.frames_read > 0 => {
                    self.has_complaint = true;
                    self.warnings.push(format!("it may be damaged or cut short: {complaint}"));
                }
                Some(complaint) => bail!(complaint),
                None => {}
            }
        }
        Ok(has_more)
    }

    /// Whether writing to `path` would destroy something of this file that was not read.
    pub fn would_be_lost_to(&self, path: &Path) -> bool {
        let is_same = || {
            let input = match is_standard_stream(&self.path) {
                true => Handle::stdin(),
                false if is_stream(&self.path) => return false,
                false => Handle::from_path(&self.path),
            };
            input.is_ok_and(|input| Handle::from_path(path).is_ok_and(|output| output == input))
        };
        (self.has_complaint || self.reader.has_losses()) && !is_stream(path) && is_same()
    }

    /// What has been found wrong with the file since this was last asked.
    pub fn warnings(&mut self) -> impl Iterator<Item = String> {
        let fresh = self.reader.warnings()[self.told_warnings..].to_vec();
        self.told_warnings += fresh.len();
        self.warnings.drain(..).chain(fresh)
    }

    /// Lets FFmpeg go on from where our decoder gave up, and reads the next frames.
    fn hand_over(&mut self, reason: &Error, samples: &mut Vec<f64>) -> Result<bool> {
        ensure!(!is_stream(&self.path), from_pipe(reason));
        let (reader, decoder, source) =
            open_by_ffmpeg(&self.path, self.track).map_err(|error| explained(&error, reason))?;
        let (before, after) = (self.reader.format(), reader.format());
        ensure!(
            (before.sample_rate_hz, before.channels) == (after.sample_rate_hz, after.channels),
            "{reason}; convert it to WAV or FLAC first"
        );
        self.warnings.push(format!("{reason}; all is brought to those of its start"));
        (self.reader, self.decoder, self.source) = (reader, Some(decoder), Some(source));
        self.told_warnings = 0;
        let mut unwanted = self.frames_read * before.channels as u64;
        while self.reader.read(samples)? {
            unwanted -= samples.drain(..unwanted.min(samples.len() as u64) as usize).len() as u64;
            if !samples.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether `path` is standard input, a named pipe or a device, which can be read only once.
pub fn is_stream(path: &Path) -> bool {
    is_standard_stream(path) || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn open_foreign(
    path: &Path,
    track: usize,
    reason: &Error,
) -> Result<(Reader, Option<Process>, Option<Source>)> {
    ensure!(!is_stream(path), from_pipe(reason));
    let failure = match open_by_ffmpeg(path, track) {
        Ok((reader, decoder, source)) => return Ok((reader, Some(decoder), Some(source))),
        Err(failure) => failure,
    };
    // It may be one that FFmpeg would only have read better.
    match read::open(path, track, Scope::All) {
        Ok(reader) => Ok((reader, None, None)),
        Err(reason) if reason.is::<Foreign>() => Err(explained(&failure, &reason)),
        Err(error) if failure.is::<NotInstalled>() => Err(error),
        Err(_) => Err(failure),
    }
}

fn open_by_ffmpeg(path: &Path, track: usize) -> Result<(Reader, Process, Source)> {
    let source = Source::probe(path, track)?;
    let (reader, decoder) = ffmpeg::decode(&source)?;
    Ok((reader, decoder, source))
}

/// `reason` is why FFmpeg was asked, which matters only if FFmpeg is what failed.
fn explained(failure: &Error, reason: &Error) -> Error {
    match format!("{failure:#}") {
        text if text.contains("FFmpeg") => anyhow!("{reason}; {text}"),
        text => anyhow!(text),
    }
}

fn from_pipe(reason: &Error) -> String {
    format!("{reason}; from a pipe it cannot be read, so name the file or pipe WAV")
}
