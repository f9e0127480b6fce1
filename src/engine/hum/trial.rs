//! Whether a series of tones comes from a machine. Until that is sure, nothing is subtracted.
//!
//! It must keep the phase that was predicted for it, as no real note does for long. And it must
//! carry on unchanged while something louder comes, since a voice cannot speak over itself.

use std::ops::Range;

use super::evidence::{Doubt, Evidence};

const TRIAL_S: f64 = 1.5;
/// Of that, it must have been plainly heard for this long.
const HEARD_S: f64 = 0.4;
/// The votes for it less those against, as a share of all.
const PASSING_AGREEMENT: f64 = 0.85;
const FAILING_AGREEMENT: f64 = 0.5;
/// Less than this over the noise in its bin, a tone is hardly heard, and too unsure to hold on to.
const LEAST_PROMINENCE_DB: f64 = 11.0;
const PROMINENCE_MEMORY_S: f64 = 0.7;
/// One that is this much fainter still, after this long, is not worth the cost of following.
const FAINT_BY_DB: f64 = 2.0;
const FAINT_FOR_S: f64 = 2.0;
/// The share of the votes that may show a wavering amplitude, or phase.
const PASSING_WAVER: Range<f64> = -0.3..0.15;
const FAILING_WAVER: f64 = 0.5;
/// It fails if it is plainly heard for less than this share of the time.
const FAILING_PRESENCE: f64 = 0.04;
const SETTLING_S: f64 = 0.8;
const MEMORY_S: f64 = 4.0;

/// 10 dB.
const LOUDER: f32 = 10.0;
const HEARD_AFTER_LOUDER_S: f64 = 0.15;
/// With nothing louder, it must outlast a breath, and be plainly heard for this share of the time.
const LONGEST_NOTE_S: f64 = 9.0;
const LONE_PRESENCE: f64 = 0.6;

/// A machine that is lost, as at an edit, is known again if it is heard this long, this soon.
const HEARD_AGAIN_S: f64 = 0.15;
const REMEMBERED_S: f64 = 2.0;

pub enum Verdict {
    Follow,
    Relearn,
    Drop,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Standing {
    #[default]
    Unproven,
    Proven,
    Lost {
        for_s: f64,
    },
}

#[derive(Clone, Copy, Default)]
pub struct Trial {
    standing: Standing,
    age_s: f64,
    /// Fading sums of the votes, their sizes and their waver.
    heard_s: f64,
    voted_s: f64,
    wavered_s: f64,
    prominence_db: f64,
    is_prominent: bool,
    doubt: Doubt,
    quietest_power: Option<f32>,
    heard_after_louder_s: Option<f64>,
}

impl Trial {
    pub fn is_passed(&self) -> bool {
        self.standing == Standing::Proven
    }

    pub fn lets_subtract(&self) -> bool {
        self.is_passed() && !self.doubt.gives_pause()
    }

    pub fn is_prominent(&self) -> bool {
        self.is_prominent
    }

    pub fn age_s(&self) -> f64 {
        self.age_s
    }

    /// Whether it has passed, now or before it was lost.
    pub fn was_passed(&self) -> bool {
        self.standing != Standing::Unproven
    }

    /// Whether it has held steady so far, and stands clear of the noise.
    pub fn is_steady(&self) -> bool {
        self.heard_s > HEARD_AGAIN_S && self.agrees() && self.is_prominent
    }

    /// For a series that has shown in some quicker way that it is a machine's.
    pub fn pass(&mut self) {
        self.standing = Standing::Proven;
        self.forget_doubt();
    }

    /// After an edit, what was heard against the series was no fault of its own.
    pub fn forget_doubt(&mut self) {
        self.doubt = Doubt::default();
        self.heard_s = self.heard_s.max(HEARD_AGAIN_S);
        self.voted_s = self.heard_s;
    }

    /// Stops the subtraction until the tones are heard again.
    pub fn pause(&mut self) {
        self.doubt = Doubt::PAUSE;
    }

    fn agrees(&self) -> bool {
        self.heard_s > PASSING_AGREEMENT * self.voted_s
            && PASSING_WAVER.contains(&(self.wavered_s / self.voted_s))
    }

    pub fn is_settling(&self) -> bool {
        self.age_s < SETTLING_S
    }

    /// Takes a frame's evidence, and the power of all its sound.
    pub fn hear(&mut self, evidence: Evidence, power: f32, frame_s: f64) -> Verdict {
        let Evidence { vote, waver, prominence, .. } = evidence;
        let kept = 1.0 - frame_s / MEMORY_S;
        self.age_s += frame_s;
        self.heard_s = kept * self.heard_s + vote * frame_s;
        self.voted_s = kept * self.voted_s + vote.abs() * frame_s;
        self.wavered_s = kept * self.wavered_s + waver * frame_s;
        let prominence_db = 10.0 * prominence.max(1.0).log10();
        self.prominence_db += (prominence_db - self.prominence_db) * frame_s / PROMINENCE_MEMORY_S;
        self.is_prominent = prominence_db > LEAST_PROMINENCE_DB;
        self.doubt.hear(evidence, frame_s);
        let is_gone = self.doubt.is_enough();
        let is_absent = self.heard_s < FAILING_PRESENCE * self.age_s.min(MEMORY_S)
            || self.heard_s < FAILING_AGREEMENT * self.voted_s;
        let has_failed = is_gone || (is_absent && !self.is_settling());
        let agrees = self.agrees();
        let wavers = !self.is_settling() && self.wavered_s.abs() > FAILING_WAVER * self.voted_s;
        let is_faint =
            self.age_s > FAINT_FOR_S && self.prominence_db < LEAST_PROMINENCE_DB - FAINT_BY_DB;

        match self.standing {
            Standing::Unproven if has_failed || wavers || is_faint || self.doubt.gives_pause() => {
                return Verdict::Drop;
            }
            Standing::Unproven => {
                let is_no_note = self.outlasts_a_louder_sound(vote * frame_s, power)
                    || (self.age_s > LONGEST_NOTE_S && self.heard_s > LONE_PRESENCE * MEMORY_S);
                let is_plain = self.heard_s > HEARD_S && self.prominence_db > LEAST_PROMINENCE_DB;
                if is_no_note && is_plain && agrees && self.age_s > TRIAL_S {
                    self.standing = Standing::Proven;
                }
            }
            Standing::Proven if has_failed || prominence == 0.0 => return self.start_again(0.0),
            Standing::Proven => {}
            Standing::Lost { for_s } if for_s > REMEMBERED_S => return Verdict::Drop,
            Standing::Lost { for_s } if is_gone => return self.start_again(for_s + frame_s),
            Standing::Lost { .. } if self.is_steady() => {
                self.standing = Standing::Proven;
            }
            Standing::Lost { for_s } => self.standing = Standing::Lost { for_s: for_s + frame_s },
        }
        Verdict::Follow
    }

    fn start_again(&mut self, for_s: f64) -> Verdict {
        *self = Self { standing: Standing::Lost { for_s }, ..Self::default() };
        Verdict::Relearn
    }

    fn outlasts_a_louder_sound(&mut self, heard_s: f64, power: f32) -> bool {
        let quietest = self.quietest_power.map_or(power, |quietest| quietest.min(power));
        self.quietest_power = Some(quietest);
        match &mut self.heard_after_louder_s {
            Some(total_s) => *total_s += heard_s,
            None if power > LOUDER * quietest => self.heard_after_louder_s = Some(0.0),
            None => {}
        }
        self.heard_after_louder_s.is_some_and(|total_s| total_s > HEARD_AFTER_LOUDER_S)
    }
}
