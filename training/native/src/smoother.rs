//! One hop of the engine's Kalman smoother at order 2 with the robust gain, on a tape.
//!
//! It follows src/dsp/band_kalman, and test_training.py holds it to the built program.

use kalmer::internals::{MAX_REFIT_SNR, REFIT_RATE, WHITE_SHARE};

use crate::tape::Value;

/// The newest estimate and the one before, their variances, and their covariance.
pub const STATE_ROWS: usize = 8;
/// Lag 0, then both parts of lags 1 and 2.
pub const ACF_ROWS: usize = 5;

#[derive(Clone, Copy)]
struct Complex<'a>(Value<'a>, Value<'a>);

impl<'a> Complex<'a> {
    fn scaled(self, factor: Value<'a>) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    fn norm(self) -> Value<'a> {
        (self.0 * self.0).plus_product(1.0, self.1, self.1)
    }

    /// `self + sign * a * b`.
    fn plus_product(self, sign: f32, a: Self, b: Self) -> Self {
        Self(
            self.0.plus_product(sign, a.0, b.0).plus_product(-sign, a.1, b.1),
            self.1.plus_product(sign, a.0, b.1).plus_product(sign, a.1, b.0),
        )
    }

    /// `self + sign * a * conj(b)`.
    fn plus_conj_product(self, sign: f32, a: Self, b: Self) -> Self {
        Self(
            self.0.plus_product(sign, a.0, b.0).plus_product(sign, a.1, b.1),
            self.1.plus_product(-sign, a.0, b.1).plus_product(sign, a.1, b.0),
        )
    }
}

pub struct Hop<'a> {
    pub zero: Value<'a>,
    pub state: [Value<'a>; STATE_ROWS],
    pub acf: [Value<'a>; ACF_ROWS],
    pub observed: [Value<'a>; 2],
    pub depth: Value<'a>,
    pub noise: Value<'a>,
}

struct Pass<'a> {
    /// The newest sample and those before it.
    estimates: [Complex<'a>; 3],
    predicted: Value<'a>,
    column: Complex<'a>,
    shrink: Value<'a>,
}

impl<'a> Hop<'a> {
    /// The next state.
    pub fn step(&self, iterations: usize) -> [Value<'a>; STATE_ROWS] {
        let mut acf = self.acf;
        for _ in 1..iterations {
            acf = self.refit(acf, self.pass(acf).estimates);
        }
        let Pass { estimates: [newest, before, _], predicted, column, shrink } = self.pass(acf);
        let left = self.zero.constant(1.0).plus_product(-1.0, shrink, predicted);
        let (variance, covariance) = (predicted * left, column.scaled(left));
        let older = self.state[4].plus_product(-1.0, shrink, column.norm());
        [newest.0, newest.1, before.0, before.1, variance, older, covariance.0, covariance.1]
    }

    fn pass(&self, acf: [Value<'a>; ACF_ROWS]) -> Pass<'a> {
        let (state, zero, one) =
            (self.state, Complex(self.zero, self.zero), self.zero.constant(1.0));
        let (newest, before) = (Complex(state[0], state[1]), Complex(state[2], state[3]));
        let covariance = Complex(state[6], state[7]);

        // Levinson's recursion.
        let error = one.constant(1e-9).plus_times(acf[0], 1.0 + WHITE_SHARE);
        let (lag_1, lag_2) = (Complex(acf[1], acf[2]), Complex(acf[3], acf[4]));
        let first = lag_1.scaled(one / error);
        let error = error.plus_product(-1.0, error, first.norm());
        let lpc_2 = lag_2.plus_product(-1.0, first, lag_1).scaled(one / error);
        let lpc_1 = first.plus_conj_product(-1.0, lpc_2, first);
        let drive = error.plus_product(-1.0, error, lpc_2.norm());

        // The conjugates of the predicted covariance's first column.
        let first = lpc_1.scaled(state[4]).plus_product(1.0, covariance, lpc_2);
        let second = lpc_2.scaled(state[5]).plus_conj_product(1.0, lpc_1, covariance);
        let mut predicted = drive;
        for (lpc, column) in [(lpc_1, first), (lpc_2, second)] {
            predicted = predicted.plus_product(1.0, lpc.0, column.0);
            predicted = predicted.plus_product(1.0, lpc.1, column.1);
        }
        let noise_share = one / (predicted + one);
        let doubt = self.depth * noise_share * (drive / predicted);
        let gain_scale = (one - doubt) * noise_share;

        let guess = zero.plus_product(1.0, lpc_1, newest).plus_product(1.0, lpc_2, before);
        let innovation = Complex(self.observed[0] - guess.0, self.observed[1] - guess.1);
        let correction = innovation.scaled(gain_scale);
        let estimates = [
            Complex(
                guess.0.plus_product(1.0, predicted, correction.0),
                guess.1.plus_product(1.0, predicted, correction.1),
            ),
            newest.plus_conj_product(1.0, correction, first),
            before.plus_conj_product(1.0, correction, second),
        ];
        let column = Complex(first.0, self.zero - first.1);
        Pass { estimates, predicted, column, shrink: gain_scale * (one + doubt) }
    }

    fn refit(&self, acf: [Value<'a>; ACF_ROWS], seen: [Complex<'a>; 3]) -> [Value<'a>; ACF_ROWS] {
        let zero = Complex(self.zero, self.zero);
        let power = seen[0].norm() + seen[1].norm() + seen[2].norm();
        let lag_1 = zero.plus_conj_product(1.0, seen[0], seen[1]);
        let lag_1 = lag_1.plus_conj_product(1.0, seen[1], seen[2]);
        let lag_2 = zero.plus_conj_product(1.0, seen[0], seen[2]);
        let rate = self.depth * REFIT_RATE;
        let scale = rate / (self.noise * 3.0).max(power * MAX_REFIT_SNR.recip());
        let seen = [power, lag_1.0, lag_1.1, lag_2.0, lag_2.1];
        std::array::from_fn(|row| {
            acf[row].plus_product(-1.0, acf[row], rate).plus_product(1.0, seen[row], scale)
        })
    }
}
