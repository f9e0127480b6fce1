//! Whether one microphone's talker is heard in another at all, and whether that is so now.

use crate::dsp::units::{db_to_power, power_to_db};
use crate::engine::pairs::{Arrival, MOST_STEREO_DELAY_S, Observation};

/// A path opens after this much speech has come down it, and the evidence is capped at this.
const OPENS_AFTER_S: f32 = 0.1;
const MOST_EVIDENCE_S: f32 = 2.0;
/// What a second of speech takes from the evidence, if it does not come, or comes at once.
const MISSED_WEIGHT: f32 = 0.2;
const AT_ONCE_WEIGHT: f32 = 4.0;
/// Bleed is weaker than the talker by this ratio. With no more delay than a stereo pair has, it must
/// be weaker still. Where both ways are heard, the round trip counts too, for no gain changes that.
const MOST_POWER_RATIO: f32 = 0.7;
const MOST_NEAR_RATIO: f32 = 0.125;
const MOST_ROUND_TRIP_RATIO: f32 = 0.05;
/// A moment counts for a path if its ratio is under this share of what the target's own talker
/// gives, or while that is not known, under a little more than a copy gives.
const OWN_TALKER_SHARE: f32 = 0.125;
const MOST_COPY_RATIO: f32 = 1.25;
/// The ratio and the delay follow this much speech. No moment counts as further off than this, since
/// the target's own talker may be speaking too.
const FOLLOW_S: f32 = 1.0;
const MOST_MISS_DB: f32 = 3.0;
/// Keeps a path's variances within `f32`.
const FARTHEST_RATIO_DB: f32 = 60.0;
/// A talker's room rings on, and is worth learning, for this long.
const HOLD_S: f32 = 0.1;

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    heard_s: f32,
    pub is_heard: bool,
    /// Of the talker's power at the target to that at the source.
    ratio_db: f32,
    delay_s: f32,
    followed_s: f32,
    talks_for_s: f32,
}

impl Evidence {
    /// `source` is the side of the pair that the path starts from, and `back` the opposite way.
    pub fn follow(
        &mut self,
        observation: Option<Observation>,
        source: usize,
        back: &Self,
        period_s: f32,
    ) {
        self.talks_for_s = (self.talks_for_s - period_s).max(0.0);
        let Some(Observation { arrival, powers, .. }) = observation else { return };
        let ratio = powers[1 - source] / powers[source];
        // If the tracks are out of step, the target's own talker may come to the source first.
        let most_ratio =
            if back.is_heard { OWN_TALKER_SHARE / back.power_ratio() } else { MOST_COPY_RATIO };
        let weight = match arrival {
            Arrival::First { side, by_s } if side == source && ratio < most_ratio => {
                self.measure(power_to_db(ratio), by_s, period_s);
                self.talks_for_s = HOLD_S;
                1.0
            }
            Arrival::AtOnce => -AT_ONCE_WEIGHT,
            _ => {
                if arrival != Arrival::Unrelated {
                    self.talks_for_s = 0.0;
                }
                if ratio < MOST_POWER_RATIO { -MISSED_WEIGHT } else { 0.0 }
            }
        };
        self.heard_s = (self.heard_s + weight * period_s).clamp(0.0, MOST_EVIDENCE_S);
        self.is_heard = self.heard_s > if self.is_heard { 0.0 } else { OPENS_AFTER_S };
    }

    fn measure(&mut self, ratio_db: f32, delay_s: f32, period_s: f32) {
        self.followed_s = FOLLOW_S.min(self.followed_s + period_s);
        let (rate, most_db) =
            (period_s / self.followed_s, MOST_MISS_DB * FOLLOW_S / self.followed_s);
        let miss_db = ratio_db.clamp(-FARTHEST_RATIO_DB, FARTHEST_RATIO_DB) - self.ratio_db;
        self.ratio_db += miss_db.clamp(-most_db, most_db) * rate;
        self.delay_s += (delay_s - self.delay_s) * rate;
    }

    pub fn is_bleed(&self, back: &Self) -> bool {
        let is_near = self.delay_s < MOST_STEREO_DELAY_S;
        let is_weak = self.power_ratio() < if is_near { MOST_NEAR_RATIO } else { MOST_POWER_RATIO };
        let is_answered =
            back.is_heard && self.power_ratio() * back.power_ratio() < MOST_ROUND_TRIP_RATIO;
        self.is_heard && (is_weak || is_answered)
    }

    /// How much of the talker's power the target gets. It is known once the talker has been heard.
    pub fn power_ratio(&self) -> f32 {
        db_to_power(self.ratio_db)
    }

    pub fn source_talks(&self) -> bool {
        self.talks_for_s > 0.0
    }
}
