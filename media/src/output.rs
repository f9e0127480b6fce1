//! Where the sound goes: to one of our own writers, or through FFmpeg.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, ensure};

use crate::audio::{Container, FlacTags, Sink, Writer};
use crate::ffmpeg::{Encoder, NotInstalled, Source, Tags};
use crate::input::Input;
use crate::paths::{is_standard_stream, is_stream};
use crate::pending_file::PendingFile;
use crate::target::{Kind, Target};

/// Less than this is an encoder's delay, or too little to see.
const NOTICEABLE_DELAY_S: f64 = 0.05;

/// How a file is written.
#[derive(Clone, Copy, Default)]
pub struct OutputOptions {
    /// Whether a file that exists may be replaced.
    pub force: bool,
    /// The bit rate of lossy sound. By default it is the input's, or one for speech.
    pub kbps: Option<u32>,
}

/// A file or a pipe, being written. If it is dropped, no file is left and none is replaced.
// The fields are in the order in which they must be dropped.
pub struct Output {
    path: PathBuf,
    encoder: Option<Encoder>,
    writer: Writer,
    pending: Option<PendingFile>,
    warnings: Vec<String>,
}

/// An output that is whole, but has yet to be given its name.
#[must_use]
pub struct Finished {
    pending: Option<PendingFile>,
    warnings: Vec<String>,
}

impl Finished {
    /// Puts the file in its place. Returns warnings of what it lacks of the input.
    pub fn commit(self) -> Result<Vec<String>> {
        self.pending.map_or(Ok(()), PendingFile::commit).map(|()| self.warnings)
    }
}

impl Output {
    /// Starts a file like `input`, or WAV on standard output for `-`.
    pub fn create(
        path: &Path,
        target: Target,
        options: OutputOptions,
        input: &mut Input,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        if !matches!(target.0, Kind::Ffmpeg(container) if container.holds_picture()) {
            warnings.extend(input.source().and_then(warn_of_delay));
        }
        match target.0 {
            Kind::Own(container) => {
                let (sink, pending) = open_sink(path, options.force)?;
                let tags = match container {
                    Container::Flac => flac_tags(input, &mut warnings)?,
                    Container::Wav | Container::Aiff => FlacTags::default(),
                };
                let writer = Writer::new(sink, container, input.reader(), tags)?;
                Ok(Self { path: path.to_owned(), encoder: None, writer, pending, warnings })
            }
            Kind::Ffmpeg(container) => {
                ensure!(!is_stream(path), "only WAV can go to a pipe or a device; name a file");
                let pending = PendingFile::create(path, options.force)?;
                match input.probe() {
                    // Only a file that is ours is sure to hold no picture.
                    Err(error)
                        if input.reader().container().is_some() && !error.is::<NotInstalled>() =>
                    {
                        warnings.push(tags_lost(&error));
                    }
                    outcome => outcome?,
                }
                let (source, format) = (input.source(), input.reader().format());
                let (encoder, writer) =
                    Encoder::start(container, source, format, options.kbps, &pending)?;
                Ok(Self {
                    path: path.to_owned(),
                    encoder: Some(encoder),
                    writer,
                    pending: Some(pending),
                    warnings,
                })
            }
        }
    }

    /// Writes finite, interleaved samples, and leaves them rounded and clipped as they were stored.
    pub fn write(&mut self, samples: &mut [f64]) -> Result<()> {
        self.writer.write(samples).map_err(|error| blame(error, &mut self.encoder))
    }

    /// Completes the file once `input` has been read to its end. It closes that, since Windows does
    /// not replace a file that is open. An input that was not read whole is never replaced.
    pub fn finish(mut self, input: Input) -> Result<Finished> {
        ensure!(
            !(input.reader().has_losses() && input.is_at(&self.path)),
            "it is the input, which was not read whole; choose another name"
        );
        self.warnings.extend(warn_of_drift(input.reader().drift_s()));
        let losses = self.writer.finish(input.reader());
        self.warnings.extend(losses.map_err(|error| blame(error, &mut self.encoder))?);
        if let (Some(encoder), Some(pending)) = (self.encoder, &self.pending) {
            self.warnings.extend(encoder.finish(input.seconds_read(), pending.file())?);
        }
        Ok(Finished { pending: self.pending, warnings: self.warnings })
    }
}

/// If the pipe to FFmpeg breaks, FFmpeg knows why.
fn blame(error: Error, encoder: &mut Option<Encoder>) -> Error {
    encoder.as_mut().map_or(error, Encoder::failure)
}

fn open_sink(path: &Path, force: bool) -> Result<(Sink, Option<PendingFile>)> {
    if is_standard_stream(path) {
        ensure!(!io::stdout().is_terminal(), "it is a terminal; pipe it on or name a file");
        return Ok((Sink::Stream(Box::new(io::stdout())), None));
    }
    // A rename would put a plain file in the place of the pipe or device.
    if is_stream(path) {
        return Ok((Sink::Stream(Box::new(File::options().write(true).open(path)?)), None));
    }
    let pending = PendingFile::create(path, force)?;
    Ok((Sink::File(pending.file().try_clone()?), Some(pending)))
}

/// The tags of an input that is not WAV, AIFF or FLAC.
fn flac_tags(input: &mut Input, warnings: &mut Vec<String>) -> Result<FlacTags> {
    let reader = input.reader();
    if reader.container().is_some() {
        return Ok(FlacTags::default());
    }
    let has_tags = reader.has_foreign_tags();
    if let Err(error) = input.probe() {
        warnings.extend(has_tags.then(|| tags_lost(&error)));
    }
    let mut tags = input.source().map_or_else(|| Ok(Tags::default()), Tags::of_track)?;
    warnings.append(&mut tags.warnings);
    Ok(tags.into_flac())
}

fn tags_lost(cause: &Error) -> String {
    format!("the input's tags are left out: {cause:#}")
}

fn warn_of_delay(source: &Source) -> Option<String> {
    let delay_s = source.delay_after_picture_s().filter(|s| s.abs() >= NOTICEABLE_DELAY_S)?;
    let (seconds, side) = (delay_s.abs(), if delay_s > 0.0 { "after" } else { "before" });
    Some(format!("it starts {seconds:.3} s {side} the picture; place it there, or write a video"))
}

fn warn_of_drift(drift_s: f64) -> Option<String> {
    let (seconds, side) = (drift_s.abs(), if drift_s > 0.0 { "early" } else { "late" });
    (seconds >= NOTICEABLE_DELAY_S).then(|| {
        format!("the input's clock drifts, so by that clock the sound ends {seconds:.3} s {side}")
    })
}
