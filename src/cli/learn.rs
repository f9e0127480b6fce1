//! `kalmer learn`: a noise profile from a section of a file.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use kalmer::{NoiseProfile, ProfileLearner};
use kalmer_media::{Input, PendingFile, is_standard_stream, resolve};

use crate::console;
use crate::track::TrackChoice;

const EXAMPLES: &str = "\
Examples:
  kalmer learn room-tone.wav -o room.json
  kalmer learn take.wav --from 0.5 --to 3 -o room.json
  kalmer denoise take.wav -o clean.wav --profile room.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An audio or video file, or - for standard input
    input: PathBuf,

    /// Where the section of room tone starts
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds, allow_negative_numbers = true)]
    from: f64,

    /// Where it ends [default: the end of the file]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    to: Option<f64>,

    #[command(flatten)]
    track: TrackChoice,

    /// The profile to write, or - for standard output
    #[arg(short, long, value_name = "PROFILE.json")]
    output: PathBuf,

    /// Overwrite an existing profile
    #[arg(short, long)]
    force: bool,

    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or("expected a number of seconds from 0 up")
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(args.to.is_none_or(|to| to > args.from), "--to must be later than --from");
    let cannot_write = || format!("cannot write {}", args.output.display());
    let pending = prepare(args).with_context(cannot_write)?;
    let profile =
        learn(args).with_context(|| format!("cannot learn from {}", args.input.display()))?;
    write(&profile, pending).with_context(cannot_write)?;
    if !args.quiet {
        let (name, seconds, level_db) =
            (args.output.display(), profile.seconds(), profile.level_db());
        console::say(format_args!("{name}: {seconds:.1} s of noise at {level_db:.1} dBFS"));
    }
    Ok(())
}

fn prepare(args: &Args) -> Result<Option<PendingFile>> {
    if is_standard_stream(&args.output) {
        return Ok(None);
    }
    ensure!(resolve(&args.output) != resolve(&args.input), "it is the input; choose another name");
    PendingFile::create(&args.output, args.force).map(Some)
}

fn write(profile: &NoiseProfile, pending: Option<PendingFile>) -> Result<()> {
    let Some(pending) = pending else {
        return Ok(std::io::stdout().write_all(profile.to_json().as_bytes())?);
    };
    pending.file().write_all(profile.to_json().as_bytes())?;
    pending.commit()
}

fn learn(args: &Args) -> Result<NoiseProfile> {
    let mut input = Input::open(&args.input, args.track.number)?;
    let format = input.format();
    let frame_at = |seconds: f64| (seconds * f64::from(format.sample_rate_hz)).round() as u64;
    let section = frame_at(args.from)..args.to.map_or(u64::MAX, frame_at);
    let mut learner = ProfileLearner::new(format.sample_rate_hz, format.channels)?;
    let (mut samples, mut frames_read) = (Vec::new(), 0);
    while frames_read < section.end && input.read(&mut samples)? {
        let mut block = vec![Vec::new(); format.channels];
        for frame in samples.chunks_exact(format.channels) {
            if section.contains(&frames_read) {
                block
                    .iter_mut()
                    .zip(frame)
                    .for_each(|(channel, &sample)| channel.push(sample as f32));
            }
            frames_read += 1;
        }
        learner.push(&block)?;
    }

    let (name, length_s) = (args.input.display(), format.seconds(frames_read));
    input.warnings().for_each(|warning| console::warn(&name, warning));
    ensure!(
        section.start == 0 || section.start < frames_read,
        "it is only {length_s:.2} s long; choose an earlier --from"
    );
    let profile = learner.profile()?;
    if learner.sounds_like_speech() {
        console::warn(
            name,
            "the section sounds like speech, which would thin the voice; choose a pause with --from and --to",
        );
    }
    Ok(profile)
}
