//! Listens to microphones in pairs: which of two has the voice first, and by how much.
//!
//! Link and Bleed both go by this, since a delay tells two microphones from one whatever their
//! gains. docs/bleed.md explains the method.

mod correlation;
mod ear;

use std::ops::Range;

use self::correlation::{Correlation, Correlator};
use self::ear::Ear;
use super::bleed::Others;
use super::grid::{Grid, nominal_bin};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::Simd;
use crate::dsp::units::power_to_db;

/// The voice is judged where it is strong at any sample rate.
const BINS: Range<usize> = nominal_bin(125.0)..nominal_bin(4000.0);
/// Pairs are observed once in this many strides, when half of the analysis window is new.
const PERIOD_STRIDES: usize = 2;
/// A path with less delay than this is no path through the air: it is the same microphone.
const LEAST_DELAY_S: f32 = 0.0004;
/// Microphones for stereo stand within about 85 cm of each other.
pub const MOST_STEREO_DELAY_S: f32 = 0.0025;
/// Of two microphones that both lie further than this under the loudest, neither has the talker.
const NEAR_LOUDEST_SHARE: f32 = 0.5;
/// Two sounds are one above this likeness, and unrelated below that.
const COPY_LIKENESS: f32 = 0.99;
const UNRELATED_LIKENESS: f32 = 0.7;
const SAMENESS_FOLLOW_S: f32 = 1.0;

/// How a sound reaches the two microphones of a pair.
#[derive(Clone, Copy, PartialEq)]
pub enum Arrival {
    /// They have nothing in common, as far as can be told.
    Unrelated,
    AtOnce,
    /// The side that has it first, and how long before the other.
    First {
        side: usize,
        by_s: f32,
    },
}

/// What a pair has heard, in a moment when one of the two had a voice.
#[derive(Clone, Copy)]
pub struct Observation {
    pub arrival: Arrival,
    /// Each side's power in the bins that hold the voice.
    pub powers: [f32; 2],
    /// The mean difference in level over those bins, whichever side is the louder in each.
    pub disparity_db: f32,
}

pub struct Pair {
    pub microphones: [usize; 2],
    /// The newest, until the next.
    pub observation: Option<Observation>,
    correlation: Correlation,
    /// From -1 to 1: how much of the recent speech came to both at once, less how much did not.
    sameness: f32,
}

pub struct Pairs {
    ears: Vec<Ear>,
    pub all: Vec<Pair>,
    correlator: Correlator,
    strides: usize,
    sameness_rate: f32,
}

impl Pairs {
    /// Pairs each of the first `channels` microphones with each of the others.
    pub fn new(grid: Grid, channels: usize, microphones: usize) -> Self {
        let pair = |microphones| Pair {
            microphones,
            observation: None,
            correlation: Correlation::default(),
            sameness: 0.0,
        };
        let later = |first| (first + 1..microphones).map(move |second| [first, second]);
        Self {
            ears: vec![Ear::new(grid); microphones],
            all: (0..channels).flat_map(later).map(pair).collect(),
            correlator: Correlator::new(grid),
            strides: 0,
            sameness_rate: Self::period_s(grid) / SAMENESS_FOLLOW_S,
        }
    }

    pub fn period_s(grid: Grid) -> f32 {
        PERIOD_STRIDES as f32 * grid.stride_s()
    }

    pub fn reset(&mut self) {
        self.ears.iter_mut().for_each(Ear::reset);
        for pair in &mut self.all {
            (pair.observation, pair.correlation) = (None, Correlation::default());
            pair.sameness = 0.0;
        }
        self.strides = 0;
    }

    /// Call once a stride. If it is time, call `hear` for each microphone and then `observe`.
    pub fn is_due(&mut self) -> bool {
        self.strides = (self.strides + 1) % PERIOD_STRIDES;
        self.strides == 0
    }

    /// Takes a microphone's spectrum, by the analysis's bins.
    #[inline(always)]
    pub fn hear(&mut self, microphone: usize, spectrum: &ComplexRow) {
        self.ears[microphone].hear(spectrum);
    }

    /// A pair's unrelated room tones, until it has heard a voice to go by.
    pub fn room_tones(&self, pair: &Pair) -> Option<Observation> {
        let [first, second] = pair.microphones.map(|microphone| &self.ears[microphone]);
        let is_unrelated = pair.sameness == 0.0 && first.likeness(second)? < UNRELATED_LIKENESS;
        is_unrelated.then(|| Observation {
            arrival: Arrival::Unrelated,
            powers: [first.floor, second.floor],
            disparity_db: power_to_db(first.floor / second.floor).abs(),
        })
    }

    /// What the second of a pair is to the first.
    pub fn others(&self, pair: &Pair, is_copy: bool) -> Others {
        let [first, second] = pair.microphones.map(|microphone| &self.ears[microphone]);
        if second.has_been_silent() {
            Others::Silent
        } else if (is_copy || pair.sameness > 0.0) && !first.has_been_silent() {
            Others::Itself
        } else {
            Others::Microphone
        }
    }

    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S) {
        let loudest = self.ears.iter().map(|ear| ear.power).fold(0.0, f32::max);
        for Pair { microphones, observation, correlation, sameness } in &mut self.all {
            let ears = microphones.map(|microphone| &self.ears[microphone]);
            let has_talker =
                ears.iter().any(|ear| ear.has_voice() && ear.power > NEAR_LOUDEST_SHARE * loudest);
            *observation = None;
            if has_talker && !ears.iter().any(|ear| ear.is_silent()) {
                let Observation { arrival, .. } =
                    observation.insert(self.correlator.observe(simd, ears, correlation));
                let vote = if *arrival == Arrival::AtOnce { 1.0 } else { -1.0 };
                *sameness += (vote - *sameness) * self.sameness_rate;
            } else if *sameness == 0.0 && ears[0].likeness(ears[1]) > Some(COPY_LIKENESS) {
                *sameness = self.sameness_rate;
            }
        }
    }
}
