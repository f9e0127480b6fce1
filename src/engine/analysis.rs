//! Step 2: a fine power spectrum of the newest 32 ms.

use super::grid::{BAND_DELAY_HOPS, Grid, WINDOW_HOPS, nominal_bin};
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::windowed_fft::Periodogram;

/// Added to every power, so that it can be divided by and its logarithm taken.
pub const LEAST_POWER: f32 = 1e-30;
/// The broad spectrum is averaged over this distance to either side.
pub const BROAD_REACH_HZ: f32 = 62.5;

/// One channel's newest analysis window.
#[derive(Clone)]
pub struct History {
    samples: Vec<f32>,
    hop_samples: usize,
    /// Hops since the last one of digital silence.
    sounding_hops: usize,
}

impl History {
    pub fn new(grid: Grid) -> Self {
        Self {
            samples: vec![0.0; grid.window_samples()],
            hop_samples: grid.hop_samples,
            sounding_hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
        self.sounding_hops = 0;
    }

    /// Where the input goes.
    pub fn newest_hop(&mut self) -> &mut [f32] {
        &mut self.samples[(WINDOW_HOPS - 1) * self.hop_samples..]
    }

    /// The two hops that the filter bank takes now, or after `newer_hops` more.
    pub fn band_frame(&self, newer_hops: usize) -> &[f32] {
        &self.samples[(WINDOW_HOPS - BAND_DELAY_HOPS - 2 + newer_hops) * self.hop_samples..]
            [..2 * self.hop_samples]
    }

    /// Call when the newest hop is complete.
    pub fn note_silence(&mut self) {
        let is_sounding = self.newest_hop().iter().any(|&sample| sample != 0.0);
        self.sounding_hops = if is_sounding { WINDOW_HOPS.min(self.sounding_hops + 1) } else { 0 };
    }

    /// Makes room for another hop.
    pub fn advance(&mut self) {
        self.samples.copy_within(self.hop_samples.., 0);
    }
}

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

    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, channels: &[History]) {
        let share = (channels.len() as f32).recip();
        self.power.fill(LEAST_POWER);
        self.is_whole = false;
        for channel in channels {
            self.is_whole |= channel.sounding_hops == WINDOW_HOPS;
            self.periodogram.add(simd, &channel.samples, share, &mut self.power);
        }
        self.power.mirror();
        for at in vectors::<S>(self.power.len()) {
            self.broad.store(at, self.power.local_mean(simd, at, nominal_bin(BROAD_REACH_HZ)));
        }
    }
}
