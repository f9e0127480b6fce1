//! All that linked channels share.

use super::band_fit::HARMONIC_BANDS;
use super::grid::Grid;
use super::neural::NeuralPrior;
use super::noise::NoiseEstimate;
use super::prior::PriorHistory;
use super::split::CmseSplit;
use super::tracker::NoiseTracker;
use crate::dsp::band_kalman::{BandKalman, BandModel};

/// A group is known by its first channel.
#[derive(Clone)]
pub struct Group {
    pub tracker: NoiseTracker,
    pub noise: NoiseEstimate,
    pub prior: PriorHistory,
    pub neural: NeuralPrior,
    pub split: CmseSplit,
    pub model: BandModel,
    /// The order that `model` was fitted with. A new setting waits for the next fit.
    pub lpc_order: usize,
    pub kalman: BandKalman,
}

impl Group {
    pub fn new(grid: Grid) -> Self {
        Self {
            tracker: NoiseTracker::new(grid),
            noise: NoiseEstimate::new(grid),
            prior: PriorHistory::new(grid),
            neural: NeuralPrior::new(grid),
            split: CmseSplit::new(grid),
            model: BandModel::new(grid.bands()),
            lpc_order: 1,
            kalman: BandKalman::new(grid.bands(), HARMONIC_BANDS),
        }
    }

    /// Unlike a derived `clone_from`, this does not allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.tracker.copy_from(&other.tracker);
        self.noise.copy_from(&other.noise);
        self.prior.copy_from(&other.prior);
        self.neural.copy_from(&other.neural);
        (self.split, self.lpc_order) = (other.split, other.lpc_order);
        self.model.copy_from(&other.model);
        self.kalman.copy_from(&other.kalman);
    }
}
