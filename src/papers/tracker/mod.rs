//! A two-state Kalman tracker of each bin's speech and noise power, under a spectral gain.
//!
//! After I. Batina, J. Jensen and R. Heusdens, *Kalman Filtering Based Noise Power Spectral Density
//! Estimation for Speech Enhancement*.

mod bin;
mod coefficients;

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use self::bin::{Bin, Coefficients, HOP_S};
use super::frames::{
    Algorithm, Channel, Hann, MAX_FRAME_SAMPLES, Recent, frame_samples, noise_scale,
};
use crate::Settings;
use crate::dsp::autoregression::TINY_POWER;

const MAX_HOP_SAMPLES: usize = MAX_FRAME_SAMPLES / 2;
const MAX_BINS: usize = MAX_HOP_SAMPLES + 1;

pub struct Tracker {
    window: Hann,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    scratch: Vec<Complex<f64>>,
    output: Vec<f64>,
    coefficients: Vec<Coefficients>,
    bin_hz: f64,
}

#[derive(Clone, Copy)]
pub struct Model {
    bins: [Bin; MAX_BINS],
    heard_s: f64,
}

#[derive(Clone, Copy)]
pub struct Memory {
    noisy: Recent,
    spectrum: [Complex<f64>; MAX_BINS],
    overlap: [f64; MAX_HOP_SAMPLES],
}

impl Tracker {
    pub fn new(sample_rate_hz: u32) -> Self {
        let size = 2 * frame_samples(HOP_S, sample_rate_hz);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let bin_hz = f64::from(sample_rate_hz) / size as f64;
        Self {
            window: Hann::new(size),
            scratch: vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            output: vec![0.0; size],
            coefficients: (0..=size / 2).map(|k| Coefficients::at(k as f64 * bin_hz)).collect(),
            bin_hz,
            forward,
            inverse,
        }
    }

    /// λn at `hz` as power per hertz, once there is an estimate.
    pub fn noise_density(&self, model: &Model, hz: f32) -> Option<f64> {
        let bins = &model.bins[..self.coefficients.len()];
        let noise = bins.get((f64::from(hz) / self.bin_hz).round() as usize)?.noise;
        let density = noise / (self.bin_hz * self.frame_samples() as f64);
        (model.heard_s > 0.0).then_some(density.max(f32::MIN_POSITIVE.into()))
    }

    /// Y of (1).
    fn analyse(&mut self, Channel { frame, memory }: &mut Channel<Memory>) {
        memory.noisy.push(frame);
        let spectrum = &mut memory.spectrum[..self.coefficients.len()];
        let windowed = self.window.apply(&memory.noisy);
        // The lengths are the plan's own.
        let _ = self.forward.process_with_scratch(windowed, spectrum, &mut self.scratch);
    }

    fn synthesise(&mut self, Channel { frame, memory }: &mut Channel<Memory>) {
        let spectrum = &mut memory.spectrum[..self.coefficients.len()];
        // The lengths are the plan's own, and real gains keep both ends of the spectrum real.
        let _ = self.inverse.process_with_scratch(spectrum, &mut self.output, &mut self.scratch);
        let (first, second) = self.output.split_at(frame.len());
        for ((speech, first), overlap) in frame.iter_mut().zip(first).zip(&memory.overlap) {
            *speech = (first + overlap) / self.output.len() as f64;
        }
        memory.overlap[..frame.len()].copy_from_slice(second);
    }
}

impl Algorithm for Tracker {
    type Model = Model;
    type Memory = Memory;
    const NEW_MODEL: Model = Model { bins: [Bin::NEW; MAX_BINS], heard_s: 0.0 };
    const NEW_MEMORY: Memory = Memory {
        noisy: Recent::NEW,
        spectrum: [Complex::ZERO; MAX_BINS],
        overlap: [0.0; MAX_HOP_SAMPLES],
    };

    fn frame_samples(&self) -> usize {
        self.output.len() / 2
    }

    fn delay_samples(&self) -> usize {
        self.frame_samples()
    }

    fn filter(&mut self, model: &mut Model, channels: &mut [Channel<Memory>], settings: &Settings) {
        // Digital silence says nothing about the noise.
        let is_silent = channels.iter().all(|channel| channel.frame.iter().all(|&x| x == 0.0));
        model.heard_s += if is_silent { 0.0 } else { HOP_S };
        channels.iter_mut().for_each(|channel| self.analyse(channel));
        let weight = (self.window.energy() * channels.len() as f64).recip();
        let noise_scale = noise_scale(settings);
        for (k, (bin, coefficients)) in model.bins.iter_mut().zip(&self.coefficients).enumerate() {
            let powers = channels.iter().map(|channel| channel.memory.spectrum[k].norm_sqr());
            let power = weight * powers.sum::<f64>() + TINY_POWER;
            let gain = bin.gain(power, noise_scale);
            if !is_silent {
                bin.track(power, coefficients, model.heard_s);
            }
            channels.iter_mut().for_each(|channel| channel.memory.spectrum[k] *= gain);
        }
        channels.iter_mut().for_each(|channel| self.synthesise(channel));
    }
}
