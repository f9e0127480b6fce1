//! The spectrum of a sine-windowed frame.

use std::f64::consts::PI;

use super::complex::ComplexRow;
use super::lanes::{Simd, vectors};
use super::real_fft::RealFft;
use super::row::Row;

/// Its squares sum to half its length, and to one when overlapped by half.
pub fn sine_window(length: usize) -> Vec<f32> {
    (0..length).map(|at| (PI * (at as f64 + 0.5) / length as f64).sin() as f32).collect()
}

pub struct WindowedFft {
    fft: RealFft,
    window: Vec<f32>,
}

impl WindowedFft {
    /// Scaled so that white noise has its variance as the mean power of every bin, at any length.
    pub fn new(length: usize) -> Self {
        Self::scaled(sine_window(length), (0.5 / length as f32).sqrt())
    }

    fn scaled(window: Vec<f32>, scale: f32) -> Self {
        let window: Vec<f32> = window.iter().map(|weight| weight * scale).collect();
        Self { fft: RealFft::new(window.len()), window }
    }

    #[inline(always)]
    pub fn transform<S: Simd>(&mut self, simd: S, samples: &[f32], spectrum: &mut ComplexRow) {
        let frame = self.fft.frame().iter_mut();
        for ((slot, sample), weight) in frame.zip(samples).zip(&self.window) {
            *slot = sample * weight;
        }
        self.fft.doubled_spectrum(simd, spectrum);
    }
}

pub struct Periodogram {
    fft: WindowedFft,
    spectrum: ComplexRow,
}

impl Periodogram {
    pub fn new(length: usize) -> Self {
        Self { fft: WindowedFft::new(length), spectrum: ComplexRow::zeros(length / 2 + 1) }
    }

    /// With a window of any shape, at the same scale.
    pub fn with_window(window: Vec<f32>) -> Self {
        let scale = 0.5 / window.iter().map(|weight| weight * weight).sum::<f32>().sqrt();
        let spectrum = ComplexRow::zeros(window.len() / 2 + 1);
        Self { fft: WindowedFft::scaled(window, scale), spectrum }
    }

    /// The spectrum that was last added.
    pub fn spectrum(&self) -> &ComplexRow {
        &self.spectrum
    }

    /// Adds each bin's power, times `weight`, to `sums`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, samples: &[f32], weight: f32, sums: &mut Row) {
        self.fft.transform(simd, samples, &mut self.spectrum);
        for at in vectors::<S>(sums.len()) {
            let power = self.spectrum.load(simd, at).norm_sqr();
            sums.store(at, power.mul_add(weight, sums.load(simd, at)));
        }
    }

    /// Each bin's power, for callers that may allocate.
    pub fn powers(&mut self, samples: &[f32]) -> Row {
        let mut powers = Row::zeros(self.spectrum.re.len());
        self.add(pulp::Scalar, samples, 1.0, &mut powers);
        powers
    }
}
