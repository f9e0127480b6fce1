//! Stage 3: the noise power that the filter works against, tracked or learned.

mod floor;
mod learned;
mod mute;
mod opening;
pub mod profile;
mod tracker;
mod voicing;

use super::analysis::Analysis;
use super::analysis::pitch::PitchCepstrum;
use super::grid::Grid;
use super::{NoiseSource, Settings};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use learned::LearnedNoise;
use profile::NoiseProfile;
use tracker::NoiseTracker;

#[derive(Clone, Copy)]
pub struct NoiseSettings {
    pub source: NoiseSource,
    sensitivity_db: f32,
    pub hum: bool,
}

impl From<&Settings> for NoiseSettings {
    fn from(&Settings { noise: source, sensitivity_db, hum, .. }: &Settings) -> Self {
        Self { source, sensitivity_db, hum }
    }
}

pub struct NoiseEstimator {
    grid: Grid,
    learned: LearnedNoise,
    pitch: PitchCepstrum,
}

impl NoiseEstimator {
    pub fn new(grid: Grid, channels: usize) -> Self {
        Self { grid, learned: LearnedNoise::new(grid, channels), pitch: PitchCepstrum::new() }
    }

    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.learned.set(self.grid, profile);
    }

    /// `channel` is the one that `analysis` is of, unless that is of all of them linked.
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        settings: NoiseSettings,
        analysis: &Analysis,
        channel: Option<usize>,
        Noise { tracker, estimate }: &mut Noise,
    ) {
        out_of_line!(simd, {
            tracker.update(simd, analysis, &mut self.pitch);
            self.learned.choose(simd, settings, channel, tracker, analysis, estimate);
        });
    }
}

/// What one group of channels knows of its noise.
pub struct Noise {
    tracker: NoiseTracker,
    pub estimate: NoiseEstimate,
}
clone_in_place!(Noise { tracker, estimate });

impl Noise {
    pub fn new(grid: Grid) -> Self {
        Self { tracker: NoiseTracker::new(grid), estimate: NoiseEstimate::new(grid) }
    }
}

pub struct NoiseEstimate {
    /// By bin, and mirrored.
    pub power: Row,
    /// How much of `power` to act on, from 0 to 1.
    pub belief: Row,
}
clone_in_place!(NoiseEstimate { power, belief });

impl NoiseEstimate {
    pub fn new(grid: Grid) -> Self {
        Self { power: Row::template(grid.bins(), 0.0), belief: Row::template(grid.bins(), 0.0) }
    }

    /// The power that is acted on in a bin, if there is such a bin.
    pub fn believed(&self, bin: usize) -> Option<f32> {
        Some(self.power.get(bin)? * self.belief.get(bin)?)
    }
}
