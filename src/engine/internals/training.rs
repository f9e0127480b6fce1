//! The network's features and shapes, and the filter's constants, for the trainer.

use std::slice::from_mut;

use pulp::{Arch, WithSimd};

use crate::dsp::band_kalman::BandState;
pub use crate::dsp::band_kalman::{MAX_ORDER, MAX_REFIT_SNR, REFIT_RATE, WHITE_SHARE};
use crate::dsp::lanes::Simd;
use crate::dsp::row::Row;
pub use crate::dsp::units::db_to_nepers;
use crate::engine::Settings;
use crate::engine::analysis::Analysis;
use crate::engine::bands::{Bank, History};
use crate::engine::grid::Grid;
use crate::engine::sample::usable;
use crate::engine::speech::HopInput;
use crate::engine::speech::band_fit::{HARMONIC_BANDS, weight};
pub use crate::engine::speech::neural::LEAST_LOG_SNR;
use crate::engine::speech::neural::features::Features;
pub use crate::engine::speech::neural::features::{
    FEATURES, NEPERS_PER_UNIT, POSTERIOR, RECENT, SHORT, SHORT_FRAMES,
};
pub use crate::engine::speech::neural::network::gather_by_chunk;
use crate::engine::speech::neural::spectra::SpectraMeter;
pub use crate::engine::speech::neural::weights::{
    CHUNK_POINTS, CHUNKS, CONTEXT, HIDDEN, PARTS, RESULTS, SEEN, SQUEEZED, WIDTH,
};
pub use crate::engine::speech::points::{EDGES, POINTS, Points, point_of};
pub use crate::engine::speech::prior::MAX_SNR;
use crate::engine::speech::split::CmseSplit;

/// The bands whose Kalman filter the network is trained through.
pub const TRAINED_BANDS: usize = HARMONIC_BANDS;

/// Both parts of the weight in a band's autocorrelation of a bin at `distance` above its centre.
pub fn band_weight(lag: usize, distance: usize) -> (f32, f32) {
    let weight = weight(lag, distance);
    (weight.re, weight.im)
}

/// What the engine has found by the end of a stride, without the network.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Stride {
    pub features: [Points; FEATURES],
    /// The feature of the frame that comes with the second hop.
    pub next_short: Points,
    pub power: Points,
    pub depth: [f32; TRAINED_BANDS],
}

/// Fills `strides` from mono `input`, whose second hop starts the first stride.
pub fn extract(sample_rate_hz: u32, settings: &Settings, input: &[f32], strides: &mut [Stride]) {
    Arch::new().dispatch(Extraction(Grid::new(sample_rate_hz), settings, input, strides));
}

struct Extraction<'a>(Grid, &'a Settings, &'a [f32], &'a mut [Stride]);

impl WithSimd for Extraction<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(grid, settings, input, strides) = self;
        let (mut history, mut bands) =
            (History::new(grid).clone(), BandState::new(grid.bands(), HARMONIC_BANDS).clone());
        let (mut bank, mut analysis) = (Bank::new(grid), Analysis::new(grid));
        let (mut meter, mut features) = (SpectraMeter::new(grid), Features::new(grid));
        let (mut split, mut depth) = (CmseSplit::new(grid), Row::zeros(grid.bands()));
        let mut strides = strides.iter_mut();
        for (index, hop) in input.chunks_exact(grid.hop_samples).enumerate() {
            history.newest_hop().iter_mut().zip(hop).for_each(|(to, &from)| *to = usable(from));
            history.take_in();
            let (histories, starts_stride) = (from_mut(&mut history), index % 2 == 1);
            bank.split(simd, histories, from_mut(&mut bands));
            if starts_stride {
                analysis.update(simd, histories, true);
                split.update(&analysis, settings.cmse_threshold_db, &mut depth);
            }
            let hop = HopInput { starts_stride, histories, analysis: &analysis };
            features.extract(simd, hop, &mut meter, settings.sensitivity_db);
            if index > 0
                && !starts_stride
                && let Some(stride) = strides.next()
            {
                *stride = Stride {
                    features: features.values,
                    next_short: features.newest_short(simd),
                    power: *features.power(),
                    depth: std::array::from_fn(|band| depth.get(band).copied().unwrap_or(1.0)),
                };
            }
            history.advance();
        }
    }
}
