//! What a paper's algorithm must provide, and the framing and linking that all of them share.

use std::f64::consts::TAU;

use crate::Settings;
use crate::dsp::autoregression::{add_autocorrelation, dot, flushed};
use crate::dsp::history::History;
use crate::dsp::units::db_to_power;
use crate::engine::sample::usable;

/// 32 ms at 16 kHz.
pub const MAX_FRAME_SAMPLES: usize = 512;

/// A model that misses can give far more speech than there was input. The output is kept within
/// this multiple of the input's recent peak.
const HEADROOM: f64 = 1.25;
const PEAK_KEPT_PER_FRAME: f64 = 0.99;

/// A frame of about `seconds` that divides into 16 bands.
pub fn frame_samples(seconds: f64, sample_rate_hz: u32) -> usize {
    16 * (seconds * f64::from(sample_rate_hz) / 16.0).round() as usize
}

/// The factor by which Sensitivity raises a noise estimate.
pub fn noise_scale(settings: &Settings) -> f64 {
    f64::from(db_to_power(settings.sensitivity_db))
}

/// A method that works a frame at a time, at 16 kHz or less.
pub trait Algorithm: Send {
    /// What is estimated and sets the filter. Linked channels share one, fed by their mean powers.
    type Model: Copy + Send;
    /// One channel's memory of its own signal.
    type Memory: Copy + Send;
    const NEW_MODEL: Self::Model;
    const NEW_MEMORY: Self::Memory;

    fn frame_samples(&self) -> usize;

    /// How late the speech is in the frames that [`filter`](Self::filter) returns.
    fn delay_samples(&self) -> usize {
        0
    }

    /// Replaces each channel's frame with the speech in it.
    fn filter(
        &mut self,
        model: &mut Self::Model,
        channels: &mut [Channel<Self::Memory>],
        settings: &Settings,
    );
}

pub struct Channel<Memory> {
    pub frame: Vec<f64>,
    pub memory: Memory,
}

/// An [`Algorithm`] that takes and gives one sample of every channel at a time.
pub trait Stream {
    /// Replaces `samples` with the speech from the latency before.
    fn exchange(&mut self, samples: &mut [f32], settings: &Settings);
    fn reset(&mut self);
}

pub struct Frames<A: Algorithm> {
    pub algorithm: A,
    /// One for each channel. While they are linked, only the first is in use.
    pub models: Vec<A::Model>,
    channels: Vec<Channel<A::Memory>>,
    /// Makes up the difference between the algorithm's delay and the latency.
    padding: Vec<History>,
    /// Each channel's recent peak.
    peaks: Vec<f64>,
    latency_samples: usize,
    position: usize,
    was_linked: bool,
}

impl<A: Algorithm> Frames<A> {
    pub fn new(algorithm: A, channels: usize, latency_samples: usize) -> Self {
        let frame_samples = algorithm.frame_samples();
        let channel = |_| Channel { frame: vec![0.0; frame_samples], memory: A::NEW_MEMORY };
        Self {
            algorithm,
            models: vec![A::NEW_MODEL; channels],
            channels: (0..channels).map(channel).collect(),
            padding: vec![History::new(latency_samples - frame_samples); channels],
            peaks: vec![0.0; channels],
            latency_samples,
            position: 0,
            was_linked: false,
        }
    }

    fn filter(&mut self, settings: &Settings) {
        if self.was_linked && !settings.link {
            (1..self.models.len()).for_each(|channel| self.models.copy_within(..1, channel));
        }
        self.was_linked = settings.link;
        for (peak, channel) in self.peaks.iter_mut().zip(&self.channels) {
            let held = flushed(PEAK_KEPT_PER_FRAME * *peak);
            *peak = channel.frame.iter().fold(held, |peak, sample| peak.max(sample.abs()));
        }
        let group_size = if settings.link { self.channels.len() } else { 1 };
        for (model, group) in self.models.iter_mut().zip(self.channels.chunks_mut(group_size)) {
            self.algorithm.filter(model, group, settings);
        }
        for (peak, channel) in self.peaks.iter().zip(&mut self.channels) {
            let ceiling = HEADROOM * peak;
            channel.frame.iter_mut().for_each(|sample| *sample = sample.clamp(-ceiling, ceiling));
        }
    }
}

impl<A: Algorithm> Stream for Frames<A> {
    fn exchange(&mut self, samples: &mut [f32], settings: &Settings) {
        let frame_samples = self.algorithm.frame_samples();
        let age = self.latency_samples - frame_samples - self.algorithm.delay_samples();
        let channels = self.channels.iter_mut().zip(&mut self.padding);
        for (sample, (channel, padding)) in samples.iter_mut().zip(channels) {
            let speech = std::mem::replace(&mut channel.frame[self.position], f64::from(*sample));
            *sample = padding.delay(usable(speech as f32), age);
        }
        self.position += 1;
        if self.position == frame_samples {
            self.position = 0;
            self.filter(settings);
        }
    }

    fn reset(&mut self) {
        self.models.fill(A::NEW_MODEL);
        for channel in &mut self.channels {
            channel.frame.fill(0.0);
            channel.memory = A::NEW_MEMORY;
        }
        self.padding.iter_mut().for_each(History::clear);
        self.peaks.fill(0.0);
        self.position = 0;
    }
}

/// The latest samples of a channel, oldest sample first.
#[derive(Clone, Copy)]
pub struct Recent([f64; 2 * MAX_FRAME_SAMPLES]);

impl Recent {
    pub const NEW: Self = Self([0.0; 2 * MAX_FRAME_SAMPLES]);

    pub fn push(&mut self, frame: &[f64]) {
        self.0.copy_within(frame.len().., 0);
        self.0[2 * MAX_FRAME_SAMPLES - frame.len()..].copy_from_slice(frame);
    }

    pub fn last(&self, samples: usize) -> &[f64] {
        &self.0[self.0.len() - samples..]
    }
}

/// A periodic Hann window.
pub struct Hann {
    window: Vec<f64>,
    windowed: Vec<f64>,
    energy: f64,
}

impl Hann {
    pub fn new(samples: usize) -> Self {
        let weight = |n| 0.5 - 0.5 * (TAU * n as f64 / samples as f64).cos();
        let window: Vec<f64> = (0..samples).map(weight).collect();
        Self { energy: dot(&window, &window), windowed: vec![0.0; samples], window }
    }

    /// The sum of the squared weights.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The end of `recent` under the window.
    pub fn apply(&mut self, recent: &Recent) -> &mut [f64] {
        let weighted = recent.last(self.window.len()).iter().zip(&self.window);
        self.windowed.iter_mut().zip(weighted).for_each(|(out, (x, weight))| *out = x * weight);
        &mut self.windowed
    }

    /// The mean autocorrelation of the ends of some channels under the window.
    pub fn autocorrelation<'a, const LAGS: usize>(
        &mut self,
        channels: impl ExactSizeIterator<Item = &'a Recent>,
    ) -> [f64; LAGS] {
        let weight = (self.energy * channels.len() as f64).recip();
        let mut acf = [0.0; LAGS];
        channels.for_each(|recent| add_autocorrelation(&mut acf, weight, self.apply(recent)));
        acf
    }
}
