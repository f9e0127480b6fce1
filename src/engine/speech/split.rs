//! Roy's split between the voice's body and the bands above it.
//!
//! The consecutive mean square error (CMSE) of neighbouring groups of bands falls steeply across
//! the body and levels out above it. The split is where it first changes by less than a threshold.

use crate::dsp::row::Row;
use crate::dsp::units::db_to_power;
use crate::engine::analysis::{Analysis, LEAST_POWER};
use crate::engine::grid::{BINS_PER_BAND, Grid, nominal_bin};

const GROUP_HZ: f32 = 500.0;
const GROUP_BINS: usize = nominal_bin(GROUP_HZ);
const GROUP_BANDS: usize = GROUP_BINS / BINS_PER_BAND;
const MAX_GROUPS: usize = (8000.0 / GROUP_HZ) as usize;
const ENERGY_FOLLOW_S: f32 = 2.0;
/// The threshold leans by this share towards the present split, so that the split does not flutter.
const HYSTERESIS: f32 = 0.1;
const GLIDE_S: f32 = 0.05;

#[derive(Clone, Copy)]
pub struct CmseSplit {
    grid: Grid,
    energy_rate: f32,
    energy: [f32; MAX_GROUPS],
    depth: [f32; MAX_GROUPS],
    first_deep_group: usize,
}

impl CmseSplit {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            energy_rate: grid.rate(ENERGY_FOLLOW_S),
            energy: [LEAST_POWER; MAX_GROUPS],
            depth: [1.0; MAX_GROUPS],
            first_deep_group: 0,
        }
    }

    pub fn hz(&self) -> f32 {
        (self.first_deep_group * GROUP_BINS) as f32 * self.grid.bin_hz()
    }

    /// Sets the `depth` of each band: 0 below the split and 1 above it, gliding when it moves.
    #[inline(always)]
    pub fn update(&mut self, analysis: &Analysis, threshold_db: f32, depth: &mut Row) {
        self.follow(analysis, threshold_db);
        depth.fill(1.0);
        depth.chunks_mut(GROUP_BANDS).zip(self.depth).for_each(|(bands, value)| bands.fill(value));
    }

    /// Beyond the last band, all is above the split.
    #[inline(always)]
    pub fn depth_at(&self, bin: usize) -> f32 {
        let is_in_a_band = bin / BINS_PER_BAND < self.grid.bands();
        self.depth.get(bin / GROUP_BINS).copied().filter(|_| is_in_a_band).unwrap_or(1.0)
    }

    #[inline(always)]
    pub fn follow(&mut self, analysis: &Analysis, threshold_db: f32) {
        let (groups, _) = analysis.power.as_chunks::<GROUP_BINS>();
        if analysis.is_whole {
            for (energy, bins) in self.energy.iter_mut().zip(groups) {
                *energy += (bins.iter().sum::<f32>() - *energy) * self.energy_rate;
            }
        }
        self.first_deep_group =
            self.find(&self.energy[..groups.len().min(MAX_GROUPS)], threshold_db);

        let slope = self.grid.stride_s() / GLIDE_S;
        for (group, value) in self.depth.iter_mut().enumerate() {
            let change = if group >= self.first_deep_group { slope } else { -slope };
            *value = (*value + change).clamp(0.0, 1.0);
        }
    }

    fn find(&self, energy: &[f32], threshold_db: f32) -> usize {
        let to_move = db_to_power(threshold_db * (1.0 - HYSTERESIS));
        let to_stay = db_to_power(threshold_db * (1.0 + HYSTERESIS));
        let is_level = |(group, three): (usize, &[f32])| {
            // The bands are disjoint, so their powers add.
            let change = (three[0] + three[1]) / (three[1] + three[2]);
            change.max(change.recip())
                < if group == self.first_deep_group { to_stay } else { to_move }
        };
        energy.windows(3).enumerate().position(is_level).unwrap_or(energy.len() - 3)
    }
}
