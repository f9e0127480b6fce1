//! The time-domain Kalman filter for autoregressive speech in white or autoregressive noise.
//!
//! The state holds the latest speech samples, newest first, and then those of the noise, if any.
//! The transition is then a shift with one dense row for each, so a step costs O(n²), not O(n³).
//! [`Kalman`] holds what does not depend on the signal, so that several [`State`]s can share it.
//!
//! Equation numbers such as (2.40) are those of Roy's thesis, and plain ones such as (14) those of
//! the paper on robustness-metric tuning: see docs/papers.md.

use super::autoregression::{Ar, MAX_AR_ORDER, TINY_POWER, add_scaled, dot, flushed, shift_in};

/// The highest order of a speech model.
pub const MAX_SPEECH_ORDER: usize = 20;

/// How the noise enters the measurement.
#[derive(Clone, Copy)]
pub enum Noise<'a> {
    /// White, with this variance.
    White(f64),
    /// Part of the state.
    Augmented(&'a Ar),
    /// Whitened by the caller, who measures this model's prediction error of the noisy signal.
    /// Its order must not pass the speech model's.
    Differenced(&'a Ar),
}

impl Noise<'_> {
    /// The variance of what is new in each sample.
    fn variance(self) -> f64 {
        match self {
            Self::White(variance) => variance,
            Self::Augmented(model) | Self::Differenced(model) => model.variance,
        }
    }

    /// `hᵀx`, for a state given in its two parts.
    fn observe(self, speech: &[f64], noise: &[f64]) -> f64 {
        match self {
            Self::White(_) => speech[0],
            Self::Augmented(_) => speech[0] + noise[0],
            Self::Differenced(model) => speech[0] - model.predict(&speech[1..]),
        }
    }
}

/// The part of the newest speech sample's prior error that comes from earlier samples.
#[derive(Clone, Copy)]
pub struct Carried {
    /// `aᵀ P a`.
    pub variance: f64,
    /// `aᵀ P b`: its covariance with the noise's.
    pub with_noise: f64,
}

/// A symmetric matrix over a state of at most `N` samples.
#[derive(Clone, Copy)]
pub struct Covariance<const N: usize> {
    rows: [[f64; N]; N],
    speech_len: usize,
    len: usize,
}

impl<const N: usize> Covariance<N> {
    pub const EMPTY: Self = Self { rows: [[0.0; N]; N], speech_len: 0, len: 0 };

    /// A new shape starts from zero, and fills in as many steps as it has rows.
    pub fn reshape(&mut self, speech_len: usize, noise_len: usize) {
        if (speech_len, speech_len + noise_len) != (self.speech_len, self.len) {
            (self.speech_len, self.len) = (speech_len, speech_len + noise_len);
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.rows.as_flattened_mut().fill(0.0);
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.rows[index][..self.len]
    }

    /// Sets a row and its column.
    pub fn set_row(&mut self, index: usize, values: &[f64]) {
        for (other, &value) in values.iter().enumerate().take(self.len) {
            self.rows[index][other] = value;
            self.rows[other][index] = value;
        }
    }

    /// `P += scale v vᵀ`, which stays symmetric to the bit.
    pub fn add_outer(&mut self, scale: f64, vector: &[f64]) {
        let mut root = [0.0; N];
        add_scaled(&mut root[..self.len], scale.abs().sqrt(), vector);
        for (row, &factor) in self.rows.iter_mut().zip(&root[..self.len]) {
            add_scaled(row, scale.signum() * factor, &root[..self.len]);
        }
    }

    /// `P = F P Fᵀ`, where `a` and `b` are the dense rows of `F`.
    pub fn propagate(&mut self, a: &[f64], b: &[f64]) -> Carried {
        let (speech_len, len) = (self.speech_len, self.len);
        let speech_row = self.propagated_row(0, a, a, b);
        let noise_row = (len > speech_len).then(|| self.propagated_row(speech_len, b, a, b));
        if len > 1 {
            self.rows.as_flattened_mut().copy_within(..(len - 1) * N - 1, N + 1);
        }
        self.set_row(0, &speech_row);
        if let Some(row) = &noise_row {
            self.set_row(speech_len, row);
        }
        Carried { variance: speech_row[0], with_noise: noise_row.map_or(0.0, |row| row[0]) }
    }

    /// The row of `F P Fᵀ` for the dense row `lpc`, whose block starts at `first`.
    fn propagated_row(&self, first: usize, lpc: &[f64], a: &[f64], b: &[f64]) -> [f64; N] {
        let mut row = [0.0; N];
        for (index, &coefficient) in (first..).zip(lpc) {
            add_scaled(&mut row, coefficient, self.row(index));
        }
        let (speech, noise) = row[..self.len].split_at_mut(self.speech_len);
        shift_in(speech, flushed(dot(a, speech)));
        if !noise.is_empty() {
            shift_in(noise, flushed(dot(b, noise)));
        }
        row
    }
}

/// The error covariance and the gain, for a state of at most `N` samples.
#[derive(Clone, Copy)]
pub struct Kalman<const N: usize> {
    covariance: Covariance<N>,
    gain: [f64; N],
    innovation_variance: f64,
}

impl<const N: usize> Kalman<N> {
    pub const NEW: Self =
        Self { covariance: Covariance::EMPTY, gain: [0.0; N], innovation_variance: 0.0 };

