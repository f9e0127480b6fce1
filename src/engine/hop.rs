//! What the engine does with each 4 ms of input.

use std::ops::Range;

use pulp::WithSimd;

use super::analysis::Analysis;
use super::bands::{Bank, History};
use super::grid::Grid;
use super::noise::{Noise, NoiseEstimator};
use super::smoother::Smoother;
use super::speech::{Heard, Speech, SpeechModeller};
use super::{NoiseProfile, Settings};
use crate::dsp::band_kalman::BandState;
use crate::dsp::lanes::Simd;
use crate::dsp::state::clone_in_place;

/// Turns hops of input into hops of estimated speech.
pub struct HopFilter {
    grid: Grid,
    settings: Settings,
    /// Whether this hop is the first of a step, which is the one with a new analysis.
    starts_step: bool,
    // One of each for every channel.
    histories: Vec<History>,
    bands: Vec<BandState>,
    outputs: Vec<Vec<f32>>,
    groups: Vec<Group>,
    /// What a reset copies.
    fresh: (History, BandState, Group),
    // The groups take turns with these.
    bank: Bank,
    analysis: Analysis,
    estimator: NoiseEstimator,
    pub(super) modeller: SpeechModeller,
}

/// All that linked channels share. A group is known by its first channel.
struct Group {
    noise: Noise,
    speech: Speech,
    smoother: Smoother,
}
clone_in_place!(Group { noise, speech, smoother });

/// Run when every channel has had a whole hop.
impl WithSimd for &mut HopFilter {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        let group_size = if self.settings.link { self.groups.len() } else { 1 };
        self.histories.iter_mut().for_each(History::note_silence);
        for first in (0..self.groups.len()).step_by(group_size) {
            let channels = first..first + group_size;
            self.split_bands(simd, channels.clone());
            if self.starts_step {
                self.analyse(simd, channels.clone());
                self.estimate_noise(simd, channels.clone());
            }
            self.model_speech(simd, channels.clone(), self.starts_step);
            self.smooth_bands(simd, channels.clone());
            self.join_bands(simd, channels);
        }
        self.histories.iter_mut().for_each(History::advance);
        self.starts_step = !self.starts_step;
    }
}

/// The steps, each for one group of channels.
impl HopFilter {
    pub fn split_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.bank.split(simd, &self.histories[channels.clone()], &mut self.bands[channels]);
    }

    pub fn analyse<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.analysis.update(simd, &self.histories[channels]);
    }

    pub fn estimate_noise<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let noise = &mut self.groups[channels.start].noise;
        self.estimator.update(simd, &self.settings, &self.analysis, channels.start, noise);
    }

    pub fn model_speech<S: Simd>(&mut self, simd: S, channels: Range<usize>, starts_step: bool) {
        let Group { noise, speech, .. } = &mut self.groups[channels.start];
        let (histories, analysis) = (&self.histories[channels], &self.analysis);
        let heard = Heard { starts_step, histories, analysis, noise };
        self.modeller.update(simd, &self.settings, heard, speech);
    }

    pub fn smooth_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let Group { speech, smoother, .. } = &mut self.groups[channels.start];
        smoother.step(simd, &self.settings, speech, &mut self.bands[channels]);
    }

    pub fn join_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.bank.join(simd, &self.bands[channels.clone()], &mut self.outputs[channels]);
    }
}

impl HopFilter {
    /// `settings` must be in range.
    pub fn new(grid: Grid, channels: usize, settings: Settings) -> Self {
        let (history, bands) = (History::new(grid), BandState::new(grid.bands()));
        let group = Group {
            noise: Noise::new(grid),
            speech: Speech::new(grid),
            smoother: Smoother::new(grid),
        };
        Self {
            grid,
            settings,
            starts_step: false,
            histories: vec![history.clone(); channels],
            bands: vec![bands.clone(); channels],
            outputs: vec![vec![0.0; 2 * grid.hop_samples]; channels],
            groups: vec![group.clone(); channels],
            fresh: (history, bands, group),
            bank: Bank::new(grid),
            analysis: Analysis::new(grid),
            estimator: NoiseEstimator::new(grid, channels),
            modeller: SpeechModeller::new(grid),
        }
    }

    /// `settings` must be in range.
    pub fn set_settings(&mut self, settings: Settings) {
        if self.settings.link
            && !settings.link
            && let Some((linked, others)) = self.groups.split_first_mut()
        {
            copy_to_all(linked, others);
        }
        if settings.noise != self.settings.noise {
            let fresh = &self.fresh.2.speech.neural;
            self.groups.iter_mut().for_each(|group| group.speech.neural.clone_from(fresh));
        }
        self.settings = settings;
    }

    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.estimator.set_profile(profile);
    }

    pub fn reset(&mut self) {
        let (history, bands, group) = &self.fresh;
        copy_to_all(history, &mut self.histories);
        copy_to_all(bands, &mut self.bands);
        copy_to_all(group, &mut self.groups);
        self.outputs.iter_mut().for_each(|output| output.fill(0.0));
        self.starts_step = false;
    }

    /// Swaps input for finished speech, `offset` samples into the hop.
    pub fn exchange(&mut self, channel: usize, offset: usize, samples: &mut [f32]) {
        let span = offset..offset + samples.len();
        self.histories[channel].newest_hop()[span.clone()].copy_from_slice(samples);
        samples.copy_from_slice(&self.outputs[channel][span]);
    }

    /// The noise in power per hertz, averaged over the groups.
    pub fn noise_density(&self, hz: f32) -> Option<f32> {
        let bin = (hz / self.grid.bin_hz()).round() as usize;
        let groups = if self.settings.link { &self.groups[..1] } else { &self.groups };
        let total: Option<f32> =
            groups.iter().map(|group| group.noise.estimate.believed(bin)).sum();
        Some(total? / groups.len() as f32 / self.grid.power_per_density_hz())
    }

    pub fn split_hz(&self) -> f32 {
        self.groups[0].speech.split.hz()
    }
}

fn copy_to_all<T: Clone>(source: &T, copies: &mut [T]) {
    copies.iter_mut().for_each(|copy| copy.clone_from(source));
}
