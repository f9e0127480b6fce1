//! How far to believe the noise estimate while a stream is young.
//!
//! A stream may open in mid-word, and for a moment a consonant or a creaky vowel looks like noise.
//! So the first estimate is provisional until a pause confirms it. It is not acted on where
//! fricatives lie until one would be over, and barely at all once the sound has behaved like speech.

use super::voicing::Sound;
use crate::dsp::lanes::{Lanes, Simd};
use crate::dsp::units::{db_to_nepers, db_to_power};
use crate::engine::grid::Grid;

/// Voicing needs this long to notice a pitch.
const SEED_AFTER_S: f32 = 0.02;
/// An unpitched, even stretch this long is a pause.
const PAUSE_S: f32 = 0.23;
/// Without a pause, the gaps between syllables have shown the noise by now.
const SEED_IN_SPEECH_S: f32 = 1.0;
const CONFIRM_IN_SPEECH_S: f32 = 1.5;
const PROVISIONAL_S: f32 = 0.6;

const FRICATIVE_BOTTOM_HZ: f32 = 1800.0;
const FRICATIVE_WIDTH_HZ: f32 = 250.0;
const FRICATIVE_S: f32 = 0.2;
const FADE_IN_S: f32 = 0.1;

/// A level that ranges this widely may be speech, and one that ranges twice as widely is no pause.
const SUSPECT_RANGE_DB: f32 = 3.0;
const UNEVEN_RANGE_DB: f32 = 6.5;
/// While speech is suspected, the noise is taken to lie at least this far under its loudest moment.
const SUSPECT_SNR_DB: f32 = 30.0;
const SUSPICION_S: f32 = 0.5;
/// Sound that comes out of this much digital silence has been edited or gated, and may well be
/// clean. Until it pauses, a bin is believed as far as it rests on its minimum, as speech does not.
const EDITED_SILENCE_S: f32 = 0.1;
const SPEECH_RESTS: f32 = 0.2;
const NOISE_RESTS: f32 = 0.5;

/// One window's sound, averaged over the voice's range.
pub struct Moment {
    pub sound: Sound,
    pub power: f32,
    pub noise_power: f32,
    /// The mean logarithm of the spectrum, which rumble does not shake as it does `power`.
    pub level_nepers: f32,
}

#[derive(Clone, Copy)]
pub struct Opening {
    grid: Grid,
    silent_s: f32,
    heard_s: f32,
    pause_s: f32,
    lowest_nepers: f32,
    highest_nepers: f32,
    loudest_power: f32,
    suspects_speech: bool,
    is_seeded: bool,
    is_confirmed: bool,
    has_paused: bool,
    belief: f32,
}

impl Opening {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            silent_s: 0.0,
            heard_s: 0.0,
            pause_s: 0.0,
            lowest_nepers: f32::INFINITY,
            highest_nepers: f32::NEG_INFINITY,
            loudest_power: 0.0,
            suspects_speech: false,
            is_seeded: false,
            is_confirmed: false,
            has_paused: false,
            belief: 1.0,
        }
    }

    pub fn start_again(&mut self) {
        *self = Self::new(self.grid);
    }

    pub fn has_begun(&self) -> bool {
        self.heard_s > 0.0
    }

    pub fn is_seeded(&self) -> bool {
        self.is_seeded
    }

    pub fn is_confirmed(&self) -> bool {
        self.is_confirmed
    }

    /// Whether the estimate must stay near the quietest moment so far.
    pub fn is_provisional(&self) -> bool {
        !self.is_confirmed && self.heard_s < PROVISIONAL_S
    }

    /// Whether [`observe`](Self::observe) has nothing left to change.
    pub fn is_over(&self) -> bool {
        self.has_paused && self.belief == 1.0 && self.heard_s > FRICATIVE_S + FADE_IN_S
    }

    fn may_be_mid_word(&self) -> bool {
        self.suspects_speech && !self.is_confirmed && self.heard_s < SUSPICION_S
    }

    pub fn observe_silence(&mut self) {
        self.silent_s += self.grid.stride_s();
    }

    /// Returns whether this is the moment to take the first estimate from. `has_outlasted_a_note`
    /// ends the wait for a sound that never lets up.
    pub fn observe(&mut self, moment: &Moment, has_outlasted_a_note: bool) -> bool {
        let stride_s = self.grid.stride_s();
        self.heard_s += stride_s;
        self.look_for_speech(moment);

        let shows_noise = match moment.sound {
            Sound::Unpitched => self.heard_s > SEED_AFTER_S,
            Sound::Speech => self.heard_s > SEED_IN_SPEECH_S,
            Sound::Sustained => has_outlasted_a_note,
        };
        let seeds = shows_noise && !self.is_seeded;
        self.is_seeded |= seeds;
        self.has_paused |= self.pause_s > PAUSE_S;
        self.is_confirmed |= self.has_paused || (shows_noise && self.heard_s > CONFIRM_IN_SPEECH_S);

        self.belief = if self.may_be_mid_word() {
            self.loudest_power / moment.noise_power / db_to_power(SUSPECT_SNR_DB)
        } else {
            self.belief + stride_s / FADE_IN_S
        }
        .min(1.0);
        seeds
    }

    fn look_for_speech(&mut self, moment: &Moment) {
        self.loudest_power = self.loudest_power.max(moment.power);
        self.lowest_nepers = self.lowest_nepers.min(moment.level_nepers);
        self.highest_nepers = self.highest_nepers.max(moment.level_nepers);
        let range_nepers = self.highest_nepers - self.lowest_nepers;
        let is_pitched = moment.sound != Sound::Unpitched;
        let is_uneven = range_nepers > db_to_nepers(UNEVEN_RANGE_DB);
        self.suspects_speech |= is_pitched || range_nepers > db_to_nepers(SUSPECT_RANGE_DB);
        self.pause_s =
            if is_pitched || is_uneven { 0.0 } else { self.pause_s + self.grid.stride_s() };
        if is_uneven {
            (self.lowest_nepers, self.highest_nepers) = (moment.level_nepers, moment.level_nepers);
        }
    }

    /// How much of the estimate to act on at these frequencies, from 0 to 1. `resting` is the
    /// share of the time that each has lately spent near its minimum.
    #[inline(always)]
    pub fn belief<S: Simd>(&self, hz: Lanes<S>, resting: Lanes<S>) -> Lanes<S> {
        if self.is_over() && self.is_seeded {
            return hz.constant(1.0);
        }
        let below_fricatives = (FRICATIVE_BOTTOM_HZ - hz) * (1.0 / FRICATIVE_WIDTH_HZ);
        let after_fricatives = (self.heard_s - FRICATIVE_S) / FADE_IN_S;
        let rests = ((resting - SPEECH_RESTS) * (1.0 / (NOISE_RESTS - SPEECH_RESTS)))
            .max(f32::from(self.has_paused || self.silent_s < EDITED_SILENCE_S));
        below_fricatives.max(after_fricatives.max(0.0)).min(rests).min(1.0)
            * (self.belief * f32::from(self.is_seeded))
    }
}
