//! The power of the bleed that subtraction leaves: mostly the room's tail, and all of it just after
//! a talker has moved.

use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::grid::Grid;

/// The residue is a sum of the talker's power, smoothed over each of these times.
const DECAYS_S: [f32; 3] = [0.008, 0.05, 0.2];
/// Their first strengths, over the power that the whole path carries.
const FIRST_SHARES: [f32; 3] = [0.3, 0.4, 0.1];
/// No strength leaves this range, likewise.
const LEAST_SHARE: f32 = 1e-3;
const MOST_SHARE: f32 = 8.0;
const FOLLOW_S: f32 = 0.3;
/// What exceeds the residue by more than this is likelier the microphone's own talker.
const MOST_SURPRISE: f32 = 4.0;
/// Times any strength, this is still a normal number.
const LEAST_TAIL: f32 = 1e-27;

/// A talker's power by band, smoothed.
pub struct Tails {
    powers: [Row; DECAYS_S.len()],
    rates: [f32; DECAYS_S.len()],
}

impl Tails {
    pub fn new(grid: Grid) -> Self {
        Self {
            powers: DECAYS_S.map(|_| Row::zeros(grid.bands())),
            rates: DECAYS_S.map(|decay_s| 1.0 - (-grid.hop_s() / decay_s).exp()),
        }
    }

    pub fn clear(&mut self) {
        self.powers.iter_mut().for_each(|row| row.fill(0.0));
    }

    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, at: usize, power: Lanes<S>) {
        for (row, rate) in self.powers.iter_mut().zip(self.rates) {
            row.store(at, row.load(simd, at).towards(power + LEAST_TAIL, rate));
        }
    }
}

/// How strongly each of a talker's [`Tails`] is left in another microphone.
pub struct Strengths {
    rows: [Row; DECAYS_S.len()],
    rate: f32,
}

impl Strengths {
    pub fn new(grid: Grid) -> Self {
        Self { rows: DECAYS_S.map(|_| Row::zeros(grid.bands())), rate: grid.hop_s() / FOLLOW_S }
    }

    pub fn start(&mut self, power_ratio: f32) {
        for (row, share) in self.rows.iter_mut().zip(FIRST_SHARES) {
            row.fill(share * power_ratio);
        }
    }

    /// Adds `share` of this path's residue to `sums`.
    #[inline(always)]
    pub fn add_residue<S: Simd>(&self, simd: S, tails: &Tails, share: f32, sums: &mut Row) {
        for at in vectors::<S>(sums.len()) {
            let mut sum = sums.load(simd, at);
            for (strength, tail) in self.rows.iter().zip(&tails.powers) {
                sum = (strength.load(simd, at) * share).mul_add(tail.load(simd, at), sum);
            }
            sums.store(at, sum);
        }
    }

    /// Each strength answers for its share of the miss, as in expectation maximisation.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        tails: &Tails,
        (power, expected): (&Row, &Row),
        power_ratio: f32,
    ) {
        for at in vectors::<S>(power.len()) {
            let scale = 1.0 / expected.load(simd, at);
            let step = ((power.load(simd, at) * scale).min(MOST_SURPRISE) - 1.0) * self.rate;
            for (row, tail) in self.rows.iter_mut().zip(&tails.powers) {
                let strength = row.load(simd, at);
                let share = (strength * tail.load(simd, at) * scale).min(1.0);
                let moved = (share * step).mul_add(strength, strength);
                row.store(at, moved.max(LEAST_SHARE * power_ratio).min(MOST_SHARE * power_ratio));
            }
        }
    }
}
