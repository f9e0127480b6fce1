//! The room's tail without the network, after Lebart, Boucher and Denbigh: a decaying sum of the
//! voice so far.

use super::Estimate;
use super::points::{POINTS, Points, pooled, spread};
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::Grid;

/// The time constant of a tail that takes half a second to fall by 60 dB.
const DECAY_S: f32 = 0.036;
const TAIL_SHARE: f32 = 0.3;
const LEAST_DIRECT_SHARE: f32 = 0.01;

#[derive(Clone, Copy)]
pub struct Tail {
    rate: f32,
    late: Points,
}

impl Tail {
    pub fn new(grid: Grid) -> Self {
        Self { rate: grid.rate(DECAY_S), late: [LEAST_POWER; POINTS] }
    }

    /// Sets the estimate's direct share.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, power: &Row, estimate: &mut Estimate) {
        let (power, mut shares) = (pooled(power), [0.0; POINTS]);
        for at in vectors::<S>(POINTS) {
            let power = Lanes::load(simd, &power, at) + LEAST_POWER;
            let late = Lanes::load(simd, &self.late, at);
            (1.0 - late * TAIL_SHARE / power).max(LEAST_DIRECT_SHARE).store(&mut shares, at);
            late.towards(power, self.rate).store(&mut self.late, at);
        }
        spread(&shares, &mut estimate.direct_share);
    }
}
