//! A complex DFT filter bank: sine windows of two hops, and `hop + 1` bands.
//!
//! Splitting and joining gives back the input one hop later, to better than 120 dB.

use super::complex::ComplexRow;
use super::lanes::Simd;
use super::real_fft::InverseRealFft;
use super::windowed_fft::{WindowedFft, sine_window};

/// Holds no signal between calls, so that channels can share it.
pub struct FilterBank {
    forward: WindowedFft,
    inverse: InverseRealFft,
    window: Vec<f32>,
}

impl FilterBank {
    pub fn new(hop_samples: usize) -> Self {
        let length = 2 * hop_samples;
        let scale = (2.0 * length as f32).sqrt().recip();
        Self {
            forward: WindowedFft::new(length),
            inverse: InverseRealFft::new(length),
            window: sine_window(length).iter().map(|weight| weight * scale).collect(),
        }
    }

    /// Turns two hops of input into one sample of every band.
    #[inline(always)]
    pub fn split<S: Simd>(&mut self, simd: S, samples: &[f32], bands: &mut ComplexRow) {
        self.forward.transform(simd, samples, bands);
    }

    /// Adds one sample of every band to `output`, two hops long. Its first hop is then finished;
    /// its second is the start of the next.
    #[inline(always)]
    pub fn join<S: Simd>(&mut self, simd: S, bands: &ComplexRow, output: &mut [f32]) {
        let frame = self.inverse.frame_of(simd, bands);
        let (finished, started) = output.split_at_mut(frame.len() / 2);
        finished.copy_from_slice(started);
        started.fill(0.0);
        for ((slot, sample), weight) in output.iter_mut().zip(frame).zip(&self.window) {
            *slot += sample * weight;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reconstructs_its_input() {
        for hop in [32, 45, 176, 192, 768] {
            let mut random = fastrand::Rng::with_seed(1);
            let input: Vec<f32> = (0..10 * hop).map(|_| random.f32() - 0.5).collect();
            let mut bank = FilterBank::new(hop);
            let (mut bands, mut output) = (ComplexRow::zeros(hop + 1), vec![0.0; 2 * hop]);
            let (mut error, mut energy) = (0.0, 0.0);
            for (index, frame) in input.windows(2 * hop).step_by(hop).enumerate() {
                bank.split(pulp::Scalar128b, frame, &mut bands);
                bank.join(pulp::Scalar128b, &bands, &mut output);
                for (got, sent) in output[..hop].iter().zip(frame).filter(|_| index > 0) {
                    error += (got - sent).powi(2);
                    energy += sent * sent;
                }
            }
            assert!(error < 1e-12 * energy, "hop {hop}: {error} of {energy}");
        }
    }
}
