//! Step 5: a Kalman smoother estimates the speech in each band.

use super::Settings;
use super::grid::Grid;
use super::speech::{HARMONIC_BANDS, Speech};
use crate::dsp::band_kalman::{BandKalman, BandState, Passes};
use crate::dsp::lanes::Simd;
use crate::dsp::state::clone_in_place;

/// The filter of one group of channels.
pub struct Smoother {
    voice: BandKalman,
}
clone_in_place!(Smoother { voice });

impl Smoother {
    pub fn new(grid: Grid) -> Self {
        Self { voice: BandKalman::new(grid.bands(), HARMONIC_BANDS) }
    }

    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        speech: &Speech,
        bands: &mut [BandState],
    ) {
        let Settings { iterations, robust_gain: robust, .. } = *settings;
        let passes = Passes { order: speech.lpc_order, iterations, robust };
        self.voice.step(simd, &speech.model, passes, bands);
    }
}
