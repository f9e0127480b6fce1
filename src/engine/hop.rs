//! What the engine does with each 4 ms of input.

use std::ops::Range;

use pulp::WithSimd;

use super::Settings;
use super::analysis::{Analysis, History};
use super::band_fit::BandFit;
use super::grid::Grid;
use super::noise::{LearnedNoise, NoiseEstimate};
use super::pitch::PitchCepstrum;
use super::prior::{PriorHistory, PriorSnr};
use super::profile::NoiseProfile;
use super::split::CmseSplit;
use super::tracker::NoiseTracker;
use crate::dsp::band_kalman::{BandKalman, BandModel, BandState, Passes};
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::Simd;

/// All that linked channels share. A group is known by its first channel.
#[derive(Clone)]
struct Group {
    tracker: NoiseTracker,
    noise: NoiseEstimate,
    prior: PriorHistory,
    split: CmseSplit,
    kalman: BandKalman,
}

impl Group {
    fn new(grid: Grid) -> Self {
        Self {
            tracker: NoiseTracker::new(grid),
            noise: NoiseEstimate::new(grid),
            prior: PriorHistory::new(grid),
            split: CmseSplit::new(grid),
            kalman: BandKalman::new(grid.bands()),
        }
    }

    /// Unlike a derived `clone_from`, this does not allocate.
    fn copy_from(&mut self, other: &Self) {
        self.tracker.copy_from(&other.tracker);
        self.noise.copy_from(&other.noise);
        self.prior.copy_from(&other.prior);
        self.split = other.split;
        self.kalman.copy_from(&other.kalman);
    }
}

/// Turns hops of input into hops of estimated speech.
pub struct HopFilter {
    grid: Grid,
    settings: Settings,
    learned: LearnedNoise,
    // One of each for every channel.
    histories: Vec<History>,
    bands: Vec<BandState>,
    outputs: Vec<Vec<f32>>,
    groups: Vec<Group>,
    fresh_group: Group,
    // The groups take turns with these.
    bank: FilterBank,
    analysis: Analysis,
    pitch: PitchCepstrum,
    prior: PriorSnr,
    fit: BandFit,
    model: BandModel,
}

impl WithSimd for &mut HopFilter {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let group_size = if self.settings.link { self.bands.len() } else { 1 };
        for group in (0..self.bands.len()).step_by(group_size) {
            let channels = group..group + group_size;
            self.split_bands(channels.clone());
            self.analyse(simd, channels.clone());
            self.estimate_noise(simd, group);
            self.model_speech(simd, group);
            self.smooth_bands(simd, channels.clone());
            self.join_bands(channels);
        }
        self.histories.iter_mut().for_each(History::advance);
    }
}

impl HopFilter {
    /// `settings` must be in range.
    pub fn new(grid: Grid, channels: usize, settings: Settings) -> Self {
        Self {
            grid,
            settings,
            learned: LearnedNoise::new(grid, channels),
            histories: vec![History::new(grid); channels],
            bands: vec![BandState::new(grid.bands()); channels],
            outputs: vec![vec![0.0; 2 * grid.hop_samples]; channels],
            groups: vec![Group::new(grid); channels],
            fresh_group: Group::new(grid),
            bank: FilterBank::new(grid.hop_samples),
            analysis: Analysis::new(grid),
            pitch: PitchCepstrum::new(),
            prior: PriorSnr::new(grid),
            fit: BandFit::new(grid),
            model: BandModel::new(grid.bands()),
        }
    }

    /// `settings` must be in range.
    pub fn set_settings(&mut self, settings: Settings) {
        if self.settings.link
            && !settings.link
            && let Some((linked, others)) = self.groups.split_first_mut()
        {
            others.iter_mut().for_each(|group| group.copy_from(linked));
        }
        self.settings = settings;
    }

    pub fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.learned.set(self.grid, profile);
    }

    pub fn reset(&mut self) {
        self.histories.iter_mut().for_each(History::reset);
        self.bands.iter_mut().for_each(BandState::reset);
        self.outputs.iter_mut().for_each(|output| output.fill(0.0));
        self.groups.iter_mut().for_each(|group| group.copy_from(&self.fresh_group));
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
        let total: Option<f32> = groups
            .iter()
            .map(|group| {
                group
                    .noise
                    .power
                    .get(bin)
                    .zip(group.noise.belief.get(bin))
                    .map(|(power, belief)| power * belief)
            })
            .sum();
        Some(total? / groups.len() as f32 / self.grid.power_per_density_hz())
    }

    pub fn split_hz(&self) -> f32 {
        self.groups[0].split.hz()
    }

    #[inline(always)]
    pub fn split_bands(&mut self, channels: Range<usize>) {
        for channel in channels {
            self.bank
                .split(self.histories[channel].band_frame(), &mut self.bands[channel].observed);
        }
    }

    #[inline(always)]
    pub fn analyse<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        self.analysis.update(simd, &mut self.histories[channels]);
    }

    #[inline(always)]
    pub fn estimate_noise<S: Simd>(&mut self, simd: S, group: usize) {
        let Group { tracker, noise, .. } = &mut self.groups[group];
        tracker.update(simd, &self.analysis, &mut self.pitch);
        self.learned.choose(simd, &self.settings, group, tracker, &self.analysis, noise);
    }

    #[inline(always)]
    pub fn model_speech<S: Simd>(&mut self, simd: S, group: usize) {
        let Group { noise, prior, split, .. } = &mut self.groups[group];
        self.prior.update(simd, &self.analysis.power, noise, prior, &mut self.pitch);
        self.fit.fit(simd, &self.prior.snr, &noise.power, self.settings.lpc_order, &mut self.model);
        split.update(&self.analysis, self.settings.cmse_threshold_db, &mut self.model.depth);
    }

    #[inline(always)]
    pub fn smooth_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let Settings { lpc_order: order, iterations, robust_gain: robust, .. } = self.settings;
        let passes = Passes { order, iterations, robust };
        self.groups[channels.start].kalman.step(
            simd,
            &self.model,
            passes,
            &mut self.bands[channels],
        );
    }

    #[inline(always)]
    pub fn join_bands(&mut self, channels: Range<usize>) {
        for channel in channels {
            self.bank.join(self.bands[channel].smoothed(), &mut self.outputs[channel]);
        }
    }
}
