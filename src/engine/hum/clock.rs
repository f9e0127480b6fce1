//! A Kalman filter for the phase, frequency and drift that a series of harmonics shares.

use std::array::from_fn;
use std::f64::consts::TAU;

/// How fast a frequency typically moves, as a share of itself: 0.03 Hz a second for the mains.
const DRIFT_PER_S: f64 = 6e-4;
/// The higher a whine, the likelier it comes from a crystal.
const MOST_DRIFT_HZ_PER_S: f64 = 0.4;
/// From there the filter learns how much its own tone drifts, so that it can coast under a long
/// word if that is little. It expects this many times the drift that it has lately seen.
const DRIFT_MARGIN: f64 = 1.5;
const DRIFT_MEMORY_S: f64 = 1.5;
const LEAST_DRIFT_HZ_PER_S: f64 = 0.02;
/// Beyond this many times the typical drift, it would follow a voice.
const MOST_DRIFT_RATIO: f64 = 4.0;
/// How long a drift keeps its direction.
const DRIFT_LASTS_S: f64 = 3.0;
/// How far a frequency differs across an edit, as a share of itself.
const EDIT_SPREAD: f64 = 1e-3;
const MOST_EDIT_SPREAD_AT_HZ: f64 = 500.0;

#[derive(Clone, Copy, Default)]
pub struct Clock {
    /// In cycles, hertz and hertz a second.
    state: [f64; 3],
    covariance: [[f64; 3]; 3],
    drift_variance: f64,
    most_drift_variance: f64,
}

impl Clock {
    pub fn new(hz: f64, spread_hz: f64) -> Self {
        let drift = (DRIFT_PER_S * hz).clamp(LEAST_DRIFT_HZ_PER_S, MOST_DRIFT_HZ_PER_S);
        let drift_variance = drift.powi(2);
        Self {
            state: [0.0, hz, 0.0],
            covariance: [[0.0; 3], [0.0, spread_hz.powi(2), 0.0], [0.0, 0.0, drift_variance]],
            drift_variance,
            most_drift_variance: (MOST_DRIFT_RATIO * drift).powi(2),
        }
    }

    pub fn hz(&self) -> f64 {
        self.state[1]
    }

    pub fn spread_hz(&self) -> f64 {
        self.covariance[1][1].sqrt()
    }

    pub fn radians(&self) -> f64 {
        TAU * self.state[0]
    }

    /// In radians squared.
    pub fn phase_variance(&self) -> f64 {
        TAU * TAU * self.covariance[0][0]
    }

    /// This clock, `seconds` later.
    pub fn after(&self, seconds: f64) -> Self {
        let kept = 1.0 - seconds / DRIFT_LASTS_S;
        let advance = |[cycles, hz, drift]: [f64; 3]| {
            [cycles + seconds * (hz + 0.5 * seconds * drift), hz + seconds * drift, kept * drift]
        };
        let half = self.covariance.map(advance);
        let mut covariance: [_; 3] = from_fn(|row| advance(half.map(|column| column[row])));
        covariance[2][2] += (1.0 - kept * kept) * self.drift_variance;
        let [cycles, hz, drift] = advance(self.state);
        let seen = (DRIFT_MARGIN * drift)
            .powi(2)
            .clamp(LEAST_DRIFT_HZ_PER_S.powi(2), self.most_drift_variance);
        let drift_variance =
            self.drift_variance + (seen - self.drift_variance) * seconds / DRIFT_MEMORY_S;
        Self { state: [cycles.fract(), hz, drift], covariance, drift_variance, ..*self }
    }

    /// Follows an edit, after which the frequency may be another moment's too.
    pub fn jump(&mut self, radians: f64, variance: f64) {
        let spread_hz = self.spread_hz().hypot(EDIT_SPREAD * self.hz().min(MOST_EDIT_SPREAD_AT_HZ));
        self.state[0] += radians / TAU;
        self.covariance = [
            [variance / (TAU * TAU), 0.0, 0.0],
            [0.0, spread_hz.powi(2), 0.0],
            [0.0, 0.0, self.covariance[2][2]],
        ];
    }

    /// Takes in a measured error of phase, given as its precision and their product, in radians.
    /// Returns how far the phase moved.
    pub fn correct(&mut self, weighted_error: f64, precision: f64) -> f64 {
        let shrink = TAU / (1.0 + precision * self.phase_variance());
        let with_phase = self.covariance[0];
        for (row, &own) in with_phase.iter().enumerate() {
            self.state[row] += own * shrink * weighted_error;
            for (entry, other) in self.covariance[row].iter_mut().zip(with_phase) {
                *entry -= own * other * shrink * TAU * precision;
            }
        }
        TAU * with_phase[0] * shrink * weighted_error
    }
}
