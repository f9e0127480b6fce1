//! A spectrum fine enough to part the harmonics of 50 Hz, and a tone's amplitude and phase in it.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::real_fft::RealFft;
use crate::engine::grid::Grid;

/// Frames are 32 ms apart, and a window covers two of them.
pub const FRAME_HOPS: usize = 8;
/// A tone is drawn this many bins to either side, which leaves an error of about -60 dB.
pub const LOBE_REACH_BINS: usize = 8;
pub const LOWEST_HZ: f64 = 40.0;
const HIGHEST_HZ: f64 = 16_000.0;

#[derive(Clone, Copy)]
pub struct Framing {
    frame_samples: usize,
    pub frame_s: f64,
}

impl Framing {
    pub fn new(grid: Grid) -> Self {
        let frame_samples = FRAME_HOPS * grid.hop_samples;
        Self { frame_samples, frame_s: frame_samples as f64 / f64::from(grid.sample_rate_hz) }
    }

    pub fn frame_samples(self) -> usize {
        self.frame_samples
    }

    pub fn window_samples(self) -> usize {
        2 * self.frame_samples
    }

    pub fn frames(self, seconds: f64) -> usize {
        (seconds / self.frame_s).round() as usize
    }

    /// A frequency in bins.
    pub fn position(self, hz: f64) -> f64 {
        hz * 2.0 * self.frame_s
    }

    pub fn hz(self, position: f64) -> f64 {
        position / (2.0 * self.frame_s)
    }

    /// Of a tone.
    pub fn highest_hz(self) -> f64 {
        self.hz((self.frame_samples - LOBE_REACH_BINS - 1) as f64).min(HIGHEST_HZ)
    }

    /// How many are kept: the tones' range and a margin.
    pub fn bins(self) -> usize {
        self.position(self.highest_hz()) as usize + LOBE_REACH_BINS
    }
}

/// Scaled so that a tone on a bin shows its amplitude there.
pub struct Spectrum {
    pub bins: ComplexRow,
    /// Of all the bins.
    pub power: f32,
}

impl Spectrum {
    pub fn new(framing: Framing) -> Self {
        Self { bins: ComplexRow::zeros(framing.bins()), power: 0.0 }
    }

    /// The amplitude of a tone at `position`, with its phase in the middle of the window.
    #[inline(always)]
    pub fn phasor(&self, position: f64) -> Complex64 {
        let bin = (position + 0.5) as i32;
        let offset_squared = (position - f64::from(bin)).powi(2);
        // One over the Hann window's response, to 1 part in 1e4 within half a bin.
        let rise = 1.0 + offset_squared * (0.6425 + 0.279 * offset_squared);
        let (re, im) = (self.bins.re[bin as usize], self.bins.im[bin as usize]);
        Complex64::new(re.into(), im.into()) * (rise * f64::from(1 - 2 * (bin & 1)))
    }
}

pub struct Transform {
    fft: RealFft,
    hann: Vec<f32>,
}

impl Transform {
    pub fn new(framing: Framing) -> Self {
        let length = framing.window_samples();
        let weight = |at| ((1.0 - (TAU * at as f64 / length as f64).cos()) / length as f64) as f32;
        Self { fft: RealFft::new(length), hann: (0..length).map(weight).collect() }
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, simd: S, frames: &[Vec<f32>; 2], spectrum: &mut Spectrum) {
        let length = frames[0].len();
        let halves = self.fft.frame().chunks_mut(length).zip(self.hann.chunks(length));
        for ((slots, weights), frame) in halves.zip(frames) {
            for ((slot, sample), weight) in slots.iter_mut().zip(frame).zip(weights) {
                *slot = sample * weight;
            }
        }
        self.fft.doubled_spectrum(simd, &mut spectrum.bins);
        // A DC offset fills the first two bins, and is no sound.
        spectrum.bins.re[..2].fill(0.0);
        spectrum.bins.im[..2].fill(0.0);
        let mut power = Lanes::splat(simd, 0.0);
        for at in vectors::<S>(spectrum.bins.re.len()) {
            power = power + spectrum.bins.load(simd, at).norm_sqr();
        }
        spectrum.power = power.sum();
    }
}
