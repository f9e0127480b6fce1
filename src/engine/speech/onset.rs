//! At low latency the bands run ahead of the analysis, which would cut off the start of a word. So
//! without the network, a model is raised where the newest frame far outdoes it.

use super::prior::MAX_SNR;
use crate::dsp::band_kalman::BandModel;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::bands::History;
use crate::engine::grid::{BAND_DELAY_HOPS, BINS_PER_BAND, Grid, nominal_bin};

/// Averaged this far to either side, noise does not reach this many times its expected power.
const REACH_BANDS: usize = nominal_bin(500.0) / BINS_PER_BAND;
const ONSET_FACTOR: f32 = 4.0;
/// Swells of rumble would open these in pauses.
const RUMBLE_BANDS: usize = nominal_bin(750.0) / BINS_PER_BAND;

pub struct Onsets {
    /// The newest frame's power over the noise.
    seen: Row,
    expected: Row,
}

impl Onsets {
    pub fn new(grid: Grid) -> Self {
        Self { seen: Row::zeros(grid.bands()), expected: Row::zeros(grid.bands()) }
    }

    #[inline(always)]
    pub fn admit<S: Simd>(&mut self, simd: S, channels: &[History], model: &mut BandModel) {
        let snr = &mut model.acf[0].re;
        for at in vectors::<S>(snr.len()) {
            let mut power = Lanes::splat(simd, 0.0);
            for channel in channels {
                power = power + channel.frames[BAND_DELAY_HOPS].load(simd, at).norm_sqr();
            }
            let noise = model.noise.load(simd, at) * channels.len() as f32;
            self.seen.store(at, (power / noise).min(MAX_SNR));
            self.expected.store(at, snr.load(simd, at) + 1.0);
        }
        self.seen[..RUMBLE_BANDS].fill(0.0);
        self.seen.mirror();
        self.expected.mirror();
        for at in vectors::<S>(snr.len()) {
            let seen = self.seen.local_mean(simd, at, REACH_BANDS);
            let least = self.expected.local_mean(simd, at, REACH_BANDS) * ONSET_FACTOR;
            snr.store(at, snr.load(simd, at).max(seen - least));
        }
    }
}
