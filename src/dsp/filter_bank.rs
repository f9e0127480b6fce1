//! A complex DFT filter bank: sine windows of two hops, and `hop + 1` bands.
//!
//! Splitting and joining gives back the input one hop later, to better than 120 dB.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};

use super::complex::ComplexRow;
use super::windowed_fft::{WindowedFft, sine_window};

/// Holds no signal between calls, so that channels can share it.
pub struct FilterBank {
    forward: WindowedFft,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    spectrum: Vec<Complex32>,
    frame: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl FilterBank {
    pub fn new(hop_samples: usize) -> Self {
        let length = 2 * hop_samples;
        let inverse = RealFftPlanner::new().plan_fft_inverse(length);
        let scale = (2.0 * length as f32).sqrt().recip();
        Self {
            forward: WindowedFft::new(length),
            window: sine_window(length).iter().map(|weight| weight * scale).collect(),
            spectrum: inverse.make_input_vec(),
            frame: inverse.make_output_vec(),
            scratch: inverse.make_scratch_vec(),
            inverse,
        }
    }

    /// Turns two hops of input into one sample of every band.
    #[inline(always)]
    pub fn split(&mut self, samples: &[f32], bands: &mut ComplexRow) {
        let spectrum = self.forward.transform(samples);
        for ((re, im), value) in bands.re.iter_mut().zip(bands.im.iter_mut()).zip(spectrum) {
            (*re, *im) = (value.re, value.im);
        }
    }

    /// Adds one sample of every band to `output`, two hops long. Its first hop is then finished;
    /// its second is the start of the next.
    #[inline(always)]
    pub fn join(&mut self, bands: &ComplexRow, output: &mut [f32]) {
        for ((value, re), im) in self.spectrum.iter_mut().zip(bands.re.iter()).zip(bands.im.iter())
        {
            *value = Complex32::new(*re, *im);
        }
        let hop_samples = self.spectrum.len() - 1;
        self.spectrum[0].im = 0.0;
        self.spectrum[hop_samples].im = 0.0;
        // This fails only for buffers of the wrong size, or with the two parts above not zero.
        let _ = self.inverse.process_with_scratch(
            &mut self.spectrum,
            &mut self.frame,
            &mut self.scratch,
        );
        output.copy_within(hop_samples.., 0);
        output[hop_samples..].fill(0.0);
        for ((slot, sample), weight) in output.iter_mut().zip(&self.frame).zip(&self.window) {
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
                bank.split(frame, &mut bands);
                bank.join(&bands, &mut output);
                for (got, sent) in output[..hop].iter().zip(frame).filter(|_| index > 0) {
                    error += (got - sent).powi(2);
                    energy += sent * sent;
                }
            }
            assert!(error < 1e-12 * energy, "hop {hop}: {error} of {energy}");
        }
    }
}
