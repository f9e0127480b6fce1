//! Whether one microphone's talker is heard in another at all, and whether that is so now.

use crate::engine::pairs::{Arrival, Observation};

/// A path opens after this much speech has come down it, and the evidence is capped at this.
const OPENS_AFTER_S: f32 = 0.1;
const MOST_EVIDENCE_S: f32 = 2.0;
/// What a second of speech takes from the evidence, if it does not come, or comes at once.
const MISSED_WEIGHT: f32 = 0.2;
const AT_ONCE_WEIGHT: f32 = 4.0;
/// A delayed copy that is not weaker than this is no bleed, unless another talker answers it.
const MOST_POWER_RATIO: f32 = 0.5;
const RATIO_FOLLOW_S: f32 = 1.0;
/// A talker's room rings on, and is worth learning, for this long.
const HOLD_S: f32 = 0.1;

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    heard_s: f32,
    pub is_heard: bool,
    /// Of the talker, at the source and at the target.
    powers: [f32; 2],
    talks_for_s: f32,
}

impl Evidence {
    /// `source` is the side of the pair that the path starts from.
    pub fn follow(&mut self, observation: Option<Observation>, source: usize, period_s: f32) {
        self.talks_for_s = (self.talks_for_s - period_s).max(0.0);
        let Some(Observation { arrival, powers, .. }) = observation else { return };
        let powers = [powers[source], powers[1 - source]];
        let weight = match arrival {
            Arrival::First { side, .. } if side == source => {
                for (mean, power) in self.powers.iter_mut().zip(powers) {
                    *mean += (power - *mean) * period_s / RATIO_FOLLOW_S;
                }
                self.talks_for_s = HOLD_S;
                1.0
            }
            Arrival::First { .. } => {
                self.talks_for_s = 0.0;
                0.0
            }
            Arrival::AtOnce => -AT_ONCE_WEIGHT,
            Arrival::Unrelated if powers[1] < MOST_POWER_RATIO * powers[0] => -MISSED_WEIGHT,
            Arrival::Unrelated => 0.0,
        };
        self.heard_s = (self.heard_s + weight * period_s).clamp(0.0, MOST_EVIDENCE_S);
        self.is_heard = self.heard_s > if self.is_heard { 0.0 } else { OPENS_AFTER_S };
    }

    /// `back` is the evidence for the opposite way.
    pub fn is_bleed(&self, back: &Self) -> bool {
        let round_trip = self.power_ratio() * if back.is_heard { back.power_ratio() } else { 1.0 };
        self.is_heard && self.power_ratio().min(round_trip) < MOST_POWER_RATIO
    }

    /// How much of the talker's power the target gets. It is known once the talker has been heard.
    pub fn power_ratio(&self) -> f32 {
        self.powers[1] / self.powers[0]
    }

    pub fn source_talks(&self) -> bool {
        self.talks_for_s > 0.0
    }
}
