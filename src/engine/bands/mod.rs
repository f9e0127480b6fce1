//! Step 1: the input becomes complex bands. In the end, estimated bands become samples again.

mod history;

pub use history::History;

use super::grid::Grid;
use crate::dsp::band_kalman::BandState;
use crate::dsp::dispatch::apart;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::Simd;

pub struct Bank(FilterBank);

impl Bank {
    pub fn new(grid: Grid) -> Self {
        Self(FilterBank::new(grid.hop_samples))
    }

    pub fn split<S: Simd>(&mut self, simd: S, histories: &[History], bands: &mut [BandState]) {
        apart!(simd, {
            for (history, bands) in histories.iter().zip(bands) {
                self.0.split(simd, history.band_frame(0), &mut bands.observed);
            }
        });
    }

    pub fn join<S: Simd>(&mut self, simd: S, bands: &[BandState], outputs: &mut [Vec<f32>]) {
        apart!(simd, {
            for (bands, output) in bands.iter().zip(outputs) {
                self.0.join(simd, bands.smoothed(), output);
            }
        });
    }
}
