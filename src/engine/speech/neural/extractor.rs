//! From a group's input to the network's features.

use super::features::Features;
use super::spectra::SpectraMeter;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::grid::{BINS_PER_BAND, Grid};
use crate::engine::speech::HopInput;
use crate::engine::speech::points::{EDGES, Points};
use crate::engine::speech::split::CmseSplit;

/// The CMSE threshold that the network was trained at.
const TRAINED_THRESHOLD_DB: f32 = 2.0;

pub struct FeatureExtractor {
    pub features: Features,
    /// The network is trained through the filter at its defaults, and knows of no other split.
    /// That leaves the control its effect.
    default_split: CmseSplit,
    pub default_depth: Row,
}
clone_in_place!(FeatureExtractor { features, default_split, default_depth });

impl FeatureExtractor {
    pub fn new(grid: Grid) -> Self {
        let (default_split, default_depth) = (CmseSplit::new(grid), Row::zeros(grid.bands()));
        Self { features: Features::new(grid), default_split, default_depth }
    }

    /// Call on every hop.
    pub fn update<S: Simd>(&mut self, simd: S, input: HopInput, meter: &mut SpectraMeter) {
        out_of_line!(simd, self.features.push_frame(meter.frame_power(simd, input.histories)));
        if input.starts_stride {
            let threshold_db = TRAINED_THRESHOLD_DB;
            out_of_line!(simd, {
                self.default_split.update(input.analysis, threshold_db, &mut self.default_depth);
                let spectra = meter.measure(simd, input.histories, input.analysis);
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
