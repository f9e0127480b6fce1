//! Finds the frames with no speech, for the papers that take their noise model as given.
//!
//! A frame is a pause if the noise heard so far predicts it about as well as it predicts itself.

use crate::dsp::autoregression::{Ar, TINY_POWER, blend};

/// How many lags of a frame's autocorrelation are used.
pub const PAUSE_LAGS: usize = 9;
/// The length of the frames that the thresholds suit. Each is heard with the one before.
pub const PAUSE_FRAME_S: f64 = 0.02;
/// The first sound is taken for noise, as in the papers, until something quieter comes.
const OPENING_S: f64 = 0.12;
const MEMORY_S: f64 = 1.0;
/// A frame may be 1.5 dB over the noise and still be a pause.
const PAUSE_RATIO: f64 = 1.4;
/// After this long 3 dB or more under the noise, the noise is learned anew.
const FALL_S: f64 = 0.06;
const FALL_RATIO: f64 = 0.5;
/// Or 10 dB in plain power: a vowel that was taken for noise may fill too few bands for the above.
const FALL_POWER_RATIO: f64 = 0.1;
/// After this long with no pause the noise must have risen, and is learned anew from a lull.
const RISE_S: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Pauses {
    noise_acf: [f64; PAUSE_LAGS],
    heard_s: f64,
    averaged_s: f64,
    quieter_s: f64,
    louder_s: f64,
    /// The lowest ratio since the last pause, drifting up so that an old one is forgotten.
    lull_ratio: f64,
}

impl Pauses {
    pub const NEW: Self = Self {
        noise_acf: [0.0; PAUSE_LAGS],
        heard_s: 0.0,
        averaged_s: 0.0,
        quieter_s: 0.0,
        louder_s: 0.0,
        lull_ratio: 0.0,
    };

    /// The weight that the frame with this autocorrelation earns in a running mean of the noise:
    /// 0 for speech and for digital silence, and 1 to start again.
    pub fn weigh(&mut self, acf: &[f64]) -> f64 {
        if acf[0] < TINY_POWER {
            return 0.0;
        }
        self.heard_s += PAUSE_FRAME_S;
        let noise = Ar::fit(&self.noise_acf);
        let ratio = noise.residual_acf(acf, 0) / noise.variance;
        let is_quieter = ratio < FALL_RATIO || acf[0] < FALL_POWER_RATIO * self.noise_acf[0];
        self.quieter_s = if is_quieter { self.quieter_s + PAUSE_FRAME_S } else { 0.0 };
        let is_pause = ratio < PAUSE_RATIO || self.heard_s < OPENING_S + PAUSE_FRAME_S / 2.0;
        if !is_pause && !self.has_risen(ratio) {
            return 0.0;
        }
        if !is_pause || self.quieter_s > FALL_S - PAUSE_FRAME_S / 2.0 {
            (self.averaged_s, self.quieter_s) = (0.0, 0.0);
        }
        self.louder_s = 0.0;
        self.averaged_s = (self.averaged_s + PAUSE_FRAME_S).min(MEMORY_S);
        let weight = PAUSE_FRAME_S / self.averaged_s;
        blend(&mut self.noise_acf, weight, acf);
        weight
    }

    fn has_risen(&mut self, ratio: f64) -> bool {
        // Frames just after a pause may straddle the rise, so the lull is sought in the second half.
        let is_seeking = self.louder_s > RISE_S / 2.0;
        let drifted = self.lull_ratio * (PAUSE_FRAME_S / RISE_S).exp();
        self.lull_ratio = if is_seeking { ratio.min(drifted) } else { ratio };
        self.louder_s += PAUSE_FRAME_S;
        self.louder_s > RISE_S && ratio < PAUSE_RATIO * self.lull_ratio
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The noise's power after stretches of white frames, each given as its seconds and power.
    fn learned_power(stretches: &[(f64, f64)]) -> f64 {
        let (mut pauses, mut acf) = (Pauses::NEW, [0.0; PAUSE_LAGS]);
        for &(seconds, power) in stretches {
            acf[0] = power;
            for _ in 0..(seconds / PAUSE_FRAME_S).round() as usize {
                pauses.weigh(&acf);
            }
        }
        pauses.noise_acf[0]
    }

    #[test]
    fn speech_and_digital_silence_are_not_learned() {
        assert_eq!(learned_power(&[(1.0, 0.0), (0.2, 1.0), (1.5, 4.0), (3.0, 0.0)]), 1.0);
    }

    #[test]
    fn speech_at_the_start_is_unlearned_in_the_first_pause() {
        assert_eq!(learned_power(&[(0.5, 100.0), (0.1, 1.0)]), 1.0);
    }

    #[test]
    fn risen_noise_is_learned_from_a_lull_and_not_from_speech() {
        let rise = [(1.0, 1.0), (1.5, 10.0), (0.8, 100.0), (0.1, 10.0)];
        assert_eq!(learned_power(&rise[..3]), 1.0);
        assert_eq!(learned_power(&rise), 10.0);
    }
}
