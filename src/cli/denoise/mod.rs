//! `kalmer denoise`.

mod aligned;
mod bleed;
mod clean;
mod meter;
mod plan;
mod search;
mod together;

use std::num::NonZero;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, thread};

use anyhow::{Result, anyhow};
use clap::ArgGroup;
use kalmer_media::parse_kbps;

use crate::console;
use crate::controls::Controls;
use crate::track::TrackChoice;
use plan::Job;

pub const EXAMPLES: &str = "\
Examples:
  kalmer denoise take.wav -o clean.wav
  kalmer denoise take.wav -o clean.flac --reduction 12 --plot take.png
  kalmer denoise take.wav -o noise.wav --removed
  kalmer denoise recordings --out-dir cleaned
  kalmer denoise host.wav guest.wav --together --bleed 18 --out-dir cleaned
  kalmer denoise talk.mp4 --track 2 -o clean.mp4
  kalmer denoise episodes --recursive --keep-format --out-dir cleaned

Video, Opus and all lossy output need FFmpeg to be installed.";

const UNEXPECTED_FAILURE: &str = "an internal error, perhaps from damage in the file";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("destination").required(true))]
#[command(override_usage = "kalmer denoise <INPUT>... (-o <FILE> | --out-dir <DIR>) [OPTIONS]")]
pub struct Args {
    /// Audio or video files, folders of them, or - for standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Write to this .wav, .flac, .mp3, .m4a, .opus, .mp4 or other file, or - for WAV on standard output
    #[arg(short, long, value_name = "FILE", group = "destination")]
    output: Option<PathBuf>,

    /// Write into this folder, which is created, under each input's name. Video and lossy input
    /// become WAV
    #[arg(long, value_name = "DIR", group = "destination")]
    out_dir: Option<PathBuf>,

    /// With --out-dir, write each file in its own format, and a video with its picture
    #[arg(long, conflicts_with = "output")]
    keep_format: bool,

    /// Go into subfolders too, and mirror them in --out-dir
    #[arg(short, long)]
    recursive: bool,

    /// The inputs are tracks of one recording that start together, so that --bleed takes each
    /// one's talker out of the others
    #[arg(long)]
    together: bool,

    #[command(flatten)]
    track: TrackChoice,

    /// The bit rate of lossy output, in kbit/s [default: the input's, or one for speech]
    #[arg(long, value_name = "KBPS", value_parser = parse_kbps)]
    bitrate: Option<u32>,

    /// Overwrite files that exist
    #[arg(short, long)]
    force: bool,

    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,

    /// Draw spectrograms of one input, before and after
    #[arg(long, value_name = "PNG")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    controls: Controls,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    args.controls.check()?;
    let jobs = plan::jobs(args)?;
    let tracks = together::tracks(&jobs, args)?;
    let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            done.fetch_add(usize::from(succeeds(job, &tracks, args)), Ordering::Relaxed);
        }
    };
    let threads = thread::available_parallelism().map_or(1, NonZero::get).min(jobs.len());
    thread::scope(|scope| {
        (1..threads).for_each(|_| drop(scope.spawn(work)));
        work();
    });
    let failed = jobs.len() - done.into_inner();
    if failed > 0 && jobs.len() > 1 {
        console::say(format_args!("{failed} of {} inputs failed", jobs.len()));
    }
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn succeeds(job: &Result<Job>, tracks: &[PathBuf], args: &Args) -> bool {
    let Ok(job) = job.as_ref().inspect_err(|error| console::error(error)) else { return false };
    // A decoder may panic on a damaged file, and that must not stop the other files.
    let outcome = panic::catch_unwind(|| clean::clean(job, tracks, args));
    let failure = |_| Err(anyhow!("cannot clean {}: {UNEXPECTED_FAILURE}", job.input.display()));
    match outcome.unwrap_or_else(failure) {
        Err(error) if !console::is_closed_pipe(&error) => {
            console::error(&error);
            false
        }
        _ => true,
    }
}
