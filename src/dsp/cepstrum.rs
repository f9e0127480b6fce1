//! The cosine transform between a log spectrum and its cepstrum.

use super::complex::ComplexRow;
use super::lanes::Simd;
use super::real_fft::RealFft;

/// A type-I cosine transform. Applied twice it multiplies by `2 * (length - 1)`.
pub struct CosineTransform {
    fft: RealFft,
    spectrum: ComplexRow,
}

impl CosineTransform {
    pub fn new(length: usize) -> Self {
        Self { fft: RealFft::new(2 * (length - 1)), spectrum: ComplexRow::zeros(length) }
    }

    /// Transforms the transform's length of `values` in place, times `scale`.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, simd: S, values: &mut [f32], scale: f32) {
        let length = self.spectrum.re.len();
        let (first, second) = self.fft.frame().split_at_mut(length);
        first.copy_from_slice(&values[..length]);
        for (slot, value) in second.iter_mut().zip(values[1..length - 1].iter().rev()) {
            *slot = *value;
        }
        self.fft.doubled_spectrum(simd, &mut self.spectrum);
        for (value, doubled) in values.iter_mut().zip(self.spectrum.re.iter()) {
            *value = doubled * (0.5 * scale);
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
        CosineTransform::new(33).apply(pulp::Scalar, &mut values, 1.0 / 32.0);
        for (index, value) in values.iter().enumerate() {
            assert!((value - f32::from(index == 5)).abs() < 1e-5, "{values:?}");
        }
    }
}
