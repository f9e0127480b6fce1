//! Cleans the built-in recording with the built CLAP, as a DAW would.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use hound::{WavReader, WavSpec, WavWriter};
use kalmer_host::{KALMER, Track, open_bundle};

use crate::{Build, install};

const RECORDING: &str = "assets/noisy-voice.wav";
const BLOCK_SAMPLES: usize = 256;
const FULL_SCALE: f32 = 32_768.0;
/// The recording opens with a second of noise alone.
const PAUSE_S: std::ops::Range<f32> = 0.5..1.0;

pub fn run(build: &Build) -> Result<()> {
    let folder = build.target.join("demo");
    fs::create_dir_all(&folder)?;
    let [before, after, picture, twin] =
        ["before.wav", "after.wav", "spectrogram.png", "command-line.wav"]
            .map(|name| folder.join(name));
    fs::copy(RECORDING, &before)?;
    let (spec, noisy) = read(&before)?;

    let mut track = Track::new(&open_bundle(&build.bundles().join("Kalmer.clap"))?, KALMER, 1)?;
    track.activate(spec.sample_rate)?;
    let cleaned = track.render(std::slice::from_ref(&noisy), BLOCK_SAMPLES)?.remove(0);
    write(&after, spec, &cleaned)?;

    // The command line draws the picture, so check that it made the same sound as the host.
    let mut draw = Command::new(build.program());
    draw.arg("denoise").arg(&before).arg("-o").arg(&twin).arg("--plot").arg(&picture);
    crate::run(draw.args(["--force", "--quiet"]))?;
    let (_, drawn) = read(&twin)?;
    fs::remove_file(&twin)?;
    let agrees = drawn.len() == cleaned.len()
        && drawn.iter().zip(&cleaned).all(|(a, b)| (a - b).abs() <= 1.0 / FULL_SCALE);
    ensure!(agrees, "the plugin and the command line gave different samples");

    let rate_hz = spec.sample_rate as f32;
    let pause = (PAUSE_S.start * rate_hz) as usize..(PAUSE_S.end * rate_hz) as usize;
    println!(
        "\nKalmer.clap cleaned {:.1} s of noisy speech in a CLAP host.",
        noisy.len() as f32 / rate_hz
    );
    println!("  Latency      {:.0} ms", track.latency_samples()? as f32 * 1000.0 / rate_hz);
    println!(
        "  Noise        {:.0} dB before, {:.0} dB after",
        level_db(&noisy[pause.clone()]),
        level_db(&cleaned[pause])
    );
    for (name, path) in [("Before", before), ("After", after), ("Spectrogram", picture)] {
        println!("  {name:12} {}", path.display());
    }
    println!("\nTo use it in your DAW, run `cargo xtask install`, which copies the bundles to");
    for destination in install::destinations()? {
        println!("  {}", destination.first_choice().display());
    }
    Ok(())
}

fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32)
        .log10()
}

fn read(path: &Path) -> Result<(WavSpec, Vec<f32>)> {
    let mut reader = WavReader::open(path)?;
    let samples = reader.samples::<i16>().map(|sample| Ok(f32::from(sample?) / FULL_SCALE));
    let samples = samples.collect::<Result<_>>()?;
    Ok((reader.spec(), samples))
}

fn write(path: &Path, spec: WavSpec, samples: &[f32]) -> Result<()> {
    let mut writer = WavWriter::create(path, spec)?;
    for sample in samples {
        writer.write_sample((sample * FULL_SCALE).round() as i16)?;
    }
    Ok(writer.finalize()?)
}
