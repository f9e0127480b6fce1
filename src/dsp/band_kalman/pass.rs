//! One pass of the smoother over one vector of bands: fit, predict, correct.

use super::{BandState, LEAST_STATE};
use crate::dsp::complex::ComplexLanes;
use crate::dsp::lanes::{Lanes, Simd};
use crate::dsp::levinson::levinson;

/// An estimate counts for no more than this over the noise, which keeps the refit within `f32`.
const MAX_REFIT_SNR: f32 = 1e4;
/// Lifts the model's spectrum a little, so that rounding cannot make it singular.
pub const WHITE_SHARE: f32 = 1e-4;
const LEAST_SNR: f32 = 1e-9;

/// One pass's model and gain. Arrays have `SIZE = order + 1` entries.
pub struct Pass<S: Simd, const SIZE: usize> {
    lpc: [ComplexLanes<S>; SIZE],
    /// The first column of the predicted covariance.
    pub column: [ComplexLanes<S>; SIZE],
    /// The gain is `column` times this.
    gain_scale: Lanes<S>,
    /// The covariance falls by `column * conj(column)` times this.
    pub shrink: Lanes<S>,
}

impl<S: Simd, const SIZE: usize> Pass<S, SIZE> {
    #[inline(always)]
    pub fn new(
        simd: S,
        mut acf: [ComplexLanes<S>; SIZE],
        covariance: &[[ComplexLanes<S>; SIZE]; SIZE],
        robustness: Lanes<S>,
    ) -> Self {
        let zero = ComplexLanes::zero(simd);
        acf[0].re = acf[0].re.mul_add(1.0 + WHITE_SHARE, LEAST_SNR);
        let mut lpc = [zero; SIZE];
        let drive = levinson(&acf, &mut lpc[..SIZE - 1]);

        let (mut column, mut carried) = ([zero; SIZE], zero);
        for row in 0..SIZE - 1 {
            for (error, coefficient) in covariance[row].iter().zip(&lpc[..SIZE - 1]) {
                column[row + 1] = column[row + 1].plus_conj_product(*error, *coefficient);
            }
            carried = carried.plus_product(lpc[row], column[row + 1]);
        }
        let predicted = carried.re.max(0.0) + drive;
        column[0] = ComplexLanes::from_real(predicted);

        // The robustness metric J2 is drive / predicted. Weighting it by the noise's share of the
        // innovation spares clean speech.
        let noise_share = 1.0 / (predicted + 1.0);
        let trust = 1.0 - robustness * noise_share * drive / predicted;
        let gain_scale = trust * noise_share;
        // Joseph's form, which holds for a gain that is not the optimal one.
        Self { lpc, column, gain_scale, shrink: gain_scale * (2.0 - trust) }
    }

    #[inline(always)]
    pub fn estimate(&self, simd: S, at: usize, channel: &BandState) -> [ComplexLanes<S>; SIZE] {
        let mut state = [ComplexLanes::zero(simd); SIZE];
        for lag in 1..SIZE {
            state[lag] = channel.estimates[lag - 1].load(simd, at);
            state[0] = state[0].plus_product(self.lpc[lag - 1], state[lag]);
        }
        let correction = (channel.observed.load(simd, at) - state[0]).scaled(self.gain_scale);
        for (value, weight) in state.iter_mut().zip(&self.column) {
            *value = value.plus_product(*weight, correction);
        }
        state
    }

    /// The autocorrelation of this pass's estimate over the noise power, averaged over channels.
    #[inline(always)]
    pub fn estimate_acf(
        &self,
        simd: S,
        at: usize,
        channels: &[BandState],
        noise: Lanes<S>,
    ) -> [ComplexLanes<S>; SIZE] {
        let mut acf = [ComplexLanes::zero(simd); SIZE];
        for channel in channels {
            let mut state = self.estimate(simd, at, channel);
            for value in &mut state {
                *value = value.flushed(LEAST_STATE);
            }
            for (lag, sum) in acf.iter_mut().enumerate() {
                for newer in 0..SIZE - lag {
                    *sum = sum.plus_conj_product(state[newer], state[newer + lag]);
                }
            }
        }
        let unit = (noise * (SIZE * channels.len()) as f32).max(acf[0].re * (1.0 / MAX_REFIT_SNR));
        let scale = 1.0 / unit;
        for value in &mut acf {
            *value = value.scaled(scale);
        }
        acf
    }
}
