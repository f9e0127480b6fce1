//! A close microphone's faults.

use std::f32::consts::TAU;

use super::synthetic::peak;

/// Cut off on both sides, this far under its peak.
pub fn clipped(signal: &[f32], depth_db: f32) -> Vec<f32> {
    let ceiling = peak(signal) * 10_f32.powf(-depth_db / 20.0);
    signal.iter().map(|sample| sample.clamp(-ceiling, ceiling)).collect()
}

/// Adds `fault`, a function of the time since it began, every `period_s`.
pub fn with_every(signal: &[f32], rate_hz: u32, period_s: f32, fault: fn(f32) -> f32) -> Vec<f32> {
    let period = (period_s * rate_hz as f32) as usize;
    let fault_at = |at: usize| fault(((at - period / 2) % period) as f32 / rate_hz as f32);
    let damaged = |(at, &sample)| if at < period / 2 { sample } else { sample + fault_at(at) };
    signal.iter().enumerate().map(damaged).collect()
}

pub fn digital_click(time_s: f32) -> f32 {
    if time_s < 1e-4 { 0.2 } else { 0.0 }
}

pub fn mouth_click(time_s: f32) -> f32 {
    if time_s < 4e-3 { 0.08 * (-time_s / 3e-4).exp() * (TAU * 3100.0 * time_s).sin() } else { 0.0 }
}

pub fn pop(time_s: f32) -> f32 {
    let gust = (TAU * 31.0 * time_s).sin() + 0.6 * (TAU * 67.0 * time_s).sin();
    if time_s < 0.25 { 0.5 * (-time_s / 0.025).exp() * gust } else { 0.0 }
}

/// Silent for 2 ms every `period_s`.
pub fn with_dropouts(signal: &[f32], rate_hz: u32, period_s: f32) -> Vec<f32> {
    let (period, length) = ((period_s * rate_hz as f32) as usize, rate_hz as usize / 500);
    let kept = |(at, &sample)| if (at + period / 2) % period < length { 0.0 } else { sample };
    signal.iter().enumerate().map(kept).collect()
}

/// With work for every kind of repair.
pub fn damaged(signal: &[f32], rate_hz: u32) -> Vec<f32> {
    let clicking = with_every(&clipped(signal, 12.0), rate_hz, 0.23, mouth_click);
    with_dropouts(&with_every(&clicking, rate_hz, 1.1, pop), rate_hz, 0.37)
}
