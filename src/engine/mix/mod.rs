//! Step 6: the exact mix, `speech + floor * (input - speech)`, with Listen and Bypass.
//!
//! It works on samples rather than bands, so that 0 dB and Bypass return the input bit for bit.

use std::ops::Range;

use super::{Error, Settings};
use crate::dsp::ramp::Ramp;
use crate::dsp::units::db_to_amplitude;
use crate::engine::check_block;

/// The longest stretch that [`Mix::process`] hands to an estimator at once.
pub const MAX_CHUNK_SAMPLES: usize = 1024;
const FADE_S: f32 = 0.02;
/// 200 dB over full scale: room for unscaled 32-bit integers, while powers still fit an `f32`.
const LOUDEST_SAMPLE: f32 = 1e10;
/// 260 dB under full scale. Powers of anything quieter are denormal, which is slow.
const QUIETEST_SAMPLE: f32 = 1e-13;

/// The sample as an estimator may see it: finite, with a square that is finite and not denormal.
#[inline]
pub fn usable(sample: f32) -> f32 {
    if (QUIETEST_SAMPLE..=LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 }
}

/// The sample as it may reach the output.
#[inline]
fn playable(sample: f32) -> f32 {
    if (f32::MIN_POSITIVE..=LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 }
}

/// Delays the input to meet a speech estimate, and blends the two.
pub struct Mix {
    /// One ring per channel, with room for the latency and a chunk.
    inputs: Vec<Vec<f32>>,
    write_at: usize,
    latency_samples: usize,
    input_gain: Ramp,
    speech_gain: Ramp,
    fade_samples: u32,
    started: bool,
}

impl Mix {
    pub fn new(
        sample_rate_hz: u32,
        channels: usize,
        latency_samples: usize,
        settings: &Settings,
    ) -> Self {
        let (input_gain, speech_gain) = gains(settings);
        Self {
            inputs: vec![vec![0.0; latency_samples + MAX_CHUNK_SAMPLES]; channels],
            write_at: 0,
            latency_samples,
            input_gain: Ramp::resting_at(input_gain),
            speech_gain: Ramp::resting_at(speech_gain),
            fade_samples: (FADE_S * sample_rate_hz as f32) as u32,
            started: false,
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// `settings` must be in range.
    pub fn set_settings(&mut self, settings: &Settings) {
        let (input_gain, speech_gain) = gains(settings);
        let steps = if self.started { self.fade_samples } else { 0 };
        self.input_gain.glide_to(input_gain, steps);
        self.speech_gain.glide_to(speech_gain, steps);
    }

    pub fn reset(&mut self) {
        self.inputs.iter_mut().for_each(|ring| ring.fill(0.0));
        self.write_at = 0;
        self.input_gain.finish();
        self.speech_gain.finish();
        self.started = false;
    }

    /// Cleans `block` in chunks. `estimate` finds [`usable`] input in the given range of every
    /// channel, and replaces it with its estimate of the speech `latency_samples` earlier.
    pub fn process(
        &mut self,
        block: &mut [&mut [f32]],
        mut estimate: impl FnMut(&mut [&mut [f32]], Range<usize>),
    ) -> Result<(), Error> {
        let length = check_block(block, self.inputs.len())?;
        let ring_length = self.latency_samples + MAX_CHUNK_SAMPLES;
        let mut start = 0;
        while start < length {
            let read_at = (self.write_at + MAX_CHUNK_SAMPLES) % ring_length;
            let before_wrap = ring_length - read_at.max(self.write_at);
            let chunk = start..length.min(start + before_wrap.min(MAX_CHUNK_SAMPLES));
            self.store(block, chunk.clone());
            estimate(block, chunk.clone());
            self.blend(block, chunk.clone(), read_at);
            self.write_at = (self.write_at + chunk.len()) % ring_length;
            self.started = true;
            start = chunk.end;
        }
        Ok(())
    }

    fn store(&mut self, block: &mut [&mut [f32]], chunk: Range<usize>) {
        for (channel, ring) in block.iter_mut().zip(&mut self.inputs) {
            for (sample, stored) in
                channel[chunk.clone()].iter_mut().zip(&mut ring[self.write_at..])
            {
                *stored = playable(*sample);
                *sample = usable(*sample);
            }
        }
    }

    fn blend(&mut self, block: &mut [&mut [f32]], chunk: Range<usize>, read_at: usize) {
        let at_start = (self.input_gain, self.speech_gain);
        for (channel, ring) in block.iter_mut().zip(&self.inputs) {
            let (mut input_gain, mut speech_gain) = at_start;
            let pairs = channel[chunk.clone()].iter_mut().zip(&ring[read_at..]);
            if input_gain.is_resting() && speech_gain.is_resting() {
                let (input_gain, speech_gain) = (input_gain.value(), speech_gain.value());
                pairs.for_each(|(speech, input)| {
                    *speech = input_gain * input + speech_gain * *speech
                });
            } else {
                pairs.for_each(|(speech, input)| {
                    *speech = input_gain.step() * input + speech_gain.step() * *speech;
                });
            }
            (self.input_gain, self.speech_gain) = (input_gain, speech_gain);
        }
    }
}

/// The weights of the input and of the speech estimate.
fn gains(settings: &Settings) -> (f32, f32) {
    let floor = db_to_amplitude(-settings.reduction_db);
    if settings.bypass {
        (1.0, 0.0)
    } else if settings.removed {
        (1.0 - floor, floor - 1.0)
    } else {
        (floor, 1.0 - floor)
    }
}
