//! A gain that glides to each new value, so that no control clicks.

use crate::dsp::ramp::Ramp;

pub const FADE_S: f32 = 0.02;

/// Serves all channels: apply it to the same span of each, and then [`advance`](Self::advance).
#[derive(Clone, Copy)]
pub struct Gain {
    ramp: Ramp,
    fade_samples: u32,
    /// Before the first sample, a new value applies at once.
    has_started: bool,
}

impl Gain {
    pub fn new(sample_rate_hz: u32, value: f32) -> Self {
        let fade_samples = (FADE_S * sample_rate_hz as f32) as u32;
        Self { ramp: Ramp::resting_at(value), fade_samples, has_started: false }
    }

    pub fn set(&mut self, value: f32) {
        self.ramp.glide_to(value, if self.has_started { self.fade_samples } else { 0 });
    }

    pub fn reset(&mut self) {
        self.ramp.finish();
        self.has_started = false;
    }

    pub fn advance(&mut self, samples: usize) {
        self.ramp.skip(samples);
        self.has_started |= samples > 0;
    }

    pub fn scale(&self, samples: &mut [f32]) {
        match self.ramp.resting_value() {
            Some(1.0) => {}
            Some(0.0) => samples.fill(0.0),
            Some(gain) => samples.iter_mut().for_each(|sample| *sample *= gain),
            None => samples
                .iter_mut()
                .zip(self.ramp.values())
                .for_each(|(sample, gain)| *sample *= gain),
        }
    }

    /// Adds `part`, scaled, to `sums`.
    pub fn add(&self, sums: &mut [f32], part: &[f32]) {
        let pairs = sums.iter_mut().zip(part);
        match self.ramp.resting_value() {
            Some(0.0) => {}
            Some(gain) => pairs.for_each(|(sum, sample)| *sum += gain * sample),
            None => pairs
                .zip(self.ramp.values())
                .for_each(|((sum, sample), gain)| *sum += gain * sample),
        }
    }
}
