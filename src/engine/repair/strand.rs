//! The samples that Declip and Clicks work on.
//!
//! A solve costs the cube of the rate. So above 64 kHz a channel is dealt out like cards, into
//! strands that each take every second, fourth or eighth sample. Each is the same voice at a usual
//! rate, and a sample that is damaged in it is damaged in the channel.

use std::f64::consts::TAU;
use std::ops::Range;

use super::pauses::Pauses;
use crate::dsp::correlation::BLOCK;
use crate::engine::grid::Grid;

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

    /// Pairs a channel's samples, from a strand's first on, with that strand's.
    #[inline(always)]
    pub fn deal<A, B>(
        self,
        channel: impl Iterator<Item = A>,
        strand: impl Iterator<Item = B>,
        mut work: impl FnMut(A, B),
    ) {
        // Only a loop without a step becomes vector code.
        if self.strands == 1 {
            channel.zip(strand).for_each(|(a, b)| work(a, b));
        } else {
            channel.step_by(self.strands).zip(strand).for_each(|(a, b)| work(a, b));
        }
    }

    /// The most samples that are mended at once.
    pub fn most_suspects(self) -> usize {
        self.hop_samples * 5 / 4
    }

    /// The power of a tone's steps from sample to sample, over its own.
    pub fn step_gain(self, hz: f64) -> f64 {
        2.0 - 2.0 * (TAU * (hz / self.rate_hz).min(0.5)).cos()
    }

    /// What is left after one sample of a decay with this time constant.
    pub fn decay(self, seconds: f64) -> f64 {
        (-1.0 / (seconds * self.rate_hz)).exp()
    }

    /// The order of a model that reaches this far back.
    pub fn order(self, seconds: f64) -> usize {
        self.samples(seconds).max(LEAST_ORDER).next_multiple_of(BLOCK) - 1
    }

    pub fn seconds(self, samples: usize) -> f64 {
        samples as f64 / self.rate_hz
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
    pub pauses: Pauses,
    /// Whether Declip has rebuilt samples that are not yet final.
    pub is_declipping: bool,
}

impl Strand {
    pub fn new(layout: Layout) -> Self {
        Self {
            input: vec![0.0; layout.length()],
            mended: vec![0.0; layout.length()],
            pauses: Pauses::default(),
            is_declipping: false,
        }
    }

    pub fn clear(&mut self) {
        self.input.fill(0.0);
        self.mended.fill(0.0);
        (self.pauses, self.is_declipping) = (Pauses::default(), false);
    }

    /// Moves on by a hop, of which this strand has the first sample.
    pub fn take_in(&mut self, layout: Layout, hop: &[f32]) {
        let newest = layout.length() - layout.hop_samples;
        self.input.copy_within(layout.hop_samples.., 0);
        self.mended.copy_within(layout.hop_samples.., 0);
        layout.deal(hop.iter(), self.input[newest..].iter_mut(), |&sample, slot| {
            *slot = sample.into()
        });
        self.mended[newest..].copy_from_slice(&self.input[newest..]);
    }
}
