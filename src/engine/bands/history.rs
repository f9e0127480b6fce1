//! The input that the bands and the analysis are taken from.

use crate::dsp::state::clone_in_place;
use crate::engine::grid::{BAND_DELAY_HOPS, Grid, WINDOW_HOPS};

/// One channel's newest analysis window.
pub struct History {
    samples: Vec<f32>,
    hop_samples: usize,
    /// Hops since the last one of digital silence.
    sounding_hops: usize,
}
clone_in_place!(History { samples, hop_samples, sounding_hops });

impl History {
    pub fn new(grid: Grid) -> Self {
        Self {
            samples: vec![0.0; grid.window_samples()],
            hop_samples: grid.hop_samples,
            sounding_hops: 0,
        }
    }

    pub fn window(&self) -> &[f32] {
        &self.samples
    }

    /// Whether no hop of the window is digital silence.
    pub fn is_whole(&self) -> bool {
        self.sounding_hops == WINDOW_HOPS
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
