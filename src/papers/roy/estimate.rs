//! The noise variance (§2.4.1) and the speech model (§2.4.2), both from one noisy frame.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::dsp::autoregression::{Ar, dot};

/// The fourth derivative of Table 1, which lets the least speech through.
const TEMPLATE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
/// The 5-point boxcar of Table 2.
const KERNEL_SAMPLES: usize = 5;
/// The spectrum is averaged this far to each side, which fills the kernel's nulls.
const AVERAGED_HZ: f64 = 125.0;
/// Keeps the speech's spectrum positive.
const MIN_SPEECH_SHARE: f64 = 0.01;

/// σv² of (2.59).
pub fn noise_variance(frame: &[f64]) -> f64 {
    // (2.58), scaled by the template's norm, not its length, so that white noise keeps its variance.
    let scale = dot(&TEMPLATE, &TEMPLATE).sqrt().recip();
    let differences = || frame.windows(TEMPLATE.len()).map(|span| scale * dot(&TEMPLATE, span));
    let count = differences().len() as f64;
    let mean = differences().sum::<f64>() / count;
    differences().map(|difference| (difference - mean).powi(2)).sum::<f64>() / count
}

/// Finds LPCs from the smoothed frame.
///
/// (2.62) takes σv² from lag 0, but smoothing has spread the noise over five lags and tilted the
/// speech. Here the smoothed noise comes off at every lag and the tilt is undone, both in the
/// spectrum, where the result can be kept positive.
pub struct SmoothedLpc {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// The frame with as many zeros after it, and later its autocorrelation.
    padded: Vec<f64>,
    spectrum: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
    power: Vec<f64>,
    /// The expected `power` of white noise of variance 1, averaged as `power` is.
    tilt: Vec<f64>,
    averaged_bins: usize,
}

impl SmoothedLpc {
    pub fn new(frame_samples: usize, sample_rate_hz: u32) -> Self {
        let size = 2 * frame_samples;
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let averaged_bins = (AVERAGED_HZ * size as f64 / f64::from(sample_rate_hz)) as usize;
        let response: Vec<f64> =
            (0..=frame_samples).map(|bin| kernel_power(bin as f64 / size as f64)).collect();
        Self {
            padded: vec![0.0; size],
            spectrum: forward.make_output_vec(),
            scratch: vec![Complex::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            power: vec![0.0; response.len()],
            tilt: (0..response.len()).map(|bin| average(&response, bin, averaged_bins)).collect(),
            averaged_bins,
            forward,
            inverse,
        }
    }

    pub fn fit<'a>(
        &mut self,
        frames: impl ExactSizeIterator<Item = &'a [f64]>,
        noise_variance: f64,
        order: usize,
    ) -> Ar {
        self.power.fill(0.0);
        let weight = (frames.len() as f64).recip();
        frames.for_each(|frame| self.add_smoothed_power(weight, frame));
        let size = self.padded.len() as f64;
        for (bin, (speech, tilt)) in self.spectrum.iter_mut().zip(&self.tilt).enumerate() {
            let noisy = average(&self.power, bin, self.averaged_bins) / tilt;
            *speech = ((noisy - noise_variance).max(MIN_SPEECH_SHARE * noisy) / size).into(); // (2.62)
        }
        // The lengths are the plan's own, and the spectrum is real.
        let _ = self.inverse.process_with_scratch(
            &mut self.spectrum,
            &mut self.padded,
            &mut self.scratch,
        );
        Ar::fit(&self.padded[..=order]) // (2.64)
    }

    /// (2.61), and (2.63) as a power spectrum.
    fn add_smoothed_power(&mut self, weight: f64, frame: &[f64]) {
        self.padded.fill(0.0);
        for (n, smoothed) in self.padded[..frame.len() + KERNEL_SAMPLES - 1].iter_mut().enumerate()
        {
            let span = (n + 1).saturating_sub(KERNEL_SAMPLES)..frame.len().min(n + 1);
            *smoothed = frame[span].iter().sum::<f64>() / KERNEL_SAMPLES as f64;
        }
        // The lengths are the plan's own.
        let _ = self.forward.process_with_scratch(
            &mut self.padded,
            &mut self.spectrum,
            &mut self.scratch,
        );
        for (power, bin) in self.power.iter_mut().zip(&self.spectrum) {
            *power += weight / frame.len() as f64 * bin.norm_sqr();
        }
    }
}

/// The boxcar's power response at `frequency` cycles a sample.
fn kernel_power(frequency: f64) -> f64 {
    let taps = (0..KERNEL_SAMPLES).map(|n| Complex::cis(TAU * frequency * n as f64));
    (taps.sum::<Complex<f64>>() / KERNEL_SAMPLES as f64).norm_sqr()
}

/// The mean of `bin` and `reach` bins on each side.
fn average(power: &[f64], bin: usize, reach: usize) -> f64 {
    let near = &power[bin.saturating_sub(reach)..power.len().min(bin + reach + 1)];
    near.iter().sum::<f64>() / near.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::autoregression::add_scaled;
    use crate::dsp::companion::tests::autoregressive;

    #[test]
    fn both_models_are_found_in_white_noise() {
        let truth = Ar::new(&[1.5, -0.8], 1.0);
        let mut noisy = autoregressive(&truth, 512 * 400, 1);
        add_scaled(&mut noisy, 1.0, &autoregressive(&Ar::new(&[], 4.0), 512 * 400, 2));
        let variance = noise_variance(&noisy);
        assert!((variance / 4.0 - 1.0).abs() < 0.05, "{variance}");
        // The noisy signal's own LPCs are near [0.7, -0.1].
        let found = SmoothedLpc::new(512, 16_000).fit(noisy.chunks(512), 4.0, 2);
        for (found, truth) in found.lpc().iter().zip(truth.lpc()) {
            assert!((found - truth).abs() < 0.1, "{found} is not {truth}");
        }
    }
}
