//! Where there may be tones: bins whose phase advances by the same angle from window to window.
//!
//! Each bin is weighted by how near it lies to its floor, so that the gaps between words, and
//! between a voice's harmonics, count and the voice does not. A find is only a reason for a trial.

use std::f64::consts::TAU;

use rustfft::num_complex::{Complex32, Complex64};

use super::spectrum::{Framing, LOBE_REACH_BINS, LOWEST_HZ, Spectrum};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;

const MEMORY_S: f64 = 0.8;
/// The floor is the least power of the last one or two spans of this length.
const FLOOR_SPAN_S: f64 = 0.6;
/// Up to this many times the floor, a bin has full weight.
const FLOOR_MARGIN: f32 = 4.0;
const LEAST_POWER: f32 = 1e-30;
const NO_FLOOR: f32 = 1e30;
/// Keeps the squares of weighted bins clear of denormal numbers.
const LEAST_WEIGHT: f32 = 1e-6;
const LOOK_EVERY_S: f64 = 0.25;

/// In standard deviations of what noise gives.
const TONE_SCORE: f32 = 4.2;
const MAINS_SCORE: f32 = 4.0;
/// Tones 70 dB under the strongest steady sound are not worth a trial.
const FAINTEST_SHARE: f32 = 1e-7;
/// The window leaks less than this share of a tone's power to peaks beside it.
const SIDE_LOBE_SHARE: f32 = 2e-4;

pub const MAINS_HZ: [f64; 2] = [50.0, 60.0];
const MAINS_STEP_HZ: f64 = 0.05;
/// To either side.
const MAINS_STEPS: i32 = 10;
const COMB_HARMONICS: usize = 32;

#[derive(Clone, Copy)]
pub struct Find {
    pub hz: f64,
    pub score: f32,
}

#[derive(PartialEq)]
pub enum Look {
    ForMains,
    ForTones,
}

pub struct Search {
    framing: Framing,
    frames_seen: usize,
    last_power: Row,
    /// Of this span and of the last.
    floors: [Row; 2],
    /// The weighted bins of the last two windows. The older does not overlap the newest, so noise
    /// in the two is unrelated.
    earlier: [ComplexRow; 2],
    /// The fading sum of each weighted bin times the conjugate of the older one.
    advance: ComplexRow,
    /// The variance that either part of `advance` would have by chance.
    chance: Row,
    /// The mean power, with all that stands far over the floor cut off.
    level: Row,
    /// The low harmonics count most, or a whine at a round frequency would pass for the mains.
    comb: [f32; COMB_HARMONICS],
}

impl Search {
    pub fn new(framing: Framing) -> Self {
        let bins = framing.bins();
        let total: f32 = (1..=COMB_HARMONICS).map(|number| (number as f32).recip()).sum();
        let mut search = Self {
            framing,
            frames_seen: 0,
            last_power: Row::zeros(bins),
            floors: [Row::zeros(bins), Row::zeros(bins)],
            earlier: [ComplexRow::zeros(bins), ComplexRow::zeros(bins)],
            advance: ComplexRow::zeros(bins),
            chance: Row::zeros(bins),
            level: Row::zeros(bins),
            comb: std::array::from_fn(|index| ((index + 1) as f32 * total).sqrt().recip()),
        };
        search.reset();
        search
    }

