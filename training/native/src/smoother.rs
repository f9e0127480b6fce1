//! One hop of the engine's Kalman smoother, on a tape.
//!
//! It follows src/dsp/band_kalman, which gives the equations' numbers, and test_training.py holds
//! it to the built program.

use kalmer::internals::{MAX_REFIT_SNR, REFIT_RATE, WHITE_SHARE};

use crate::complex::Complex;
use crate::tape::Value;

/// The rows of the state at an order: both parts of each estimate, and then the covariance.
pub const fn state_rows(order: usize) -> usize {
    2 * estimate_count(order) + order * order
}

/// The smoother's output lags by one, even at order 1.
const fn estimate_count(order: usize) -> usize {
    if order < 2 { 2 } else { order }
}

/// Lag 0, and then both parts of each other lag.
pub const fn acf_rows(order: usize) -> usize {
    2 * order + 1
}

pub struct Hop<'a> {
    pub zero: Value<'a>,
    pub one: Value<'a>,
    pub state: Vec<Value<'a>>,
    pub acf: Vec<Value<'a>>,
    pub observed: [Value<'a>; 2],
    pub depth: Value<'a>,
    /// The depth with the robust gain, and zero without.
    pub robustness: Value<'a>,
    pub noise: Value<'a>,
}

struct Pass<'a> {
    /// The newest sample and those before it.
    estimates: Vec<Complex<'a>>,
    /// The first column of the predicted covariance.
    column: Vec<Complex<'a>>,
    shrink: Value<'a>,
}

impl<'a> Hop<'a> {
    /// The next state.
    pub fn update(&self, iterations: usize) -> Vec<Value<'a>> {
        let mut acf = self.acf.clone();
        for _ in 1..iterations {
            acf = self.refit(&acf, &self.pass(&acf).estimates);
        }
        let (Pass { estimates, column, shrink }, order) = (self.pass(&acf), self.order());
        let kept = estimates[..estimate_count(order)].iter();
        let mut state: Vec<_> = kept.flat_map(|estimate| estimate.parts()).collect();
        for row in 0..order {
            let fall = column[row].scaled(shrink);
            let predicted =
                |at| if at == 0 { column[row] } else { self.covariance(row - 1, at - 1) };
            for (at, other) in column[..row].iter().enumerate() {
                state.extend(predicted(at).plus_product(-1.0, fall, other.conj()).parts());
            }
            state.push(fall.add_real_product(predicted(row).re, -1.0, column[row].conj()));
        }
        state
    }

    fn order(&self) -> usize {
        self.acf.len() / 2
    }

    fn real(&self, value: Value<'a>) -> Complex<'a> {
        Complex::new(value, self.zero)
    }

    /// The state holds the lower triangle row after row, with one value on the diagonal.
    fn covariance(&self, row: usize, column: usize) -> Complex<'a> {
        let at = 2 * estimate_count(self.order()) + row * row + 2 * column;
        match column.cmp(&row) {
            std::cmp::Ordering::Less => Complex::new(self.state[at], self.state[at + 1]),
            std::cmp::Ordering::Equal => self.real(self.state[at]),
            std::cmp::Ordering::Greater => self.covariance(column, row).conj(),
        }
    }

    /// The predictor's coefficients, and the variance of its error.
    fn levinson(&self, acf: &[Value<'a>]) -> (Vec<Complex<'a>>, Value<'a>) {
        let lag = |lag: usize| Complex::new(acf[2 * lag - 1], acf[2 * lag]);
        let mut error = self.one.constant(1e-9).plus_times(acf[0], 1.0 + WHITE_SHARE);
        let mut lpc: Vec<Complex> = Vec::new();
        for order in 0..self.order() {
            let unexplained = (lpc.iter().enumerate())
                .fold(lag(order + 1), |sum, (at, &a)| sum.plus_product(-1.0, a, lag(order - at)));
            let reflection = unexplained.scaled(self.one / error);
            let pairs = lpc.iter().zip(lpc.iter().rev());
            let lower =
                pairs.map(|(a, mirrored)| a.plus_product(-1.0, reflection, mirrored.conj()));
            lpc = lower.chain([reflection]).collect();
            let share = reflection.add_real_product(self.zero, 1.0, reflection.conj());
            error = error.plus_product(-1.0, error, share);
        }
        (lpc, error)
    }

    fn pass(&self, acf: &[Value<'a>]) -> Pass<'a> {
        let ((lpc, drive), zero) = (self.levinson(acf), self.real(self.zero));
        let (mut column, mut estimates, mut predicted) = (vec![zero], vec![zero], drive);
        for (row, &coefficient) in lpc.iter().enumerate() {
            let entry = (lpc.iter().enumerate()).fold(zero, |sum, (at, a)| {
                sum.plus_product(1.0, self.covariance(row, at), a.conj())
            });
            predicted = coefficient.add_real_product(predicted, 1.0, entry);
            column.push(entry);
            estimates.push(Complex::new(self.state[2 * row], self.state[2 * row + 1]));
            estimates[0] = estimates[0].plus_product(1.0, coefficient, estimates[row + 1]);
        }
        column[0] = self.real(predicted);

        let noise_share = self.one / (predicted + self.one);
        let doubt = self.robustness * noise_share * (drive / predicted);
        let gain_scale = (self.one - doubt) * noise_share;
        let [re, im] = estimates[0].parts();
        let correction =
            Complex::new(self.observed[0] - re, self.observed[1] - im).scaled(gain_scale);
        for (estimate, &weight) in estimates.iter_mut().zip(&column) {
            *estimate = estimate.plus_product(1.0, weight, correction);
        }
        Pass { estimates, column, shrink: gain_scale * (self.one + doubt) }
    }

    fn refit(&self, acf: &[Value<'a>], estimates: &[Complex<'a>]) -> Vec<Value<'a>> {
        let power =
            estimates.iter().fold(self.zero, |sum, x| x.add_real_product(sum, 1.0, x.conj()));
        let lags = (1..estimates.len()).flat_map(|lag| {
            let pairs = estimates.iter().zip(&estimates[lag..]);
            let zero = self.real(self.zero);
            pairs
                .fold(zero, |sum, (&newer, older)| sum.plus_product(1.0, newer, older.conj()))
                .parts()
        });
        let rate = self.depth * REFIT_RATE;
        let scale = rate / (self.noise * estimates.len() as f32).max(power * MAX_REFIT_SNR.recip());
        let seen = std::iter::once(power).chain(lags);
        let towards = |(&value, seen): (&Value<'a>, _)| {
            value.plus_product(-1.0, value, rate).plus_product(1.0, seen, scale)
        };
        acf.iter().zip(seen).map(towards).collect()
    }
}
