//! Runs a method on a 16 kHz copy of a signal with a higher rate.
//!
//! With `g` the method's gain in the copy's top octave, the speech is
//! `g * input + upsample(speech of the copy - g * copy)`. Under 7 kHz the two `g` terms cancel and
//! leave the method's own output. Over 8 kHz only the first is left.

use crate::Settings;
use crate::dsp::autoregression::{TINY_POWER, flushed};
use crate::dsp::history::History;
use crate::dsp::sinc::Sinc;
use crate::engine::sample::usable;

use super::frames::Stream;

/// The highest rate at which a method runs.
pub const COPY_RATE_HZ: u32 = 16_000;
const SINC_REACH_S: f64 = 0.002;
/// A little over 8 kHz, so that white noise stays white up to there, as most of the methods assume.
const DOWN_CUTOFF_HZ: f64 = 8_130.0;
/// Lower, to keep out what aliased on the way down.
const UP_CUTOFF_HZ: f64 = 7_300.0;
const TOP_OCTAVE_HZ: f64 = 4_000.0;
const TOP_OCTAVE_REACH_S: f64 = 0.001;
const POWER_MEMORY_S: f64 = 0.005;
const GAIN_MEMORY_S: f64 = 0.001;

pub struct Bridge {
    down: Sinc,
    up: Sinc,
    under_top_octave: Sinc,
    channels: Vec<Channel>,
    /// One sample of every channel of the copy.
    samples: Vec<f32>,
    sample_rate_hz: u32,
    /// The time since the copy's newest sample, in units of `1 / (sample_rate_hz * COPY_RATE_HZ)`.
    clock: u32,
    method_latency_samples: usize,
    latency_samples: usize,
    /// How far behind the method's output the upsampler reads when `clock` is 0.
    up_age: f64,
}

#[derive(Clone)]
struct Channel {
    input: History,
    copy: History,
    speech: History,
    /// The speech of the copy, less `g * copy`.
    difference: History,
    gain: History,
    top_octave: TopOctave,
}

/// Smoothed powers of the top octave.
#[derive(Clone, Copy, Default)]
struct TopOctave {
    noisy: f64,
    speech: f64,
}

impl Bridge {
    /// `method_latency_samples` is at the copy's rate.
    pub fn new(sample_rate_hz: u32, channels: usize, method_latency_samples: usize) -> Self {
        let sinc = |cutoff_hz: f64, reach_s: f64, rate_hz: u32| {
            Sinc::new(cutoff_hz / f64::from(rate_hz), (reach_s * f64::from(rate_hz)) as usize)
        };
        let down = sinc(DOWN_CUTOFF_HZ, SINC_REACH_S, sample_rate_hz);
        let up = sinc(UP_CUTOFF_HZ, SINC_REACH_S, COPY_RATE_HZ);
        let under_top_octave = sinc(TOP_OCTAVE_HZ, TOP_OCTAVE_REACH_S, COPY_RATE_HZ);
        let ratio = f64::from(sample_rate_hz) / f64::from(COPY_RATE_HZ);
        let after_down = (ratio * (method_latency_samples + up.reach()) as f64).ceil();
        let latency_samples = down.reach() + after_down as usize;
        let channel = Channel {
            input: History::new(latency_samples),
            copy: History::new(method_latency_samples + 2 * under_top_octave.reach()),
            speech: History::new(2 * under_top_octave.reach()),
            difference: History::new(2 * up.reach() + 1),
            gain: History::new(up.reach() + 2),
            top_octave: TopOctave::default(),
        };
        Self {
            down,
            up,
            under_top_octave,
            channels: vec![channel; channels],
            samples: vec![0.0; channels],
            sample_rate_hz,
            clock: 0,
            method_latency_samples,
            latency_samples,
            up_age: after_down / ratio - method_latency_samples as f64,
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.latency_samples
    }

    pub fn reset(&mut self) {
        for Channel { input, copy, speech, difference, gain, top_octave } in &mut self.channels {
            [input, copy, speech, difference, gain].into_iter().for_each(History::clear);
            *top_octave = TopOctave::default();
        }
        self.clock = 0;
    }

    /// Replaces one sample of every channel with the speech from the latency before.
    pub fn exchange(&mut self, samples: &mut [f32], method: &mut dyn Stream, settings: &Settings) {
        self.channels.iter_mut().zip(&*samples).for_each(|(channel, &x)| channel.input.push(x));
        self.clock += COPY_RATE_HZ;
        if self.clock >= self.sample_rate_hz {
            self.clock -= self.sample_rate_hz;
            self.run_copy(method, settings);
            self.follow_top_octave(settings.link);
        }
        let age = self.up_age - f64::from(self.clock) / f64::from(self.sample_rate_hz);
        for (sample, channel) in samples.iter_mut().zip(&self.channels) {
            let gains = &channel.gain.by_age()[age as usize..];
            let gain = gains[0] + (age - f64::from(age as u32)) as f32 * (gains[1] - gains[0]);
            *sample = gain * channel.input.by_age()[self.latency_samples]
                + self.up.read(channel.difference.by_age(), age);
        }
    }

    fn run_copy(&mut self, method: &mut dyn Stream, settings: &Settings) {
        let age = self.down.reach() as f64 + f64::from(self.clock) / f64::from(COPY_RATE_HZ);
        for (sample, channel) in self.samples.iter_mut().zip(&mut self.channels) {
            *sample = usable(self.down.read(channel.input.by_age(), age));
            channel.copy.push(*sample);
        }
        method.exchange(&mut self.samples, settings);
        self.channels
            .iter_mut()
            .zip(&self.samples)
            .for_each(|(channel, &x)| channel.speech.push(x));
    }

    fn follow_top_octave(&mut self, link: bool) {
        let lowpass = &self.under_top_octave;
        let follow = |power: f64, samples: &[f32]| {
            let top = samples[lowpass.reach()] - lowpass.read(samples, lowpass.reach() as f64);
            smooth(power, f64::from(top).powi(2), POWER_MEMORY_S)
        };
        for Channel { copy, speech, top_octave, .. } in &mut self.channels {
            let copy = &copy.by_age()[self.method_latency_samples..];
            top_octave.noisy = follow(top_octave.noisy, copy);
            top_octave.speech = follow(top_octave.speech, speech.by_age());
        }
        let group_size = if link { self.channels.len() } else { 1 };
        for group in self.channels.chunks_mut(group_size) {
            let noisy: f64 = group.iter().map(|channel| channel.top_octave.noisy).sum();
            let speech: f64 = group.iter().map(|channel| channel.top_octave.speech).sum();
            let target = ((speech + TINY_POWER) / (noisy + TINY_POWER)).sqrt().min(1.0);
            for Channel { copy, speech, difference, gain, .. } in group {
                let g = usable(smooth(gain.by_age()[0].into(), target, GAIN_MEMORY_S) as f32);
                let copy = copy.by_age()[self.method_latency_samples];
                gain.push(g);
                difference.push(usable(speech.by_age()[0] - g * copy));
            }
        }
    }
}

/// One step of a one-pole average at the copy's rate.
fn smooth(average: f64, value: f64, memory_s: f64) -> f64 {
    flushed(average + (value - average) * (memory_s * f64::from(COPY_RATE_HZ)).recip())
}
