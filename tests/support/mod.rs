//! Signals and measures that the tests share.

#![allow(dead_code, reason = "each test program uses its own part")]

pub mod allocations;
pub mod conversation;
pub mod damage;
pub mod signals;
pub mod synthetic;

use std::ops::Range;

use kalmer::{Denoiser, Enhancer, NoiseProfile, ProfileLearner, Settings};

pub const RATE_HZ: u32 = 48_000;

pub fn samples(seconds: f32) -> usize {
    (f64::from(seconds) * f64::from(RATE_HZ)).round() as usize
}

pub fn span(from_s: f32, to_s: f32) -> Range<usize> {
    samples(from_s)..samples(to_s)
}

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn slices(channels: &mut [Vec<f32>]) -> Vec<&mut [f32]> {
    channels.iter_mut().map(Vec::as_mut_slice).collect()
}

pub fn clean_channels(rate_hz: u32, channels: &[Vec<f32>], settings: &Settings) -> Vec<Vec<f32>> {
    let mut output = channels.to_vec();
    let mut enhancer = Enhancer::new(rate_hz, channels.len(), settings).unwrap();
    enhancer.process_clip(&mut slices(&mut output)).unwrap();
    output
}

pub fn clean_with(input: &[f32], settings: &Settings) -> Vec<f32> {
    clean_channels(RATE_HZ, &[input.to_vec()], settings).remove(0)
}

pub fn clean(input: &[f32]) -> Vec<f32> {
    clean_with(input, &Settings::default())
}

pub fn learn(rate_hz: u32, channels: &[Vec<f32>]) -> NoiseProfile {
    let mut learner = ProfileLearner::new(rate_hz, channels.len()).unwrap();
    learner.push(channels).unwrap();
    learner.profile().unwrap()
}

pub fn dot(a: &[f32], b: &[f32]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
}

/// How much weaker `after` is than `before`.
pub fn drop_db(before: &[f32], after: &[f32]) -> f64 {
    10.0 * (dot(before, before) / dot(after, after)).log10()
}

/// How far the difference lies under `expected`.
pub fn match_db(expected: &[f32], actual: &[f32]) -> f64 {
    assert_eq!(expected.len(), actual.len());
    drop_db(expected, &sum(expected, &scaled(actual, -1.0)))
}

/// How much of `voice` is missing from `output`. Noise that is left does not make up for it.
pub fn loss_db(voice: &[f32], output: &[f32]) -> f64 {
    -20.0 * (dot(voice, output) / dot(voice, voice)).log10()
}

/// The noise's part of the output. By Hagerman's method, the voice cancels between two runs with
/// opposite noise.
pub fn noise_left(voice: &[f32], noise: &[f32], clean: impl Fn(&[f32]) -> Vec<f32>) -> Vec<f32> {
    let [plus, minus] = [1.0, -1.0].map(|sign| clean(&sum(voice, &scaled(noise, sign))));
    scaled(&sum(&plus, &scaled(&minus, -1.0)), 0.5)
}

pub fn scaled(signal: &[f32], gain: f32) -> Vec<f32> {
    signal.iter().map(|sample| sample * gain).collect()
}

pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}
