//! Stage 2: a fine power spectrum of the newest 32 ms.

pub mod pitch;

use std::f32::consts::FRAC_PI_2;

use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::windowed_fft::{Periodogram, scaled_window};
use crate::engine::bands::History;
use crate::engine::grid::{Grid, nominal_bin};

/// Added to every power, so that it can be divided by and its logarithm taken.
pub const LEAST_POWER: f32 = 1e-30;
/// The broad spectrum is averaged over this distance to either side.
pub const BROAD_REACH_HZ: f32 = 62.5;
/// The recent window rises slowly, and falls within this share of its length.
const RECENT_FALL_SHARE: f32 = 0.15;

pub struct Analysis {
    recent_window: Vec<f32>,
    periodogram: Periodogram,
    /// The power of each bin, averaged over channels.
    pub power: Row,
    /// The power averaged over neighbouring bins too.
    pub broad: Row,
    /// The power through a window that leans to the newest samples. Only the network needs it.
    pub recent: Row,
    /// False while digital silence fills part of the window, when it says nothing of the noise.
    pub is_whole: bool,
}

impl Analysis {
    pub fn new(grid: Grid) -> Self {
        let weight = |at: usize| {
            let place = (at as f32 + 0.5) / grid.window_samples() as f32;
            let rise = (FRAC_PI_2 * place / (1.0 - RECENT_FALL_SHARE)).sin().powi(2);
            let fall = (FRAC_PI_2 * (1.0 - place) / RECENT_FALL_SHARE).sin();
            if place < 1.0 - RECENT_FALL_SHARE { rise } else { fall }
        };
        Self {
            recent_window: scaled_window((0..grid.window_samples()).map(weight).collect()),
            periodogram: Periodogram::new(grid.window_samples()),
            power: Row::zeros(grid.bins()),
            broad: Row::zeros(grid.bins()),
            recent: Row::zeros(grid.bins()),
            is_whole: false,
        }
    }

    pub fn update<S: Simd>(&mut self, simd: S, channels: &mut [History], with_recent: bool) {
        out_of_line!(simd, self.measure(simd, channels));
        if with_recent {
            out_of_line!(simd, self.measure_recent(simd, channels));
        }
    }

    #[inline(always)]
    fn measure_recent<S: Simd>(&mut self, simd: S, channels: &[History]) {
        let Self { periodogram, recent_window, recent, .. } = self;
        let share = (channels.len() as f32).recip();
        recent.fill(0.0);
        for channel in channels {
            periodogram.add_through(simd, recent_window, channel.window(), share, recent);
        }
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
            self.periodogram.swap_spectrum(&mut channel.spectra[1]);
        }
        self.power.mirror();
        for at in vectors::<S>(self.power.len()) {
            self.broad.store(at, self.power.local_mean(simd, at, nominal_bin(BROAD_REACH_HZ)));
        }
    }
}
