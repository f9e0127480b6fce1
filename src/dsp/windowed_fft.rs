//! The spectrum of a sine-windowed frame.

use std::f64::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// Its squares sum to half its length, and to one when overlapped by half.
pub fn sine_window(length: usize) -> Vec<f32> {
    (0..length).map(|at| (PI * (at as f64 + 0.5) / length as f64).sin() as f32).collect()
}

pub struct WindowedFft {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl WindowedFft {
    /// Scaled so that white noise has its variance as the mean power of every bin, at any length.
    pub fn new(length: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        let scale = (2.0 / length as f32).sqrt();
        Self {
            window: sine_window(length).iter().map(|weight| weight * scale).collect(),
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    #[inline(always)]
    pub fn transform(&mut self, samples: &[f32]) -> &[Complex32] {
        for ((slot, sample), weight) in self.frame.iter_mut().zip(samples).zip(&self.window) {
            *slot = sample * weight;
        }
        // This fails only for buffers of the wrong size, and the plan made these.
        let _ =
            self.fft.process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch);
        &self.spectrum
    }
}
