//! Tells the noise tracker when a voice may be present.

use std::ops::Range;

use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::dsp::units::{db_to_nepers, db_to_power};
use crate::engine::analysis::pitch::{HARMONIC_BINS, PITCH_PERIODS, PitchCepstrum, VOICE_BINS};
use crate::engine::grid::{Grid, nominal_bin};

/// Detail this far under the strongest bin is ignored, such as the edge of a low-pass filter.
const RANGE_DB: f32 = 52.0;
const ENVELOPE_REACH_HZ: f32 = 250.0;
const CEPSTRUM_FOLLOW_S: f32 = 0.011;
/// The cepstral peak, in nepers, that noise does not reach.
const PITCH_PEAK: f32 = 0.51;
/// Lower while the noise is not known, when a missed vowel would be taken for it.
const OPENING_PITCH_PEAK: f32 = 0.46;
/// A note with too few harmonics for the cepstrum still has one that stands out by this much.
const TONE_PROMINENCE_DB: f32 = 19.0;
const TONE_BINS: Range<usize> = nominal_bin(90.0)..nominal_bin(1100.0);
const HANGOVER_S: f32 = 0.06;
const LOUDNESS_FOLLOW_S: f32 = 0.015;
/// A syllable rises and falls by this much; vibrato and a swelling note do not, or not as often.
const SYLLABLE_SWING_DB: f32 = 9.0;
const SYLLABLE_GAP_S: f32 = 0.6;
const SWINGS_OF_SPEECH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sound {
    /// Noise, or a consonant.
    Unpitched,
    /// Pitched and coming in syllables, so that the noise shows between them.
    Speech,
    /// Pitched and sustained: a sung note, or a buzz that is not yet known as noise.
    Sustained,
}

pub struct Voicing {
    level: Row,
    detail: Row,
    cepstrum: Row,
    cepstrum_rate: f32,
    hangover_strides: usize,
    strides_left: usize,
    syllables: Syllables,
}
clone_in_place!(Voicing {
    level,
    detail,
    cepstrum,
    cepstrum_rate,
    hangover_strides,
    strides_left,
    syllables
});

impl Voicing {
    pub fn new(grid: Grid) -> Self {
        Self {
            level: Row::zeros(HARMONIC_BINS),
            detail: Row::zeros(HARMONIC_BINS),
            cepstrum: Row::zeros(VOICE_BINS),
            cepstrum_rate: grid.rate(CEPSTRUM_FOLLOW_S),
            hangover_strides: grid.strides(HANGOVER_S),
            strides_left: 0,
            syllables: Syllables::new(grid),
        }
    }

    /// Judges only what stands above `known_noise`, so that a known buzz is not taken for a voice.
    #[inline(always)]
    pub fn classify<S: Simd>(
        &mut self,
        simd: S,
        power: &Row,
        known_noise: Option<&Row>,
        pitch: &mut PitchCepstrum,
    ) -> Sound {
        let floor = power.largest_in(simd, 0..HARMONIC_BINS) * db_to_power(-RANGE_DB);
        for at in vectors::<S>(HARMONIC_BINS) {
            let power = power.load(simd, at);
            let mask = match known_noise {
                Some(noise) => noise.load(simd, at).max(floor),
                None => power.constant(floor),
            };
            self.level.store(at, (power / mask).max(1.0).ln());
        }
        self.level.mirror();
        for at in vectors::<S>(HARMONIC_BINS) {
            let envelope = self.level.local_mean(simd, at, nominal_bin(ENVELOPE_REACH_HZ));
            self.detail.store(at, self.level.load(simd, at) - envelope);
        }
        let cepstrum = pitch.of(simd, &self.detail);
        for at in vectors::<S>(PITCH_PERIODS.end) {
            let followed =
                self.cepstrum.load(simd, at).towards(cepstrum.load(simd, at), self.cepstrum_rate);
            self.cepstrum.store(at, followed.abs().if_above(1e-9, followed, 0.0));
        }

        let least_peak = if known_noise.is_some() { PITCH_PEAK } else { OPENING_PITCH_PEAK };
        let is_pitched = self.cepstrum.largest_in(simd, PITCH_PERIODS) > least_peak
            || self.detail.largest_in(simd, TONE_BINS) > db_to_nepers(TONE_PROMINENCE_DB);
        self.strides_left =
            if is_pitched { self.hangover_strides } else { self.strides_left.saturating_sub(1) };
        let has_syllables = self.syllables.observe(power.mean_in(simd, 0..HARMONIC_BINS));
        match (self.strides_left > 0, has_syllables) {
            (false, _) => Sound::Unpitched,
            (true, true) => Sound::Speech,
            (true, false) => Sound::Sustained,
        }
    }
}

/// Counts the swings in loudness that follow one another closely.
#[derive(Clone, Copy)]
struct Syllables {
    rate: f32,
    gap_strides: usize,
    power: f32,
    /// The peak or trough that the next swing is measured from.
    extreme: f32,
    is_loud: bool,
    swings: usize,
    strides_since_swing: usize,
}

impl Syllables {
    fn new(grid: Grid) -> Self {
        Self {
            rate: grid.rate(LOUDNESS_FOLLOW_S),
            gap_strides: grid.strides(SYLLABLE_GAP_S),
            power: 0.0,
            extreme: 0.0,
            is_loud: true,
            swings: 0,
            strides_since_swing: 0,
        }
    }

    fn observe(&mut self, power: f32) -> bool {
        self.power += (power - self.power) * self.rate;
        self.extreme =
            if self.is_loud { self.extreme.max(self.power) } else { self.extreme.min(self.power) };
        let swing = (self.power / self.extreme).max(self.extreme / self.power);
        self.strides_since_swing = self.strides_since_swing.saturating_add(1);
        if swing > db_to_power(SYLLABLE_SWING_DB) {
            (self.is_loud, self.extreme, self.strides_since_swing) = (!self.is_loud, self.power, 0);
            self.swings = SWINGS_OF_SPEECH.min(self.swings + 1);
        } else if self.strides_since_swing > self.gap_strides {
            self.swings = 0;
        }
        self.swings == SWINGS_OF_SPEECH
    }
}
