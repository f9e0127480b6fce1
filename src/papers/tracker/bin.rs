//! One frequency bin: the tracker (17), and the gain of Ephraim and Malah that it serves.

use super::coefficients::{HOLD_PRIOR_SNR, KNOT_SPACING_HZ, KNOTS, NOISE_DECAY};
use crate::dsp::autoregression::TINY_POWER;

/// Half of the 32 ms window. The coefficients are per hop.
pub const HOP_S: f64 = 0.016;
/// The weight of the last frame in the decision-directed prior SNR.
const DECISION_WEIGHT: f64 = 0.98;
/// -25 dB.
const MIN_PRIOR_SNR: f64 = 0.003;
/// The paper gives no first estimate. It is the mean of the opening sound.
const OPENING_S: f64 = 0.1;
/// That may have been speech, so for a while the estimate stays under a multiple of the recent power.
const DOUBT_S: f64 = 1.5;
const DOUBT_RATIO: f64 = 4.0;
const RECENT_S: f64 = 0.04;
/// A bin that is held this long on end holds risen noise, which starts again from its lull.
const MAX_HELD_S: f64 = 1.5;
/// The lull lies under the mean by more than this.
const LULL_BIAS: f64 = 3.0;

/// a_s of (5), and the two parts of the steady-state gain (22).
pub struct Coefficients {
    speech_decay: f64,
    speech_gain: f64,
    noise_gain: f64,
}

impl Coefficients {
    pub fn at(frequency_hz: f64) -> Self {
        let position = frequency_hz / KNOT_SPACING_HZ;
        let below = (position as usize).min(KNOTS.len() - 2);
        let (low, high, between) = (KNOTS[below], KNOTS[below + 1], position - below as f64);
        let [speech_decay, speech_gain, noise_gain] =
            std::array::from_fn(|i| low[i] + between * (high[i] - low[i]));
        Self { speech_decay, speech_gain, noise_gain }
    }
}

#[derive(Clone, Copy)]
pub struct Bin {
    /// λs and λn of (4).
    speech: f64,
    pub noise: f64,
    prior_snr: f64,
    /// The last frame's output power.
    enhanced: f64,
    recent: f64,
    held_s: f64,
    /// The least of `recent` while held.
    lull: f64,
}

impl Bin {
    pub const NEW: Self = Self {
        speech: 0.0,
        noise: 0.0,
        prior_snr: 0.0,
        enhanced: 0.0,
        recent: 0.0,
        held_s: 0.0,
        lull: 0.0,
    };

    /// The log-spectral-amplitude gain for a frame of this `power`, at most 1.
    pub fn gain(&mut self, power: f64, noise_scale: f64) -> f64 {
        let noise = noise_scale * self.noise + TINY_POWER;
        let posterior_snr = power / noise;
        let decided = DECISION_WEIGHT * self.enhanced / noise
            + (1.0 - DECISION_WEIGHT) * (posterior_snr - 1.0).max(0.0);
        self.prior_snr = decided.max(MIN_PRIOR_SNR);
        let wiener = self.prior_snr / (1.0 + self.prior_snr);
        let gain = (wiener * (0.5 * exponential_integral(wiener * posterior_snr)).exp()).min(1.0);
        self.enhanced = gain * gain * power;
        gain
    }

    /// Predicts the next frame's speech and noise from this frame's `power`.
    pub fn track(&mut self, power: f64, coefficients: &Coefficients, heard_s: f64) {
        self.recent += (HOP_S / heard_s.min(RECENT_S)) * (power - self.recent);
        if heard_s < OPENING_S {
            self.noise += HOP_S / heard_s * (power - self.noise);
            self.enhanced = 0.0;
            return;
        }
        if self.prior_snr > HOLD_PRIOR_SNR {
            self.hold(); // §4
        } else {
            self.held_s = 0.0;
            let Coefficients { speech_decay, speech_gain, noise_gain } = coefficients;
            let innovation = power - (self.speech + self.noise); // (9), (10)
            self.speech = (speech_decay * self.speech + speech_gain * innovation).max(0.0); // (17), (6)
            self.noise = (NOISE_DECAY * self.noise + noise_gain * innovation).max(0.0);
        }
        if heard_s < DOUBT_S {
            self.noise = self.noise.min(DOUBT_RATIO * self.recent);
        }
    }

    fn hold(&mut self) {
        self.lull = if self.held_s > 0.0 { self.lull.min(self.recent) } else { self.recent };
        self.held_s += HOP_S;
        if self.held_s > MAX_HELD_S {
            (self.noise, self.held_s) = (self.noise.max(LULL_BIAS * self.lull), 0.0);
        }
    }
}

/// E₁(x) within 2e-5, by 5.1.53 and 5.1.54 of Abramowitz and Stegun.
fn exponential_integral(x: f64) -> f64 {
    const SERIES: [f64; 6] =
        [0.001_078_57, -0.009_760_04, 0.055_199_68, -0.249_910_55, 0.999_991_93, -0.577_215_66];
    if x < 1.0 {
        SERIES.iter().fold(0.0, |sum, term| sum * x + term) - x.ln()
    } else if x < 20.0 {
        (-x).exp() / x * (x * (x + 2.334_733) + 0.250_621) / (x * (x + 3.330_657) + 1.681_534)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_integral_matches_its_definition() {
        for x in [0.001_f64, 0.3, 0.99, 1.0, 2.5, 10.0, 25.0] {
            // With t = x eᵘ, the integrand e⁻ᵗ / t dt becomes e⁻ᵗ du.
            let step = 1e-4;
            let at = |n: i32| (-x * ((f64::from(n) + 0.5) * step).exp()).exp() * step;
            let integral: f64 = (0..120_000).map(at).sum();
            assert!((exponential_integral(x) - integral).abs() < 2e-5, "{x}");
        }
    }
}
