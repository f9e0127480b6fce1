//! Step 2: a fine power spectrum of the newest 32 ms.

pub mod pitch;

use crate::dsp::dispatch::apart;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::windowed_fft::Periodogram;
use crate::engine::bands::History;
use crate::engine::grid::{Grid, nominal_bin};

/// Added to every power, so that it can be divided by and its logarithm taken.
pub const LEAST_POWER: f32 = 1e-30;
/// The broad spectrum is averaged over this distance to either side.
pub const BROAD_REACH_HZ: f32 = 62.5;

pub struct Analysis {
    periodogram: Periodogram,
    /// The power of each bin, averaged over channels.
    pub power: Row,
    /// The power averaged over neighbouring bins too.
    pub broad: Row,
    /// False while digital silence fills part of the window, when it says nothing of the noise.
    pub is_whole: bool,
}

impl Analysis {
    pub fn new(grid: Grid) -> Self {
        Self {
            periodogram: Periodogram::new(grid.window_samples()),
            power: Row::zeros(grid.bins()),
            broad: Row::zeros(grid.bins()),
            is_whole: false,
        }
    }

    pub fn update<S: Simd>(&mut self, simd: S, channels: &mut [History]) {
        apart!(simd, self.measure(simd, channels));
    }

    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, channels: &mut [History]) {
        let share = (channels.len() as f32).recip();
        self.power.fill(LEAST_POWER);
        self.is_whole = false;
        for channel in channels {
            self.is_whole |= channel.is_whole();
            self.periodogram.add(simd, channel.window(), share, &mut self.power);
            channel.spectra.swap(0, 1);
            channel.spectra[1].clone_from(self.periodogram.spectrum());
        }
        self.power.mirror();
        for at in vectors::<S>(self.power.len()) {
            self.broad.store(at, self.power.local_mean(simd, at, nominal_bin(BROAD_REACH_HZ)));
        }
    }
}
