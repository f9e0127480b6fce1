//! Real autoregressive models, fitted by the autocorrelation method.

use super::levinson::levinson;

/// The highest order that an [`Ar`] holds.
pub const MAX_AR_ORDER: usize = 40;
/// Keeps the variances of silence positive. It is far under the power of any usable sample.
pub const TINY_POWER: f64 = 1e-60;
/// White noise 70 dB down keeps the fit of a pure tone or of DC well conditioned.
const WHITE_SHARE: f64 = 1e-7;

/// `x(n) = Σ lpc[i] x(n - 1 - i) + w(n)`, where `w` is white.
#[derive(Clone, Copy, Debug)]
pub struct Ar {
    coefficients: [f64; MAX_AR_ORDER],
    order: usize,
    /// The variance of `w`.
    pub variance: f64,
}

impl Ar {
    pub const SILENT: Self = Self { coefficients: [0.0; MAX_AR_ORDER], order: 0, variance: 0.0 };

    pub fn new(lpc: &[f64], variance: f64) -> Self {
        let mut model = Self { order: lpc.len(), variance, ..Self::SILENT };
        model.lpc_mut().copy_from_slice(lpc);
        model
    }

    /// The model of order `acf.len() - 1` that has this autocorrelation.
    pub fn fit(acf: &[f64]) -> Self {
        let mut conditioned = [0.0; MAX_AR_ORDER + 1];
        let conditioned = &mut conditioned[..acf.len()];
        conditioned.copy_from_slice(acf);
        conditioned[0] += WHITE_SHARE * acf[0] + TINY_POWER;
        let mut model = Self { order: acf.len() - 1, ..Self::SILENT };
        model.variance = levinson(conditioned, model.lpc_mut());
        model
    }

    pub fn lpc(&self) -> &[f64] {
        &self.coefficients[..self.order]
    }

    pub fn lpc_mut(&mut self) -> &mut [f64] {
        &mut self.coefficients[..self.order]
    }

    /// Drops coefficients, or adds zeros.
    pub fn set_order(&mut self, order: usize) {
        self.coefficients[order..].fill(0.0);
        self.order = order;
    }

    /// Predicts the sample after `past`, which starts with the newest.
    pub fn predict(&self, past: &[f64]) -> f64 {
        dot(self.lpc(), past)
    }

    /// Fills `residual` with the prediction errors of the last samples of `signal`, which must
    /// hold `order` more than that.
    pub fn whiten(&self, signal: &[f64], residual: &mut [f64]) {
        let start = signal.len() - residual.len();
        residual.copy_from_slice(&signal[start..]);
        for (lag, coefficient) in (1..).zip(self.lpc()) {
            add_scaled(residual, -coefficient, &signal[start - lag..]);
        }
    }

    /// The autocorrelation at `lag` of the prediction error of a signal whose own is `acf`, which
    /// must reach lag `lag + order`.
    pub fn residual_acf(&self, acf: &[f64], lag: usize) -> f64 {
        let taps = || std::iter::once(1.0).chain(self.lpc().iter().map(|a| -a)).enumerate();
        let filtered = |lag: usize| taps().map(|(j, tap)| tap * acf[lag.abs_diff(j)]).sum::<f64>();
        taps().map(|(i, tap)| tap * filtered(lag + i)).sum()
    }
}

/// Adds `weight * Σ x(n) x(n + lag)` to each lag of `acf`.
pub fn add_autocorrelation(acf: &mut [f64], weight: f64, signal: &[f64]) {
    for (lag, sum) in acf.iter_mut().enumerate().take(signal.len()) {
        *sum += weight * dot(signal, &signal[lag..]);
    }
}

/// The inner product over the shorter slice's length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `sum += scale * term`, over the shorter slice's length.
pub fn add_scaled(sum: &mut [f64], scale: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += scale * term);
}

/// Moves a running `mean` by `weight` of the way to `value`.
pub fn blend(mean: &mut [f64], weight: f64, value: &[f64]) {
    for (mean, value) in mean.iter_mut().zip(value) {
        // In this form a weight of 1 leaves no rounding error of a far larger mean behind.
        *mean = (1.0 - weight) * *mean + weight * value;
    }
}

/// Puts `sample` at the front of `past` and drops the last.
pub fn shift_in(past: &mut [f64], sample: f64) {
    past.copy_within(..past.len() - 1, 1);
    past[0] = sample;
}

/// Zero in place of a value that is decaying towards the slow denormal range.
pub fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-100 { 0.0 } else { value }
}
