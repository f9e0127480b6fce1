//! Synthetic signals at any rate, and measures of them.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::support::{dot, scaled, signals, sum};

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
