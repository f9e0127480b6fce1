//! One pass of the smoother over one vector of bands: fit, predict, correct.

use super::{BandState, LEAST_STATE};
use crate::dsp::complex::ComplexLanes;
use crate::dsp::lanes::{Lanes, Simd};
use crate::dsp::levinson::levinson;

/// An estimate counts for no more than this over the noise, which keeps the refit within `f32`.
pub const MAX_REFIT_SNR: f32 = 1e4;
/// Lifts the model's spectrum a little, so that rounding cannot make it singular.
pub const WHITE_SHARE: f32 = 1e-4;
const LEAST_SNR: f32 = 1e-9;

/// One pass's model and gain. Of each array, `size = order + 1` entries are used.
pub struct Pass<S: Simd, const ROOM: usize> {
    pub size: usize,
    lpc: [ComplexLanes<S>; ROOM],
    /// The first column of the predicted covariance.
    pub column: [ComplexLanes<S>; ROOM],
    /// The gain is `column` times this.
    gain_scale: Lanes<S>,
    /// The covariance falls by `column * conj(column)` times this.
    pub shrink: Lanes<S>,
}

impl<S: Simd, const ROOM: usize> Pass<S, ROOM> {
    #[inline(always)]
    pub fn new(
        simd: S,
        size: usize,
        mut acf: [ComplexLanes<S>; ROOM],
        covariance: &[[ComplexLanes<S>; ROOM]; ROOM],
        robustness: Lanes<S>,
    ) -> Self {
        let zero = ComplexLanes::zero(simd);
        acf[0].re = acf[0].re.mul_add(1.0 + WHITE_SHARE, LEAST_SNR);
        let mut lpc = [zero; ROOM];
        let drive = levinson(&acf, &mut lpc[..size - 1]);

        // The predicted covariance (2.41).
        let (mut column, mut carried) = ([zero; ROOM], zero);
        for row in 0..size - 1 {
            for (error, coefficient) in covariance[row].iter().zip(&lpc[..size - 1]) {
                column[row + 1] = column[row + 1].plus_conj_product(*error, *coefficient);
            }
            carried = carried.plus_product(lpc[row], column[row + 1]);
        }
        let predicted = carried.re.max(0.0) + drive;
        column[0] = ComplexLanes::from_real(predicted);

        // The gain (2.43), scaled as in (46) by the robustness metric (44), drive / predicted.
        // Weighting that by the noise's share of the innovation spares clean speech.
        let inverse = 1.0 / predicted.mul_add(predicted, predicted);
        let noise_share = predicted * inverse;
        let trust = 1.0 - robustness * drive * inverse;
        let gain_scale = trust * noise_share;
        // Joseph's form (2.30), which holds for a gain that is not the optimal one.
        Self { size, lpc, column, gain_scale, shrink: gain_scale * (2.0 - trust) }
    }

    /// The prediction (2.40), corrected (2.44) by the innovation (2.42).
    #[inline(always)]
    pub fn estimate(&self, simd: S, at: usize, channel: &BandState) -> [ComplexLanes<S>; ROOM] {
        let mut state = [ComplexLanes::zero(simd); ROOM];
        for lag in 1..self.size {
            state[lag] = channel.estimates[lag - 1].load(simd, at);
            state[0] = state[0].plus_product(self.lpc[lag - 1], state[lag]);
        }
        let correction = (channel.observed.load(simd, at) - state[0]).scaled(self.gain_scale);
        for (value, weight) in state[..self.size].iter_mut().zip(&self.column) {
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
    ) -> [ComplexLanes<S>; ROOM] {
        let (size, mut acf) = (self.size, [ComplexLanes::zero(simd); ROOM]);
        for channel in channels {
            let mut state = self.estimate(simd, at, channel);
            for value in &mut state[..size] {
                *value = value.rounded(LEAST_STATE);
            }
            for (lag, sum) in acf[..size].iter_mut().enumerate() {
                for newer in 0..size - lag {
                    *sum = sum.plus_conj_product(state[newer], state[newer + lag]);
                }
            }
        }
        let unit = (noise * (size * channels.len()) as f32).max(acf[0].re * (1.0 / MAX_REFIT_SNR));
        let scale = 1.0 / unit;
        for value in &mut acf[..size] {
            *value = value.scaled(scale);
        }
        acf
    }
}
