//! A long autoregressive model of a stretch of samples, as its prediction-error filter.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::autoregression::TINY_POWER;
use super::correlation::correlate;
use super::dispatch::out_of_line;
use super::lanes::Simd;
use super::levinson::levinson;

pub struct Predictor {
    window: Vec<f64>,
    /// The power of the white noise that is added to the fit, over that of the samples.
    white_share: f64,
    /// With zeros after it, for every lag.
    windowed: Vec<f64>,
    acf: Vec<f64>,
    /// The error is `Σ taps[lag] x(n - lag)`, and the first tap is 1.
    taps: Vec<f64>,
    reversed_taps: Vec<f64>,
}

impl Predictor {
    /// The window rises and then falls over these numbers of samples.
    pub fn new(order: usize, [rise, fall]: [usize; 2], white_share: f64) -> Self {
        let slope = |length: usize| {
            (0..length).map(move |at| (FRAC_PI_2 * (at as f64 + 0.5) / length as f64).sin().powi(2))
        };
        Self {
            window: slope(rise).chain(slope(fall).rev()).collect(),
            white_share,
            windowed: vec![0.0; rise + fall + order],
            acf: vec![0.0; order + 1],
            taps: vec![0.0; order + 1],
            reversed_taps: vec![0.0; order + 1],
        }
    }

    pub fn order(&self) -> usize {
        self.taps.len() - 1
    }

    pub fn taps(&self) -> &[f64] {
        &self.taps
    }

    /// Fits the last of `samples`, which must fill the window.
    pub fn fit<S: Simd>(&mut self, simd: S, samples: &[f64]) {
        out_of_line!(simd, {
            let Self { window, windowed, acf, taps, reversed_taps, .. } = self;
            let weighted = window.iter().zip(&samples[samples.len() - window.len()..]);
            windowed.iter_mut().zip(weighted).for_each(|(slot, (a, b))| *slot = a * b);
            correlate(&windowed[..window.len()], windowed, acf);
            acf[0] += self.white_share * acf[0] + TINY_POWER;
            levinson(acf, &mut taps[1..]);
            taps.iter_mut().for_each(|tap| *tap = -*tap);
            taps[0] = 1.0;
            reversed_taps.copy_from_slice(taps);
            reversed_taps.reverse();
        });
    }

    /// Puts the prediction errors of `span` in the same span of `errors`. The order's worth of
    /// samples must come before it.
    pub fn whiten<S: Simd>(
        &self,
        simd: S,
        samples: &[f64],
        span: Range<usize>,
        errors: &mut [f64],
    ) {
        let samples = &samples[span.start - self.order()..span.end];
        out_of_line!(simd, correlate(&self.reversed_taps, samples, &mut errors[span]));
    }
}
