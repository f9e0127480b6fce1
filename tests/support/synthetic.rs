//! Synthetic signals at any rate, and measures of them.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{dot, scaled, signals, sum};

pub fn samples(seconds: f64, rate_hz: u32) -> usize {
    (seconds * f64::from(rate_hz)) as usize
}

pub fn generate(seconds: f64, rate_hz: u32, at_time: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..samples(seconds, rate_hz)).map(|n| at_time(n as f64 / f64::from(rate_hz)) as f32).collect()
}

pub fn tone(hz: f64, seconds: f64, rate_hz: u32) -> Vec<f32> {
    generate(seconds, rate_hz, |time_s| (TAU * hz * time_s).sin())
}

/// Gaussian and white.
pub fn hiss(rms: f32, length: usize, seed: u64) -> Vec<f32> {
    // Neighbouring seeds give correlated runs.
    let seed = fastrand::Rng::with_seed(seed).u64(..);
    scaled(&signals::hiss(length, seed), rms / signals::HISS_RMS)
}

/// A vowel for the second half of every half second, at an RMS of about 0.06.
pub fn voice(seconds: f64, rate_hz: u32) -> Vec<f32> {
    generate(seconds, rate_hz, |time_s| {
        let cycles = 140.0 * time_s + 1.5 * (TAU * 1.3 * time_s).sin();
        let harmonics = [0.5, 0.8, 1.0, 0.7, 0.3, 0.15, 0.1, 0.2, 0.25, 0.1].iter().zip(1..);
        let vowel: f64 =
            harmonics.map(|(size, n)| size * (TAU * f64::from(n) * cycles).sin()).sum();
        0.1 * (-(TAU * 2.0 * time_s).sin()).max(0.0) * vowel
    })
}

/// The voice in white noise at about 10 dB.
pub fn noisy_voice(seconds: f64, rate_hz: u32) -> Vec<f32> {
    mixed(&voice(seconds, rate_hz), 1.0, &hiss(0.02, samples(seconds, rate_hz), 1))
}

/// `a + gain * b`.
pub fn mixed(a: &[f32], gain: f32, b: &[f32]) -> Vec<f32> {
    sum(a, &scaled(b, gain))
}

pub fn during(signal: &[f32], seconds: Range<f64>, rate_hz: u32) -> &[f32] {
    &signal[samples(seconds.start, rate_hz)..samples(seconds.end, rate_hz)]
}

pub fn level_db(signal: &[f32]) -> f64 {
    10.0 * (dot(signal, signal) / signal.len() as f64).log10()
}

/// NaN if any sample is.
pub fn peak(signal: &[f32]) -> f32 {
    signal.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap()
}

/// The largest second difference, which a click raises.
pub fn sharpest_bend(signal: &[f32]) -> f32 {
    peak(&signal.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Vec<_>>())
}

pub fn random_bytes(count: usize) -> Vec<u8> {
    let mut bytes = vec![0; count];
    fastrand::Rng::with_seed(1).fill(&mut bytes);
    bytes
}

/// White noise as integers, with room for cleaning to raise a peak without clipping it.
pub fn noise_bytes(samples: usize, sample_bytes: usize) -> Vec<u8> {
    let mut bytes = random_bytes(samples * sample_bytes);
    let top_bytes = bytes.iter_mut().skip(sample_bytes - 1).step_by(sample_bytes);
    top_bytes.for_each(|byte| *byte = (*byte as i8 >> 2) as u8);
    bytes
}

/// White noise at -40 dBFS, under a tone that sounds in the second half of every 8000 samples.
pub fn noisy_tone(length: usize, seed: u64) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let sample = |n: usize| {
        let tone =
            if n % 8000 < 4000 { 0.0 } else { 0.3 * (TAU as f32 * (n % 40) as f32 / 40.0).sin() };
        tone + 0.01 * 12_f32.sqrt() * (rng.f32() - 0.5)
    };
    (0..length).map(sample).collect()
}
