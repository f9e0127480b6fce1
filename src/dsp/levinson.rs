//! The Levinson-Durbin recursion, for real numbers and for complex vector lanes.

use std::ops::{Mul, Sub};

use super::complex::ComplexLanes;
use super::lanes::{Lanes, Simd};

/// The least share of the error that one order may leave, so that the error stays positive.
const LEAST_ERROR_SHARE: f32 = 1e-6;

/// The arithmetic that [`levinson`] needs.
pub trait Coefficient: Copy + Sub<Output = Self> + Mul<Output = Self> {
    type Real: Copy;

    fn real(self) -> Self::Real;
    fn conjugate(self) -> Self;
    fn over(self, divisor: Self::Real) -> Self;
    /// What is left of `error` after a stage with this reflection coefficient.
    fn reflect(self, error: Self::Real) -> Self::Real;
}

/// Fits `x[t] = lpc[0] x[t-1] + lpc[1] x[t-2] + … + e[t]` and returns the variance of `e`.
///
/// `acf[lag]` is the mean of `x[t] conj(x[t-lag])`. It must be positive definite and one longer
/// than `lpc`.
#[inline(always)]
pub fn levinson<T: Coefficient>(acf: &[T], lpc: &mut [T]) -> T::Real {
    let mut error = acf[0].real();
    for order in 0..lpc.len() {
        let mut unexplained = acf[order + 1];
        for lag in 0..order {
            unexplained = unexplained - lpc[lag] * acf[order - lag];
        }
        let reflection = unexplained.over(error);
        for low in 0..order.div_ceil(2) {
            let high = order - 1 - low;
            (lpc[low], lpc[high]) = (
                lpc[low] - reflection * lpc[high].conjugate(),
                lpc[high] - reflection * lpc[low].conjugate(),
            );
        }
        lpc[order] = reflection;
        error = reflection.reflect(error);
    }
    error
}

impl Coefficient for f64 {
    type Real = f64;

    fn real(self) -> f64 {
        self
    }

    fn conjugate(self) -> f64 {
        self
    }

    fn over(self, divisor: f64) -> f64 {
        self / divisor
    }

    fn reflect(self, error: f64) -> f64 {
        error * (1.0 - self * self).max(LEAST_ERROR_SHARE.into())
    }
}

impl<S: Simd> Coefficient for ComplexLanes<S> {
    type Real = Lanes<S>;

    #[inline(always)]
    fn real(self) -> Lanes<S> {
        self.re
    }

    #[inline(always)]
    fn conjugate(self) -> Self {
        self.conj()
    }

    #[inline(always)]
    fn over(self, divisor: Lanes<S>) -> Self {
        self.scaled(1.0 / divisor)
    }

    #[inline(always)]
    fn reflect(self, error: Lanes<S>) -> Lanes<S> {
        error * (1.0 - self.norm_sqr()).max(LEAST_ERROR_SHARE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_an_ar2_process_from_its_closed_form_autocorrelation() {
        let (a1, a2) = (1.2, -0.6);
        let mut acf = vec![1.0, a1 / (1.0 - a2)];
        for lag in 2..=4 {
            acf.push(a1 * acf[lag - 1] + a2 * acf[lag - 2]);
        }
        let mut lpc = [0.0; 4];
        let error: f64 = levinson(&acf, &mut lpc);
        for (fitted, truth) in lpc.iter().zip([a1, a2, 0.0, 0.0]) {
            assert!((fitted - truth).abs() < 1e-12, "{lpc:?}");
        }
        assert!((error - (1.0 - a1 * acf[1] - a2 * acf[2])).abs() < 1e-12);
    }
}
