//! What is kept of a channel's input, for the bands and the analysis.

use std::ops::Range;

use super::offset::Offset;
use crate::dsp::complex::ComplexRow;
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::grid::{BAND_DELAY_HOPS, Grid, WINDOW_HOPS};
use crate::engine::sample::usable;

pub struct History {
    /// Twice a window, so that it can slide for a while before it is moved back.
    samples: Row,
    window_start: usize,
    hop_samples: usize,
    /// Hops since the last one of digital silence.
    sounding_hops: usize,
    /// How many of the frames that wait were split before their samples were mended.
    stale_frames: usize,
    offset: Offset,
    /// The bank's newest frames, oldest first.
    pub frames: [ComplexRow; BAND_DELAY_HOPS + 1],
    /// The last stride's analysis, and this one's.
    pub spectra: [ComplexRow; 2],
}
clone_in_place!(History {
    samples,
    window_start,
    hop_samples,
    sounding_hops,
    stale_frames,
    offset,
    frames,
    spectra
});

impl History {
    pub fn new(grid: Grid) -> Self {
        Self {
            samples: Row::template(2 * grid.window_samples(), 0.0),
            window_start: 0,
            hop_samples: grid.hop_samples,
            sounding_hops: 0,
            stale_frames: 0,
            offset: Offset::new(grid),
            frames: std::array::from_fn(|_| ComplexRow::template(grid.bands())),
            spectra: std::array::from_fn(|_| ComplexRow::template(grid.bins())),
        }
    }

    /// The newest analysis window.
    pub fn window(&self) -> &[f32] {
        &self.samples[self.newest(WINDOW_HOPS)]
    }

    #[inline(always)]
    fn newest(&self, hops: usize) -> Range<usize> {
        let end = self.window_start + WINDOW_HOPS * self.hop_samples;
        end - hops * self.hop_samples..end
    }

    /// Whether no hop of the window is digital silence.
    pub fn is_whole(&self) -> bool {
        self.sounding_hops == WINDOW_HOPS
    }

    /// Where the input goes.
    pub fn newest_hop(&mut self) -> &mut [f32] {
        let newest = self.newest(1);
        &mut self.samples[newest]
    }

    /// The newest two hops, and the frame that they become in place of the oldest.
    pub(super) fn next_frame(&mut self) -> (&[f32], &mut ComplexRow) {
        self.frames.rotate_left(1);
        (&self.samples[self.newest(2)], &mut self.frames[BAND_DELAY_HOPS])
    }

    /// Subtracts `damage`, which may be empty, from the hop that is `age_hops` old.
    pub fn take_out(&mut self, age_hops: usize, damage: &[f32]) {
        let since = self.newest(age_hops + 1);
        let pairs = self.samples[since].iter_mut().zip(damage);
        pairs.for_each(|(sample, damage)| *sample = usable(*sample - damage));
        if age_hops > 0 && !damage.is_empty() {
            self.stale_frames = 2;
        }
    }

    /// The oldest frame and its two hops, if they have been mended since it was split.
    pub(super) fn stale_frame(&mut self) -> Option<(&[f32], &mut ComplexRow)> {
        self.stale_frames = self.stale_frames.checked_sub(1)?;
        let samples = &self.samples[self.newest(BAND_DELAY_HOPS + 2)];
        Some((&samples[..2 * self.hop_samples], &mut self.frames[0]))
    }

    /// Call when the newest hop is complete.
    #[inline(always)]
    pub fn take_in(&mut self) {
        let newest = self.newest(1);
        let hop = &mut self.samples[newest];
        if hop.iter().any(|&sample| sample != 0.0) {
            self.sounding_hops = WINDOW_HOPS.min(self.sounding_hops + 1);
            self.offset.remove(hop);
        } else {
            self.sounding_hops = 0;
            self.offset.forget();
        }
    }

    /// Makes room for another hop.
    pub fn advance(&mut self) {
        self.window_start += self.hop_samples;
        if self.newest(1).end > self.samples.len() {
            self.samples.copy_within(self.window_start.., 0);
            self.window_start = 0;
        }
    }
}
