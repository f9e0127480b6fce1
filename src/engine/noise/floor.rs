//! Minimum statistics, after Martin, with a check that the minimum is a floor of noise.

use crate::dsp::lanes::{Lanes, Simd};
use crate::dsp::minimum::RunningMinimum;
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::grid::Grid;

/// Noise rests near its minimum, while unbroken speech only dips there. So the minimum counts only
/// in bins that have lately spent this share of the time within this factor of it.
const RESTING_SHARE: f32 = 0.65;
const RESTING_FACTOR: f32 = 3.0;
const RESTING_FOLLOW_S: f32 = 0.4;

pub struct FloorDesign {
    pub follow_s: f32,
    pub block_s: f32,
    pub blocks: usize,
    /// The noise's mean over its minimum, on the low side.
    pub bias: f32,
}

pub struct FloorReading<S: Simd> {
    /// The power, smoothed over time.
    pub smoothed: Lanes<S>,
    pub minimum: Lanes<S>,
    /// What the noise is at least, or 0 where that is not known.
    pub floor: Lanes<S>,
}

pub struct Floor {
    follow_rate: f32,
    resting_rate: f32,
    bias: f32,
    smoothed: Row,
    resting: Row,
    pub window: RunningMinimum,
}
clone_in_place!(Floor { follow_rate, resting_rate, bias, smoothed, resting, window });

impl Floor {
    pub fn new(grid: Grid, design: FloorDesign) -> Self {
        Self {
            follow_rate: grid.rate(design.follow_s),
            resting_rate: grid.rate(RESTING_FOLLOW_S),
            bias: design.bias,
            smoothed: Row::template(grid.bins(), 0.0),
            resting: Row::template(grid.bins(), 1.0),
            window: RunningMinimum::new(grid.bins(), design.blocks, grid.strides(design.block_s)),
        }
    }

    /// The share of the time that the bins at `at` have lately spent near their minimum.
    #[inline(always)]
    pub fn resting<S: Simd>(&self, simd: S, at: usize) -> Lanes<S> {
        self.resting.load(simd, at)
    }

    pub fn smoothed(&self) -> &Row {
        &self.smoothed
    }

    pub fn start_from(&mut self, power: &Row) {
        self.smoothed.clone_from(power);
    }

    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, at: usize, power: Lanes<S>) -> FloorReading<S> {
        let smoothed = self.smoothed.load(simd, at).towards(power, self.follow_rate);
        self.smoothed.store(at, smoothed);
        let minimum = self.window.observe(simd, at, smoothed);
        // Not quite 0, or a long decay would reach denormal numbers.
        let is_resting = smoothed.if_above(minimum * RESTING_FACTOR, 1e-6, 1.0);
        let resting = self.resting.load(simd, at).towards(is_resting, self.resting_rate);
        self.resting.store(at, resting);
        FloorReading {
            smoothed,
            minimum,
            floor: resting.if_above(RESTING_SHARE, minimum * self.bias, 0.0),
        }
    }
}