    /// Moves the covariance on by one sample and finds that sample's gain.
    pub fn advance(&mut self, speech: &Ar, noise: Noise) -> Carried {
        let mut carried = self.predict(speech, noise);
        if !self.is_sound(speech.variance + noise.variance()) {
            self.covariance.clear();
            carried = self.predict(speech, noise);
        }
        // k = P h / (hᵀ P h + R) (2.43, 15), and P = (I - k hᵀ) P (2.45, 18)
        let inverse = (self.innovation_variance + TINY_POWER).recip();
        let gain = &mut self.gain[..self.covariance.len];
        gain.iter_mut().for_each(|gain| *gain = flushed(*gain * inverse));
        self.covariance.add_outer(-self.innovation_variance, gain);
        carried
    }

    /// `P = F P Fᵀ + G Q Gᵀ` (2.41, 14). Leaves `P h` in the gain, and finds the innovation's
    /// variance.
    fn predict(&mut self, speech: &Ar, noise: Noise) -> Carried {
        let (lag, noise_lpc, white_variance) = match noise {
            Noise::White(variance) => (0, &[][..], variance),
            Noise::Augmented(model) => (0, model.lpc(), 0.0),
            Noise::Differenced(model) => (1, &[][..], model.variance),
        };
        let speech_len = speech.lpc().len() + lag;
        let covariance = &mut self.covariance;
        covariance.reshape(speech_len, noise_lpc.len());
        let carried = covariance.propagate(speech.lpc(), noise_lpc);
        covariance.rows[0][0] += speech.variance;
        if let Noise::Augmented(model) = noise {
            covariance.rows[speech_len][speech_len] += model.variance;
        }
        let observe = |row: &[f64]| noise.observe(row, &row[speech_len..]);
        let gain = &mut self.gain[..covariance.len];
        gain.iter_mut().zip(&covariance.rows).for_each(|(gain, row)| *gain = observe(row));
        self.innovation_variance = observe(gain) + white_variance;
        carried
    }

    /// Whether the prior is still a covariance. A steep fall in level can leave nothing of it but
    /// rounding errors, which may then grow.
    fn is_sound(&self, fresh_variance: f64) -> bool {
        let variance = self.innovation_variance;
        let meets_cauchy_schwarz = |(i, p_h): (usize, &f64)| {
            p_h * p_h <= 2.0 * variance * (self.covariance.rows[i][i] + 1e-6 * variance)
        };
        variance >= 0.5 * fresh_variance && self.gain().iter().enumerate().all(meets_cauchy_schwarz)
    }

    pub fn gain(&self) -> &[f64] {
        &self.gain[..self.covariance.len]
    }

    /// Scales the newest speech sample's gain away from the optimum (46). In Joseph's form of the
    /// update (2.30), which holds for any gain, that costs only that sample's own variance.
    pub fn scale_first_gain(&mut self, factor: f64) {
        let change = (factor - 1.0) * self.gain[0];
        self.gain[0] += change;
        self.covariance.rows[0][0] += self.innovation_variance * change * change;
    }
}

/// One channel's estimate of its latest samples, newest first.
#[derive(Clone, Copy)]
pub struct State {
    /// Always kept at full length, so that a raised order finds its past.
    pub speech: [f64; MAX_SPEECH_ORDER + 1],
    noise: [f64; MAX_AR_ORDER],
}

impl State {
    pub const NEW: Self = Self { speech: [0.0; MAX_SPEECH_ORDER + 1], noise: [0.0; MAX_AR_ORDER] };

    /// `x = F x + k (y - hᵀ F x)` (2.40 and 2.44; 16 and 17). Returns the innovation (2.42).
    pub fn step(&mut self, speech: &Ar, noise: Noise, gain: &[f64], measurement: f64) -> f64 {
        let predicted = flushed(speech.predict(&self.speech));
        shift_in(&mut self.speech, predicted);
        let mut speech_len = gain.len();
        if let Noise::Augmented(model) = noise {
            let predicted = flushed(model.predict(&self.noise));
            shift_in(&mut self.noise, predicted);
            speech_len -= model.lpc().len();
        }
        let innovation = flushed(measurement - noise.observe(&self.speech, &self.noise));
        add_scaled(&mut self.speech, innovation, &gain[..speech_len]);
        add_scaled(&mut self.noise, innovation, &gain[speech_len..]);
        innovation
    }
}

#[cfg(test)]
pub mod tests;
