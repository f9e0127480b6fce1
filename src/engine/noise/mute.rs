//! Notices when the room comes back after a mute that was not digital silence.
//!
//! The estimate has followed the mute down. Left there, it would take all that comes for a voice.

use std::ops::Range;

use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::dsp::units::db_to_power;
use crate::engine::grid::{Grid, nominal_bin};

/// A mute moves this share of the bins by this factor, which is 15 dB.
const MOVED_SHARE: f32 = 0.85;
const MOVED_FACTOR: f32 = 32.0;
/// Both are whole numbers of vectors at every width. The wide range reaches past a note's harmonics.
const NARROW_BINS: Range<usize> = nominal_bin(125.0)..nominal_bin(3625.0);
const WIDE_BINS: Range<usize> = nominal_bin(125.0)..nominal_bin(7125.0);
/// The estimate is remembered at this interval. The memory fades slowly, and not at all in a mute.
const REMEMBER_EVERY_S: f32 = 0.2;
const FADE_DB_PER_S: f32 = 2.0;
/// After this long, the quiet is the room's own.
const LONGEST_MUTE_S: f32 = 12.0;
/// A voice alone dips to the estimate sooner than this.
const RISE_S: f32 = 1.0;
/// What is restored stays under this many times the least power since the rise.
const RESTORED_FACTOR: f32 = 6.0;
/// With nothing to restore, the bins must also have spent this share of the time within this
/// factor of that least power, as they do on noise and not in clean speech.
const RESTING_SHARE: f32 = 0.4;
const RESTING_FACTOR: f32 = 3.0;
/// The smoothed power takes this long to arrive, and the least power to mean anything.
const ARRIVAL_S: f32 = 0.15;
const RESTING_FROM_S: f32 = 0.5;

pub struct Mute {
    grid: Grid,
    remembered: Row,
    until_remembering_s: f32,
    muted_s: f32,
    risen_s: f32,
    least: Row,
    /// For how much of the rise the average bin has rested.
    rested_s: f32,
}
clone_in_place!(Mute { grid, remembered, until_remembering_s, muted_s, risen_s, least, rested_s });

impl Mute {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            remembered: Row::template(grid.bins(), 0.0),
            until_remembering_s: 0.0,
            muted_s: 0.0,
            risen_s: 0.0,
            least: Row::template(grid.bins(), 0.0),
            rested_s: 0.0,
        }
    }

    /// The least power since the last rise.
    pub fn least(&self) -> &Row {
        &self.least
    }

    /// Takes the smoothed power, and restores `noise` when a mute ends. Returns whether the stream
    /// has been muted from its start instead, so that the estimate must begin again.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, power: &Row, noise: &mut Row) -> bool {
        let (stride_s, is_muted) = (self.grid.stride_s(), self.muted_s > 0.0);
        let fits = WIDE_BINS.end <= noise.len();
        let bins = if is_muted || !fits { NARROW_BINS } else { WIDE_BINS };
        if share_above(simd, power, noise, MOVED_FACTOR, bins.clone()) < MOVED_SHARE {
            (self.risen_s, self.rested_s) = (0.0, 0.0);
            self.remember(simd, noise);
            return false;
        }
        self.risen_s += stride_s;
        if self.risen_s < ARRIVAL_S {
            self.least.clone_from(power);
        }
        for at in vectors::<S>(noise.len()) {
            self.least.store(at, self.least.load(simd, at).min(power.load(simd, at)));
        }
        if self.risen_s > RESTING_FROM_S {
            let resting = 1.0 - share_above(simd, power, &self.least, RESTING_FACTOR, bins);
            self.rested_s += resting * stride_s;
        }
        if self.risen_s < RISE_S {
            return false;
        }
        if is_muted {
            for at in vectors::<S>(noise.len()) {
                let most = self.least.load(simd, at) * RESTORED_FACTOR;
                noise.store(at, self.remembered.load(simd, at).min(most).max(noise.load(simd, at)));
            }
        } else if self.rested_s < RESTING_SHARE * (self.risen_s - RESTING_FROM_S) {
            return false;
        }
        (self.muted_s, self.risen_s, self.rested_s) = (0.0, 0.0, 0.0);
        !is_muted
    }

    #[inline(always)]
    fn remember<S: Simd>(&mut self, simd: S, noise: &Row) {
        self.until_remembering_s -= self.grid.stride_s();
        if self.until_remembering_s > 0.0 {
            return;
        }
        self.until_remembering_s = REMEMBER_EVERY_S;
        let fallen = share_above(simd, &self.remembered, noise, MOVED_FACTOR, NARROW_BINS);
        self.muted_s = if fallen < MOVED_SHARE { 0.0 } else { self.muted_s + REMEMBER_EVERY_S };
        let kept = match self.muted_s {
            0.0 => db_to_power(-FADE_DB_PER_S * REMEMBER_EVERY_S),
            ..LONGEST_MUTE_S => 1.0,
            _ => 0.0,
        };
        for at in vectors::<S>(noise.len()) {
            let faded = self.remembered.load(simd, at) * kept;
            self.remembered.store(at, faded.max(noise.load(simd, at)));
        }
    }
}

/// The share of the bins in which one row exceeds `factor` times the other.
#[inline(always)]
fn share_above<S: Simd>(simd: S, row: &Row, other: &Row, factor: f32, bins: Range<usize>) -> f32 {
    let mut count = Lanes::splat(simd, 0.0);
    for at in vectors::<S>(bins.len()).map(|offset| bins.start + offset) {
        count = count + row.load(simd, at).if_above(other.load(simd, at) * factor, 1.0, 0.0);
    }
    count.sum() / bins.len() as f32
}
