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
        let scale = (0.5 / length as f32).sqrt();
        Self {
            fft: RealFft::new(length),
            window: sine_window(length).iter().map(|weight| weight * scale).collect(),
        }
    }

    #[inline(always)]
    pub fn transform<S: Simd>(&mut self, simd: S, samples: &[f32], spectrum: &mut ComplexRow) {
        transform(simd, &mut self.fft, &self.window, samples, spectrum);
    }
}

/// Gives a window of any shape the scale of [`WindowedFft::new`].
pub fn scaled_window(mut window: Vec<f32>) -> Vec<f32> {
    let scale = 0.5 / window.iter().map(|weight| weight * weight).sum::<f32>().sqrt();
    window.iter_mut().for_each(|weight| *weight *= scale);
    window
}

#[inline(always)]
fn transform<S: Simd>(
    simd: S,
    fft: &mut RealFft,
    window: &[f32],
    samples: &[f32],
    spectrum: &mut ComplexRow,
) {
    for ((slot, sample), weight) in fft.frame().iter_mut().zip(samples).zip(window) {
        *slot = sample * weight;
    }
    fft.doubled_spectrum(simd, spectrum);
}

pub struct Periodogram {
    fft: WindowedFft,
    spectrum: ComplexRow,
}

impl Periodogram {
    pub fn new(length: usize) -> Self {
        Self { fft: WindowedFft::new(length), spectrum: ComplexRow::zeros(length / 2 + 1) }
    }

    /// Adds each bin's power, times `weight`, to `sums`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, samples: &[f32], weight: f32, sums: &mut Row) {
        self.fft.transform(simd, samples, &mut self.spectrum);
        self.add_powers(simd, weight, sums);
    }

    /// The same through a [`scaled_window`] in place of the sine.
    #[inline(always)]
    pub fn add_through<S: Simd>(
        &mut self,
        simd: S,
        window: &[f32],
        samples: &[f32],
        weight: f32,
        sums: &mut Row,
    ) {
        transform(simd, &mut self.fft.fft, window, samples, &mut self.spectrum);
        self.add_powers(simd, weight, sums);
    }

    /// Hands over the spectrum that was last added, for a row of the same length.
    pub fn swap_spectrum(&mut self, other: &mut ComplexRow) {
        std::mem::swap(&mut self.spectrum, other);
    }

    #[inline(always)]
    fn add_powers<S: Simd>(&self, simd: S, weight: f32, sums: &mut Row) {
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
