//! One file, from opening it to the closing line.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result, anyhow};
use kalmer_media::{Input, Output, OutputOptions, PendingFile, is_standard_stream};

use super::Args;
use super::aligned::Aligned;
use super::bleed::BleedMeter;
use super::meter::NoiseMeter;
use super::plan::Job;
use super::together::Sidechain;
use crate::console;
use crate::plot::Plot;

/// `tracks` are those of its recording, if they go together.
pub fn clean(job: &Job, tracks: &[PathBuf], args: &Args) -> Result<()> {
    let (input, output) =
        (name(&job.input, "standard input"), name(&job.output, "standard output"));
    let reading = || format!("cannot read {input}");
    let writing = |error| write_error(error, &output);
    let plotting =
        |error| write_error(error, &name(args.plot.as_deref().unwrap_or(&job.output), "-"));

    let mut reader = Input::open(&job.input, args.track.number).with_context(reading)?;
    let format = reader.format();
    let mut sidechain = Sidechain::open(tracks, &job.input, args)?;
    let denoiser =
        args.controls.denoiser(format.sample_rate_hz, format.channels, sidechain.channels());
    let denoiser = denoiser.with_context(|| format!("cannot clean {input}"))?;
    let plot_file = args.plot.as_ref().map(|path| PendingFile::create(path, args.force));
    let mut plot = plot_file.transpose().map_err(plotting)?.map(|file| (Plot::new(&format), file));
    let options = OutputOptions { force: args.force, kbps: args.bitrate };
    let mut writer =
        Output::create(&job.output, job.target, options, &mut reader).map_err(writing)?;
    // Which track is being cleaned is worth knowing before the wait.
    reader.warnings().for_each(|warning| console::warn(&input, warning));
    let mut meter = NoiseMeter::new(&format);
    let mut bleed = args.controls.has_bleed().then(BleedMeter::default);
    let bar = (!args.quiet).then(|| console::progress(input.clone(), reader.expected_frames()));

    let mut aligned = Aligned::new(denoiser, format.channels);
    let (mut samples, mut has_more) = (Vec::new(), true);
    while has_more {
        has_more = reader.read(&mut samples).with_context(reading)?;
        if !has_more {
            samples = aligned.tail();
        }
        let frames = samples.len() / format.channels;
        bleed.iter_mut().for_each(|bleed| bleed.add(aligned.microphones(), frames));
        let (before, after) = aligned.process(&samples, &sidechain.read(frames)?)?;
        writer.write(after).map_err(writing)?;
        plot.iter_mut().for_each(|(plot, _)| plot.add(before, after));
        if let Some(bar) = &bar {
            meter.add(before, after);
            bar.inc((after.len() / format.channels) as u64);
        }
    }

    reader.warnings().for_each(|warning| console::warn(&input, warning));
    if aligned.was_input_clipped() && !args.controls.settings(format.channels).declip {
        console::warn(&input, "the recording is clipped; --declip on rebuilds its peaks");
    }
    let finished = writer.finish(reader).map_err(writing)?;
    drop(bar);
    if let Some((plot, file)) = &plot {
        plot.to_png(&input).and_then(|png| Ok(file.file().write_all(&png)?)).map_err(plotting)?;
    }
    let losses = finished.commit().map_err(writing)?;
    plot.map_or(Ok(()), |(_, file)| file.commit()).map_err(plotting)?;
    losses.iter().for_each(|warning| console::warn(&output, warning));
    let fall_db =
        bleed.and_then(|bleed| bleed.fall_db().inspect_err(|why| console::warn(&input, why)).ok());
    if !args.quiet {
        let talkers =
            fall_db.map_or(String::new(), |db| format!("; other talkers {db:.0} dB lower"));
        console::say(format_args!("{input} -> {output}: {}{talkers}", describe_noise(&meter)));
    }
    Ok(())
}

fn name(path: &Path, stream: &str) -> String {
    if is_standard_stream(path) { stream.into() } else { path.display().to_string() }
}

fn write_error(error: Error, file: &str) -> Error {
    let way_out = match error.downcast_ref().map(io::Error::kind) {
        Some(ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge) => {
            "make room or write to another disk"
        }
        Some(ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => {
            "write to another folder"
        }
        _ => return error.context(format!("cannot write {file}")),
    };
    anyhow!("cannot write {file}: {error:#}; {way_out}")
}

fn describe_noise(meter: &NoiseMeter) -> String {
    match meter.levels_db() {
        Some((before, after)) if after.is_finite() => {
            format!("noise {before:.1} dBFS before, {after:.1} dBFS after")
        }
        Some((before, _)) => format!("noise {before:.1} dBFS before, silence after"),
        None => "too short or silent to measure the noise".into(),
    }
}
