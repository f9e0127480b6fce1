//! Notices an "s". The network was trained on few with much treble, and may take one for noise.

use std::ops::Range;

use super::features::Powers;
use super::points::{POINTS, mean, point_at};
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::Grid;

const TREBLE_POINTS: Range<usize> = point_at(5000.0)..POINTS;
const MIDDLE_POINTS: Range<usize> = point_at(1250.0)..point_at(3000.0);
/// The treble must have this many times the power of the noise, and of the middle.
const OVER_NOISE: f32 = 4.0;
const OVER_MIDDLE: f32 = 2.0;
/// A click's short frames differ by more than this factor.
const EVEN_FACTOR: f32 = 5.0;
/// A click's echo is even too, but has less than this share of the recent peak's power.
const SHARE_OF_PEAK: f32 = 0.15;
const PEAK_FALL_S: f32 = 0.1;

#[derive(Clone, Copy)]
pub struct Sibilance {
    fall_rate: f32,
    peak: f32,
    pub is_heard: bool,
}

impl Sibilance {
    pub fn new(grid: Grid) -> Self {
        Self { fall_rate: grid.rate(PEAK_FALL_S), peak: LEAST_POWER, is_heard: false }
    }

    /// A sibilant starts when the treble is both bright and steady, and lasts while it is bright.
    #[inline(always)]
    pub fn observe(&mut self, powers: &Powers) {
        let [treble, noise] = [&powers.window, &powers.noise].map(|all| mean(&all[TREBLE_POINTS]));
        let middle = mean(&powers.window[MIDDLE_POINTS]) - mean(&powers.noise[MIDDLE_POINTS]);
        let is_bright = treble > OVER_NOISE * noise && treble - noise > OVER_MIDDLE * middle;

        let shorts = powers.shorts.each_ref().map(|all| mean(&all[TREBLE_POINTS]));
        let loudest = shorts.into_iter().fold(LEAST_POWER, f32::max);
        let softest = shorts.into_iter().fold(loudest, f32::min);
        self.peak = loudest.max(self.peak * (1.0 - self.fall_rate));
        let is_steady = softest * EVEN_FACTOR > loudest && softest > SHARE_OF_PEAK * self.peak;
        self.is_heard = is_bright && (is_steady || self.is_heard);
    }
}
