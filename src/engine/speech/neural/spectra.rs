//! What the newest 32 ms hold at each point, averaged over a group's channels.

use std::f32::consts::TAU;

use crate::dsp::complex::{ComplexLanes, ComplexRow};
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::sum::sum_of;
use crate::engine::analysis::Analysis;
use crate::engine::bands::History;
use crate::engine::grid::{Grid, STRIDE_HOPS, WINDOW_HOPS, nominal_bin};
use crate::engine::speech::points::{COVERED_BINS, Points, pooled, pooled_bands};

/// The level of the whole is taken below this, so that it is the same at most sample rates.
const LEVEL_BINS: usize = nominal_bin(8000.0);

pub struct Spectra {
    pub mean_power: f32,
    pub is_whole: bool,
    pub power: Points,
    pub broad: Points,
    pub recent: Points,
    /// Both parts of the spectrum times the last stride's conjugate, less the turn of a bin's own
    /// frequency. Its angle tells how far a harmonic lies from the bin.
    pub advance: [Points; 2],
}

/// Holds no signal between calls, so that groups can share it.
pub struct SpectraMeter {
    own_turn: ComplexRow,
    advance: ComplexRow,
    frame: Row,
}

impl SpectraMeter {
    pub fn new(grid: Grid) -> Self {
        let bins = grid.bins().min(COVERED_BINS);
        let angle =
            |bin: usize| TAU * (bin * STRIDE_HOPS % WINDOW_HOPS) as f32 / WINDOW_HOPS as f32;
        Self {
            own_turn: ComplexRow {
                re: Row::from_fn(bins, |bin| angle(bin).cos()),
                im: Row::from_fn(bins, |bin| angle(bin).sin()),
            },
            advance: ComplexRow::zeros(bins),
            frame: Row::zeros(grid.bands()),
        }
    }

    /// The power in the bank's newest frame.
    #[inline(always)]
    pub fn frame_power<S: Simd>(&mut self, simd: S, channels: &[History]) -> Points {
        let share = (channels.len() as f32).recip();
        self.frame.fill(0.0);
        for History { frames: [.., newest], .. } in channels {
            for at in vectors::<S>(self.frame.len()) {
                let power = newest.load(simd, at).norm_sqr();
                self.frame.store(at, power.mul_add(share, self.frame.load(simd, at)));
            }
        }
        pooled_bands(&self.frame)
    }

    #[inline(always)]
    pub fn measure<S: Simd>(
        &mut self,
        simd: S,
        channels: &[History],
        analysis: &Analysis,
    ) -> Spectra {
        let share = (channels.len() as f32).recip();
        self.advance.clear();
        for channel in channels {
            let [earlier, newest] = &channel.spectra;
            for at in vectors::<S>(self.advance.re.len()) {
                let turn = self.own_turn.load(simd, at).scaled(share);
                let expected = ComplexLanes::zero(simd).plus_product(earlier.load(simd, at), turn);
                let sum = self.advance.load(simd, at);
                self.advance.store(at, sum.plus_conj_product(newest.load(simd, at), expected));
            }
        }
        let level_bins = LEVEL_BINS.min(analysis.power.len());
        Spectra {
            mean_power: sum_of(&analysis.power[..level_bins], |power| power) / LEVEL_BINS as f32,
            is_whole: analysis.is_whole,
            power: pooled(&analysis.power),
            broad: pooled(&analysis.broad),
            recent: pooled(&analysis.recent),
            advance: [pooled(&self.advance.re), pooled(&self.advance.im)],
        }
    }
}
