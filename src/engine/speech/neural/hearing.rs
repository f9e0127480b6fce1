//! From a group's input to the network's features.

use super::features::Features;
use super::spectra::SpectraMeter;
use crate::dsp::dispatch::apart;
use crate::dsp::lanes::Simd;
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::Settings;
use crate::engine::grid::{BINS_PER_BAND, Grid};
use crate::engine::speech::Heard;
use crate::engine::speech::points::{EDGES, Points};
use crate::engine::speech::split::CmseSplit;

pub struct Hearing {
    pub features: Features,
    /// The network is trained through the filter at its defaults, and knows of no other split.
    /// That leaves the control its effect.
    default_split: CmseSplit,
    pub default_depth: Row,
}
clone_in_place!(Hearing { features, default_split, default_depth });

impl Hearing {
    pub fn new(grid: Grid) -> Self {
        let (default_split, default_depth) = (CmseSplit::new(grid), Row::zeros(grid.bands()));
        Self { features: Features::new(grid), default_split, default_depth }
    }

    /// Call on every hop.
    pub fn update<S: Simd>(&mut self, simd: S, heard: Heard, meter: &mut SpectraMeter) {
        apart!(simd, self.features.hear_frame(meter.frame_power(simd, heard.histories)));
        if heard.starts_step {
            let threshold_db = Settings::default().cmse_threshold_db;
            apart!(simd, {
                self.default_split.update(heard.analysis, threshold_db, &mut self.default_depth);
                let spectra = meter.measure(simd, heard.histories, heard.analysis);
                self.features.update(simd, &spectra, &depth_by_point(&self.default_depth));
            });
        }
    }
}

/// Beyond the last band all is above the split.
#[inline(always)]
pub fn depth_by_point(bands: &[f32]) -> Points {
    std::array::from_fn(|point| bands.get(EDGES[point] / BINS_PER_BAND).copied().unwrap_or(1.0))
}