    pub fn reset(&mut self) {
        self.frames_seen = 0;
        self.floors.iter_mut().for_each(|floor| floor.fill(NO_FLOOR));
        self.earlier.iter_mut().chain([&mut self.advance]).for_each(ComplexRow::clear);
        for row in [&mut self.last_power, &mut self.level] {
            row.fill(0.0);
        }
        self.chance.fill(LEAST_WEIGHT.powi(2));
    }

    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, spectrum: &Spectrum) {
        self.frames_seen = self.frames_seen.wrapping_add(1);
        if self.frames_seen.is_multiple_of(self.framing.frames(FLOOR_SPAN_S)) {
            self.floors.swap(0, 1);
            self.floors[0].fill(NO_FLOOR);
        }
        self.earlier.swap(0, 1);
        let kept = (-self.framing.frame_s / MEMORY_S).exp() as f32;
        for at in vectors::<S>(self.level.len()) {
            let bin = spectrum.bins.load(simd, at);
            let power = bin.norm_sqr() + LEAST_POWER;
            // One low window is chance, or a voice that happened to cancel the tone.
            let floor =
                power.max(self.last_power.load(simd, at)).min(self.floors[0].load(simd, at));
            self.last_power.store(at, power);
            self.floors[0].store(at, floor);
            let limit = floor.min(self.floors[1].load(simd, at)) * FLOOR_MARGIN;
            self.level.store(at, self.level.load(simd, at).towards(power.min(limit), 1.0 - kept));

            let weighted = bin.scaled(limit.sqrt() / power.max(limit)).flushed(LEAST_WEIGHT);
            let advance = weighted * self.earlier[0].load(simd, at).conj();
            self.earlier[0].store(at, weighted);
            let sum = self.advance.load(simd, at).scaled(kept) + advance;
            self.advance.store(at, sum.flushed(LEAST_WEIGHT.powi(2)));
            let chance = self.chance.load(simd, at) * (kept * kept);
            self.chance
                .store(at, advance.norm_sqr().mul_add(0.5, chance).max(LEAST_WEIGHT.powi(2)));
        }
    }

    /// What it is time to look for, if anything.
    pub fn due(&self) -> Option<Look> {
        match self.frames_seen % self.framing.frames(LOOK_EVERY_S) {
            _ if self.frames_seen < self.framing.frames(LOOK_EVERY_S) => None,
            1 => Some(Look::ForMains),
            2 => Some(Look::ForTones),
            _ => None,
        }
    }

    /// Whether it has heard enough to be believed against a tone that has passed its trial.
    pub fn is_ripe(&self) -> bool {
        self.frames_seen > self.framing.frames(FLOOR_SPAN_S)
    }

    /// The steady power at a frequency.
    pub fn level(&self, hz: f64) -> f64 {
        self.level
            .get((self.framing.position(hz) + 0.5) as usize)
            .map_or(0.0, |&level| level.into())
    }

    /// The fundamental near 50 or 60 Hz whose harmonics advance most as they should.
    #[inline(always)]
    pub fn mains(&self) -> Option<Find> {
        let mut best = None;
        for nominal_hz in MAINS_HZ {
            for step in -MAINS_STEPS..=MAINS_STEPS {
                let hz = nominal_hz + f64::from(step) * MAINS_STEP_HZ;
                let score = self.mains_score(hz);
                if score > best.map_or(MAINS_SCORE, |best: Find| best.score) {
                    best = Some(Find { hz, score });
                }
            }
        }
        best
    }

    #[inline(always)]
    pub fn mains_score(&self, hz: f64) -> f32 {
        // Over a window's length, a tone turns as many times as its position in bins.
        let position = self.framing.position(hz) as f32;
        let step = Complex32::cis(-TAU as f32 * position);
        let (mut turn, mut centre, mut score) = (step, position + 0.5, 0.0);
        let (re, im, chance) = (&*self.advance.re, &*self.advance.im, &*self.chance);
        for weight in self.comb {
            let bin = centre as usize;
            score += weight * (re[bin] * turn.re - im[bin] * turn.im) / chance[bin].sqrt();
            (turn, centre) = (turn * step, centre + position);
        }
        score
    }

    fn is_side_lobe(&self, bin: usize) -> bool {
        let mut near =
            self.level.iter().take(bin + LOBE_REACH_BINS).skip(bin.saturating_sub(LOBE_REACH_BINS));
        near.any(|level| SIDE_LOBE_SHARE * level > self.level[bin])
    }

    /// Calls `found` with the frequency of each peak that advances evenly.
    #[inline(always)]
    pub fn tones<S: Simd>(&self, simd: S, mut found: impl FnMut(f64)) {
        let range = LOWEST_HZ..self.framing.highest_hz();
        let faintest = FAINTEST_SHARE * self.level.largest_in(simd, 0..self.level.len());
        let (re, im, chance) = (&*self.advance.re, &*self.advance.im, &*self.chance);
        for (levels, bin) in self.level.windows(5).zip(2..) {
            let advance = Complex64::new(re[bin].into(), im[bin].into());
            if advance.norm_sqr() > f64::from(TONE_SCORE.powi(2) * chance[bin])
                && levels.iter().all(|&level| level.max(faintest) <= levels[2])
                && !self.is_side_lobe(bin)
            {
                let mut offset = advance.arg() / TAU;
                // Half way between two bins, either may be the peak.
                if offset.abs() > 0.3 && (offset > 0.0) != (levels[3] > levels[1]) {
                    offset -= offset.signum();
                }
                let hz = self.framing.hz(bin as f64 + offset);
                if range.contains(&hz) {
                    found(hz);
                }
            }
        }
    }
}
