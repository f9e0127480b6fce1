//! Where the sound goes: to one of our own writers, or through FFmpeg.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Error, Result, ensure};

use crate::audio::{Container, FlacTags, Sink, Writer};
use crate::ffmpeg::{self, Encoder, NotInstalled, Source, Tags};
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
        let mut output = match target.0 {
            Kind::Own(container) => Self::own(path, container, options, input)?,
            Kind::Ffmpeg(container) => Self::by_ffmpeg(path, container, options, input)?,
        };
        if !matches!(target.0, Kind::Ffmpeg(container) if container.holds_picture()) {
            output.warnings.extend(input.source().and_then(warn_of_delay));
        }
        output.spare(input)?;
        Ok(output)
    }

    fn own(
        path: &Path,
        container: Container,
        options: OutputOptions,
        input: &mut Input,
    ) -> Result<Self> {
        let ((sink, pending), mut warnings) = (open_sink(path, options.force)?, Vec::new());
        let tags = match container {
            Container::Flac => flac_tags(input, &mut warnings)?,
            Container::Wav | Container::Aiff => FlacTags::default(),
        };
        let writer = Writer::new(sink, container, input.reader(), tags)?;
        Ok(Self { path: path.to_owned(), encoder: None, writer, pending, warnings })
    }

    fn by_ffmpeg(
        path: &Path,
        container: &'static ffmpeg::Container,
        options: OutputOptions,
        input: &mut Input,
    ) -> Result<Self> {
        ensure!(!is_stream(path), "only WAV can go to a pipe or a device; name a file");
        let (pending, mut warnings) = (PendingFile::create(path, options.force)?, Vec::new());
        match input.probe() {
            // Only a file that is ours is sure to hold no picture.
            Err(error) if input.reader().container().is_some() && !error.is::<NotInstalled>() => {
                warnings.push(tags_lost(&error));
            }
            outcome => outcome?,
        }
        let (encoder, writer) =
            Encoder::start(container, input.source(), input.reader(), options.kbps, &pending)?;
        let (encoder, pending) = (Some(encoder), Some(pending));
        Ok(Self { path: path.to_owned(), encoder, writer, pending, warnings })
    }

    /// Fails if the output would take the place of an input that holds more than it does.
    fn spare(&self, input: &Input) -> Result<()> {
        let has_one_track = input.reader().tracks().len() <= 1
            && !input.source().is_some_and(Source::has_companions);
        let takes_all = self.encoder.as_ref().map_or(has_one_track, Encoder::carries_all);
        let reason = match input.reader().warning_of_loss() {
            Some(warning) => warning,
            None if takes_all => return Ok(()),
            None => "one of its tracks cannot be copied",
        };
        ensure!(
            !input.is_at(&self.path),
            "it is the input, which was not read whole ({reason}); choose another name"
        );
        Ok(())
    }

    /// Writes finite, interleaved samples, and leaves them rounded and clipped as they were stored.
    pub fn write(&mut self, samples: &mut [f64]) -> Result<()> {
        self.writer.write(samples).map_err(|error| blame(error, &mut self.encoder))
    }

    /// Completes the file once `input` has been read to its end. It closes that, since Windows does
    /// not replace a file that is open. An input that was not read whole is never replaced.
    pub fn finish(mut self, input: Input) -> Result<Finished> {
        self.spare(&input)?;
        if !self.encoder.as_ref().is_some_and(Encoder::follows_drift) {
            self.warnings.extend(warn_of_drift(input.reader().drift().at_end_s));
        }
        let losses = self.writer.finish(input.reader());
        self.warnings.extend(losses.map_err(|error| blame(error, &mut self.encoder))?);
        if let (Some(encoder), Some(pending)) = (self.encoder, &self.pending) {
            self.warnings.extend(encoder.finish(input.seconds_read(), pending)?);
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
