//! Step 6: the exact mix, `speech + floor * (input - speech)` less some of the room's tail, with
//! Listen and Bypass.
//!
//! It works on samples rather than bands, so that 0 dB and Bypass return the input bit for bit.

use std::ops::Range;

use super::{Error, Settings};
use crate::dsp::ramp::Ramp;
use crate::dsp::units::db_to_amplitude;
use crate::engine::check_block;

/// The longest stretch that [`Mix::process`] hands to an estimator at once.
pub const MAX_CHUNK_SAMPLES: usize = 256;
pub const FADE_S: f32 = 0.02;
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
pub fn playable(sample: f32) -> f32 {
    if (f32::MIN_POSITIVE..=LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 }
}

/// Delays the input to meet a speech estimate, and blends the two.
pub struct Mix {
    /// One ring per channel, with room for the latency and a chunk.
    inputs: Vec<Vec<f32>>,
    write_at: usize,
    latency_samples: usize,
    /// For each channel, the tail in a chunk of the speech.
    tails: Vec<Vec<f32>>,
    /// Of the input, the speech and the tail.
    gains: [Ramp; 3],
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
        Self {
            inputs: vec![vec![0.0; latency_samples + MAX_CHUNK_SAMPLES]; channels],
            write_at: 0,
            latency_samples,
            tails: vec![vec![0.0; MAX_CHUNK_SAMPLES]; channels],
            gains: gains(settings).map(Ramp::resting_at),
            fade_samples: (FADE_S * sample_rate_hz as f32) as u32,
            started: false,
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    /// `settings` must be in range.
    pub fn set_settings(&mut self, settings: &Settings) {
        let steps = if self.started { self.fade_samples } else { 0 };
        for (ramp, gain) in self.gains.iter_mut().zip(gains(settings)) {
            ramp.glide_to(gain, steps);
        }
    }

    pub fn reset(&mut self) {
        self.inputs.iter_mut().for_each(|ring| ring.fill(0.0));
        self.write_at = 0;
        self.gains.iter_mut().for_each(Ramp::finish);
        self.started = false;
    }

    /// Cleans `block` in chunks. `estimate` finds [`usable`] input in the given range of every
    /// channel, and replaces it with its estimate of the speech `latency_samples` earlier. It may
    /// put the room's tail at the start of its third argument, which is empty while none is wanted.
    pub fn process(
        &mut self,
        block: &mut [&mut [f32]],
        mut estimate: impl FnMut(&mut [&mut [f32]], Range<usize>, &mut [Vec<f32>]),
    ) -> Result<(), Error> {
        let length = check_block(block, self.inputs.len())?;
        let ring_length = self.latency_samples + MAX_CHUNK_SAMPLES;
        let mut start = 0;
        while start < length {
            let read_at = (self.write_at + MAX_CHUNK_SAMPLES) % ring_length;
            let before_wrap = ring_length - read_at.max(self.write_at);
            let chunk = start..length.min(start + before_wrap.min(MAX_CHUNK_SAMPLES));
            self.store(block, chunk.clone());
            let [.., tail_gain] = self.gains;
            let dries = !tail_gain.is_resting() || tail_gain.value() != 0.0;
            estimate(block, chunk.clone(), if dries { &mut self.tails } else { &mut [] });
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
        let at_start = self.gains;
        for ((channel, ring), tails) in block.iter_mut().zip(&self.inputs).zip(&self.tails) {
            self.gains = at_start;
            let parts = channel[chunk.clone()].iter_mut().zip(&ring[read_at..]).zip(tails);
            let blend = |((speech, input), tail): ((&mut f32, &f32), &f32), gains: [f32; 3]| {
                *speech = gains[0] * input + gains[1] * *speech + gains[2] * tail;
            };
            if at_start.iter().all(Ramp::is_resting) {
                let gains = at_start.map(|ramp| ramp.value());
                parts.for_each(|parts| blend(parts, gains));
            } else {
                parts.for_each(|parts| blend(parts, self.gains.each_mut().map(Ramp::step)));
            }
        }
    }
}

fn gains(settings: &Settings) -> [f32; 3] {
    let floor = db_to_amplitude(-settings.reduction_db);
    let dried = 1.0 - db_to_amplitude(-settings.reverb_db);
    if settings.bypass {
        [1.0, 0.0, 0.0]
    } else if settings.removed {
        [1.0 - floor, floor - 1.0, dried]
    } else {
        [floor, 1.0 - floor, -dried]
    }
}
