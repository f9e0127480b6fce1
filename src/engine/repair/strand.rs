//! The samples that Declip and Clicks work on.
//!
//! A solve costs the cube of the rate. So above 64 kHz a channel is dealt out like cards, into
//! strands that each take every second, fourth or eighth sample. Each is the same voice at a usual
//! rate, and a sample that is damaged in it is damaged in the channel.

use std::ops::Range;

use crate::dsp::correlation::BLOCK;
use crate::engine::grid::Grid;

/// How far back the model reaches that lost samples are filled from. A longer one measured no better.
pub const FILL_MODEL_S: f64 = 0.00132;
const LEAST_ORDER: usize = 15;
const MOST_HOP_SAMPLES: usize = 256;
/// How much is kept from before the hop that is due.
const PAST_HOPS: usize = 8;

/// Where things lie in a strand.
#[derive(Clone, Copy)]
pub struct Layout {
    pub strands: usize,
    pub hop_samples: usize,
    /// How much has come after the hop that is due.
    pub ahead_samples: usize,
    rate_hz: f64,
}

impl Layout {
    pub fn new(grid: Grid) -> Self {
        let least = grid.hop_samples.div_ceil(MOST_HOP_SAMPLES);
        let strands = (least..).find(|&count| grid.hop_samples.is_multiple_of(count)).unwrap_or(1);
        let hop_samples = grid.hop_samples / strands;
        let rate_hz = f64::from(grid.sample_rate_hz) / strands as f64;
        Self { strands, hop_samples, ahead_samples: grid.wait_hops() * hop_samples, rate_hz }
    }

    /// The hop that must be mended now. What comes before it is final.
    pub fn due(self) -> Range<usize> {
        PAST_HOPS * self.hop_samples..(PAST_HOPS + 1) * self.hop_samples
    }

    pub fn length(self) -> usize {
        self.due().end + self.ahead_samples
    }

    /// The power of a tone's steps from sample to sample, over its own.
    pub fn step_gain(self, hz: f64) -> f64 {
        2.0 - 2.0 * (std::f64::consts::TAU * hz / self.rate_hz).cos()
    }

    /// The order of a model that reaches this far back.
    pub fn order(self, seconds: f64) -> usize {
        self.samples(seconds).max(LEAST_ORDER).next_multiple_of(BLOCK) - 1
    }

    /// At least one.
    pub fn samples(self, seconds: f64) -> usize {
        ((seconds * self.rate_hz).round() as usize).max(1)
    }
}

#[derive(Clone)]
pub struct Strand {
    pub input: Vec<f64>,
    pub mended: Vec<f64>,
}

impl Strand {
    pub fn new(layout: Layout) -> Self {
        Self { input: vec![0.0; layout.length()], mended: vec![0.0; layout.length()] }
    }

    pub fn clear(&mut self) {
        self.input.fill(0.0);
        self.mended.fill(0.0);
    }

    /// Moves on by a hop, of which this strand has the first sample.
    pub fn take_in(&mut self, layout: Layout, hop: &[f32]) {
        let newest = layout.length() - layout.hop_samples;
        self.input.copy_within(layout.hop_samples.., 0);
        self.mended.copy_within(layout.hop_samples.., 0);
        for (slot, &sample) in
            self.input[newest..].iter_mut().zip(hop.iter().step_by(layout.strands))
        {
            *slot = sample.into();
        }
        self.mended[newest..].copy_from_slice(&self.input[newest..]);
    }
}
