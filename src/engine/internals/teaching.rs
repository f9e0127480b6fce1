//! The network's features and shapes, and the filter's constants, for the trainer.

use std::slice::from_mut;

use pulp::{Arch, WithSimd};

use crate::dsp::band_kalman::BandState;
pub use crate::dsp::band_kalman::{MAX_REFIT_SNR, REFIT_RATE, WHITE_SHARE};
use crate::dsp::lanes::Simd;
use crate::engine::analysis::Analysis;
use crate::engine::bands::{Bank, History};
use crate::engine::grid::Grid;
use crate::engine::mix::usable;
use crate::engine::speech::band_fit::{HARMONIC_BANDS, weight};
pub use crate::engine::speech::neural::LEAST_LOG_SNR;
pub use crate::engine::speech::neural::features::{
    FEATURES, NEPERS_PER_UNIT, POSTERIOR, RECENT, SHORT,
};
use crate::engine::speech::neural::hearing::Hearing;
pub use crate::engine::speech::neural::network::seen_by_chunks;
use crate::engine::speech::neural::spectra::SpectraMeter;
pub use crate::engine::speech::neural::weights::{
    CHUNK_POINTS, CHUNKS, CONTEXT, HIDDEN, PARTS, RESULTS, SEEN, SQUEEZED, WIDTH,
};
pub use crate::engine::speech::points::{EDGES, POINTS, Points, point_of};
pub use crate::engine::speech::prior::MAX_SNR;

/// The bands whose Kalman filter the network is trained through.
pub const TAUGHT_BANDS: usize = HARMONIC_BANDS;

/// Both parts of the weight in a band's autocorrelation of a bin at `distance` above its centre.
pub fn band_weight(lag: usize, distance: usize) -> (f32, f32) {
    let weight = weight(lag, distance);
    (weight.re, weight.im)
}

/// What the engine has found by the end of a step, without the network.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Heard {
    pub features: [Points; FEATURES],
    /// The feature of the frame that comes with the second hop.
    pub next_short: Points,
    pub power: Points,
    pub depth: [f32; TAUGHT_BANDS],
}

/// Fills `steps` from mono `input`, whose second hop starts the first step.
pub fn hear(sample_rate_hz: u32, input: &[f32], steps: &mut [Heard]) {
    Arch::new().dispatch(Listener(Grid::new(sample_rate_hz), input, steps));
}

struct Listener<'a>(Grid, &'a [f32], &'a mut [Heard]);

impl WithSimd for Listener<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(grid, input, steps) = self;
        let (mut history, mut bands) =
            (History::new(grid).clone(), BandState::new(grid.bands(), HARMONIC_BANDS).clone());
        let (mut bank, mut analysis) = (Bank::new(grid), Analysis::new(grid));
        let (mut meter, mut hearing) = (SpectraMeter::new(grid), Hearing::new(grid));
        let mut steps = steps.iter_mut();
        for (index, hop) in input.chunks_exact(grid.hop_samples).enumerate() {
            history.newest_hop().iter_mut().zip(hop).for_each(|(to, &from)| *to = usable(from));
            history.take_in();
            let (histories, starts_step) = (from_mut(&mut history), index % 2 == 1);
            bank.split(simd, histories, from_mut(&mut bands));
            if starts_step {
                analysis.update(simd, histories, true);
            }
            let heard =
                crate::engine::speech::Heard { starts_step, histories, analysis: &analysis };
            hearing.update(simd, heard, &mut meter);
            if index > 0
                && !starts_step
                && let Some(step) = steps.next()
            {
                *step = Heard {
                    features: hearing.features.values,
                    next_short: hearing.features.newest_short(simd),
                    power: *hearing.features.power(),
                    depth: std::array::from_fn(|band| {
                        hearing.default_depth.get(band).copied().unwrap_or(1.0)
                    }),
                };
            }
            history.advance();
        }
    }
}
