//! The exact mix, `speech + floor * (input - speech)` less some of the room's tail, with Listen and
//! Bypass.
//!
//! It works on samples rather than bands, so that 0 dB and Bypass return the input bit for bit.

use super::Settings;
use super::gain::Gain;
use super::sample::playable;
use crate::dsp::delay::Delay;
use crate::dsp::units::db_to_amplitude;

#[derive(Clone, Copy)]
pub struct MixSettings {
    reduction_db: f32,
    reverb_db: f32,
    removed: bool,
    bypass: bool,
}

impl From<&Settings> for MixSettings {
    fn from(&Settings { reduction_db, reverb_db, removed, bypass, .. }: &Settings) -> Self {
        Self { reduction_db, reverb_db, removed, bypass }
    }
}

/// What the stages before have found in the delayed input. A part that is empty is silent.
#[derive(Clone, Copy, Default)]
pub struct Parts<'a> {
    pub speech: &'a [f32],
    /// The part of the speech that is the room's tail.
    pub tail: &'a [f32],
    /// What repair has taken out of the input. The speech was estimated without it.
    pub damage: &'a [f32],
    /// What Bleed takes out, at its amount. The speech was estimated without this too.
    pub bleed: &'a [f32],
}

/// Delays the input to meet its parts, and blends them.
pub struct Mix {
    inputs: Vec<Delay>,
    latency_samples: usize,
    /// Of the input, the speech, the tail, and the [`Parts`] that were taken out before the speech.
    gains: [Gain; 4],
}

impl Mix {
    pub fn new(
        sample_rate_hz: u32,
        channels: usize,
        latency_samples: usize,
        settings: MixSettings,
    ) -> Self {
        Self {
            inputs: vec![Delay::new(latency_samples); channels],
            latency_samples,
            gains: gains(settings).map(|gain| Gain::new(sample_rate_hz, gain)),
        }
    }

    pub fn channels(&self) -> usize {
        self.inputs.len()
    }

    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    pub fn set_settings(&mut self, settings: MixSettings) {
        self.gains.iter_mut().zip(gains(settings)).for_each(|(gain, value)| gain.set(value));
    }

    pub fn reset(&mut self) {
        self.inputs.iter_mut().for_each(Delay::clear);
        self.gains.iter_mut().for_each(Gain::reset);
    }

    /// Replaces one channel's newest input with the mix of what came the latency before it.
    pub fn blend(&mut self, channel: usize, samples: &mut [f32], parts: Parts) {
        samples.iter_mut().for_each(|sample| *sample = playable(*sample));
        self.inputs[channel].exchange(samples);
        let [input, speech, tail, taken] = &self.gains;
        input.scale(samples);
        speech.add(samples, parts.speech);
        tail.add(samples, parts.tail);
        taken.add(samples, parts.damage);
        taken.add(samples, parts.bleed);
    }

    /// Call when every channel has blended this many samples.
    pub fn advance(&mut self, samples: usize) {
        self.gains.iter_mut().for_each(|gain| gain.advance(samples));
    }
}

fn gains(settings: MixSettings) -> [f32; 4] {
    let floor = db_to_amplitude(-settings.reduction_db);
    let tail_cut = 1.0 - db_to_amplitude(-settings.reverb_db);
    if settings.bypass {
        [1.0, 0.0, 0.0, 0.0]
    } else if settings.removed {
        [1.0 - floor, floor - 1.0, tail_cut, floor]
    } else {
        [floor, 1.0 - floor, -tail_cut, -floor]
    }
}
