//! Finds the levels at which the input is clipped, one for each side.
//!
//! This runs whether or not Declip is on, so most hops cost only a search for their peaks.

use super::tops::{FLAT_SHARE, Plateau, flat_length, heights, plateau};
use crate::engine::grid::Grid;
use crate::engine::sample::usable;

/// Only a top near the recent peak counts. That falls by 1/e in this time.
const PEAK_FALL_S: f32 = 1.5;
const NEAR_PEAK_SHARE: f32 = 0.8;
/// Two equal samples are enough to rebuild a top, which then hardly moves if it was round. It takes
/// this many tops of three at one level to tell the user.
const SURE_TOPS: usize = 3;
/// A plateau's flatness beyond this is evidence of a ceiling, up to a limit for each.
const ROUND_FLATNESS: f32 = 20.0;
const MOST_EVIDENCE_EACH: f32 = 30.0;
/// This much is believed, and twice as much is told to the user.
const ENOUGH_EVIDENCE: f32 = 45.0;
const MOST_EVIDENCE: f32 = 400.0;
/// Plateaus within this share of each other's level are at one ceiling.
const SAME_SHARE: f32 = 0.05;
/// A codec may overshoot a ceiling by this much for this long in a hop. More speaks against it.
const OVERSHOOT: f32 = 1.15;
const OVERSHOOT_HOPS: f32 = 0.04;
/// Samples count as clipped from this many ripples under a rippled ceiling.
const RIPPLES: f32 = 6.0;
const LEAST_MARGIN: f32 = 0.01;

/// Samples at or beyond these are clipped.
#[derive(Clone, Copy)]
pub struct Limits {
    low: f64,
    high: f64,
}

impl Limits {
    #[inline(always)]
    pub fn is_clipped(self, sample: f64) -> bool {
        (sample <= self.low) | (sample >= self.high)
    }
}

pub struct Ceilings {
    peak_decay: f32,
    sides: [Side; 2],
}

#[derive(Clone, Copy, Default)]
struct Side {
    recent_peak: f32,
    flat_level: Option<f32>,
    flat_tops: usize,
    /// The mean of the plateaus so far, whose `flatness` is the sum of their evidence.
    rippled: Plateau,
}

impl Ceilings {
    pub fn new(grid: Grid) -> Self {
        Self { peak_decay: (-grid.hop_s() / PEAK_FALL_S).exp(), sides: Default::default() }
    }

    pub fn limits(&self) -> Limits {
        let [low, high] = self.sides.map(|side| side.limit().map_or(f64::INFINITY, f64::from));
        Limits { low: -low, high }
    }

    /// Takes the last two hops, and tells whether they are clipped beyond doubt.
    #[inline(always)]
    pub fn watch(&mut self, hops: &[f32]) -> bool {
        let (hop, mut is_clipped) = (hops.len() / 2, false);
        // A plateau is judged once both of its sides have come.
        let (newest, middle) = (heights(&hops[hop..]), heights(&hops[hop / 2..][..hop]));
        for (index, (side, sign)) in self.sides.iter_mut().zip([-1.0, 1.0]).enumerate() {
            side.recent_peak = newest[index].max(usable(side.recent_peak * self.peak_decay));
            is_clipped |= side.watch_flat(hops, sign, newest[index]);
            is_clipped |= side.watch_rippled(hops, sign, middle[index]);
        }
        is_clipped
    }
}

impl Side {
    fn limit(self) -> Option<f32> {
        let Plateau { level, ripple, flatness: evidence } = self.rippled;
        let flat = self.flat_level.map(|level| level * (1.0 - FLAT_SHARE));
        let rippled = level * (1.0 - LEAST_MARGIN - RIPPLES * ripple);
        let is_flat = flat.is_some() && self.flat_tops > 0;
        if evidence >= ENOUGH_EVIDENCE && !is_flat { Some(rippled) } else { flat }
    }

    fn watch_flat(&mut self, hops: &[f32], sign: f32, height: f32) -> bool {
        self.flat_level = self.flat_level.filter(|level| height <= level * (1.0 + FLAT_SHARE));
        if height == 0.0 || height < self.recent_peak {
            return false;
        }
        let is_at_ceiling =
            self.flat_level.is_some_and(|level| height >= level * (1.0 - FLAT_SHARE));
        let length = flat_length(hops, sign, height);
        if !is_at_ceiling && length >= 2 {
            (self.flat_level, self.flat_tops) = (Some(height), 0);
        }
        self.flat_tops = SURE_TOPS.min(self.flat_tops + usize::from(length >= 3));
        is_at_ceiling && self.flat_tops == SURE_TOPS
    }

    fn watch_rippled(&mut self, hops: &[f32], sign: f32, height: f32) -> bool {
        let Plateau { level, ripple, flatness: evidence } = &mut self.rippled;
        if *evidence > 0.0 && height > OVERSHOOT * *level {
            let over = hops.iter().filter(|&sample| sign * sample > OVERSHOOT * *level).count();
            if over as f32 > OVERSHOOT_HOPS * (hops.len() / 2) as f32 {
                *evidence = (*evidence / 2.0 - MOST_EVIDENCE_EACH).max(0.0);
            }
        }
        let peak = if *evidence > 0.0 { self.recent_peak.min(*level) } else { self.recent_peak };
        if height <= NEAR_PEAK_SHARE * peak {
            return false;
        }
        let Some(top) = plateau(hops, sign, height, ROUND_FLATNESS) else { return false };
        let weight = (top.flatness - ROUND_FLATNESS).min(MOST_EVIDENCE_EACH);
        if (top.level - *level).abs() > SAME_SHARE * *level {
            *evidence = (*evidence / 2.0 - weight).max(0.0);
            if *evidence > 0.0 {
                return false;
            }
        }
        let share = weight / (*evidence + weight);
        *level += share * (top.level - *level);
        *ripple += share * (top.ripple - *ripple);
        *evidence = MOST_EVIDENCE.min(*evidence + weight);
        *evidence >= 2.0 * ENOUGH_EVIDENCE
    }
}
