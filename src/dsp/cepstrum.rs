//! The cosine transform between a log spectrum and its cepstrum.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// A type-I cosine transform. Applied twice it multiplies by `2 * (length - 1)`.
pub struct CosineTransform {
    fft: Arc<dyn RealToComplex<f32>>,
    reflected: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl CosineTransform {
    pub fn new(length: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(2 * (length - 1));
        Self {
            reflected: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Transforms the transform's length of `values` in place, times `scale`.
    #[inline(always)]
    pub fn apply(&mut self, values: &mut [f32], scale: f32) {
        let length = self.spectrum.len();
        let (first, second) = self.reflected.split_at_mut(length);
        first.copy_from_slice(&values[..length]);
        for (slot, value) in second.iter_mut().zip(values[1..length - 1].iter().rev()) {
            *slot = *value;
        }
        // This fails only for buffers of the wrong size, and the plan made these.
        let _ = self.fft.process_with_scratch(
            &mut self.reflected,
            &mut self.spectrum,
            &mut self.scratch,
        );
        for (value, transformed) in values.iter_mut().zip(&self.spectrum) {
            *value = transformed.re * scale;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ripple_becomes_one_peak() {
        let ripple = |at: usize| (std::f32::consts::PI * (5 * at) as f32 / 32.0).cos();
        let mut values: Vec<f32> = (0..33).map(ripple).collect();
        CosineTransform::new(33).apply(&mut values, 1.0 / 32.0);
        for (index, value) in values.iter().enumerate() {
            assert!((value - f32::from(index == 5)).abs() < 1e-5, "{values:?}");
        }
    }
}
