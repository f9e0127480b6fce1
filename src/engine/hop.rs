//! What the engine does with each 4 ms of input.

use std::ops::Range;

use pulp::WithSimd;

use super::analysis::{Analysis, History};
use super::band_fit::BandFit;
use super::grid::Grid;
use super::group::Group;
use super::neural::features::Features;
use super::noise::LearnedNoise;
use super::pitch::PitchCepstrum;
use super::prior::PriorSnr;
use super::profile::NoiseProfile;
use super::{NoiseSource, Settings};
use crate::dsp::band_kalman::{BandState, Passes};
use crate::dsp::dispatch::apart;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::Simd;
use crate::dsp::units::db_to_power;

/// Turns hops of input into hops of estimated speech.
pub struct HopFilter {
    grid: Grid,
    settings: Settings,
    learned: LearnedNoise,
    /// Whether this hop is the first of a step, which is the one with a new analysis.
    starts_step: bool,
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
    features: Features,
    fit: BandFit,
}

/// Run when every channel has had a whole hop.
impl WithSimd for &mut HopFilter {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        let group_size = if self.settings.link { self.bands.len() } else { 1 };
        self.histories.iter_mut().for_each(History::note_silence);
        for group in (0..self.bands.len()).step_by(group_size) {
            let channels = group..group + group_size;
            self.split_bands(simd, channels.clone());
            if self.starts_step {
                self.analyse(simd, channels.clone());
                self.estimate_noise(simd, group);
                self.model_speech(simd, channels.clone());
            } else if self.groups[group].neural.is_midway {
                self.finish_network_step(simd, group);
            }
            self.smooth_bands(simd, channels.clone());
            self.join_bands(simd, channels);
        }
        self.advance();
    }
}

impl HopFilter {
    /// `settings` must be in range.
    pub fn new(grid: Grid, channels: usize, settings: Settings) -> Self {
        Self {
            grid,
            settings,
            learned: LearnedNoise::new(grid, channels),
            starts_step: false,
            histories: vec![History::new(grid); channels],
            bands: vec![BandState::new(grid.bands()); channels],
            outputs: vec![vec![0.0; 2 * grid.hop_samples]; channels],
            groups: vec![Group::new(grid); channels],
            fresh_group: Group::new(grid),
            bank: FilterBank::new(grid.hop_samples),
            analysis: Analysis::new(grid),
            pitch: PitchCepstrum::new(),
            prior: PriorSnr::new(grid),
            features: Features::new(grid),
            fit: BandFit::new(grid),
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
        if settings.noise != self.settings.noise {
            let fresh = &self.fresh_group.neural;
            self.groups.iter_mut().for_each(|group| group.neural.copy_from(fresh));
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
        let total: Option<f32> = groups.iter().map(|group| group.noise.believed(bin)).sum();
        Some(total? / groups.len() as f32 / self.grid.power_per_density_hz())
    }

    pub fn split_hz(&self) -> f32 {
        self.groups[0].split.hz()
    }

    fn advance(&mut self) {
        self.histories.iter_mut().for_each(History::advance);
        self.starts_step = !self.starts_step;
    }

    pub fn split_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        apart!(simd, {
            for channel in channels {
                let frame = self.histories[channel].band_frame(0);
                self.bank.split(simd, frame, &mut self.bands[channel].observed);
            }
        });
    }

    pub fn analyse<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        apart!(simd, self.analysis.update(simd, &self.histories[channels]));
    }

    pub fn estimate_noise<S: Simd>(&mut self, simd: S, group: usize) {
        let Group { tracker, noise, .. } = &mut self.groups[group];
        apart!(simd, {
            tracker.update(simd, &self.analysis, &mut self.pitch);
            self.learned.choose(simd, &self.settings, group, tracker, &self.analysis, noise);
        });
    }

    pub fn model_speech<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let group = channels.start;
        self.estimate_prior(simd, group);
        if self.settings.noise == NoiseSource::Neural {
            self.find_features(simd, channels);
            self.start_network_step(simd, group);
        }
        self.fit_bands(simd, group);
    }

    fn estimate_prior<S: Simd>(&mut self, simd: S, group: usize) {
        let Group { noise, prior, split, model, .. } = &mut self.groups[group];
        apart!(simd, {
            self.prior.update(simd, &self.analysis.power, noise, prior, &mut self.pitch);
            split.update(&self.analysis, self.settings.cmse_threshold_db, &mut model.depth);
        });
    }

    fn find_features<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let Group { noise, neural, .. } = &mut self.groups[channels.start];
        let (histories, snr) = (&self.histories[channels], &self.prior.snr);
        apart!(simd, {
            let level = &mut neural.level;
            self.features.update(simd, histories, &self.analysis, &noise.power, snr, level);
        });
    }

    pub fn start_network_step<S: Simd>(&mut self, simd: S, group: usize) {
        let (Group { neural, tracker, .. }, snr) = (&mut self.groups[group], &self.prior.snr);
        neural.heed(tracker);
        let sensitivity = db_to_power(self.settings.sensitivity_db);
        apart!(simd, neural.first_hop(simd, &self.features, &self.analysis, snr, sensitivity));
    }

    pub fn finish_network_step<S: Simd>(&mut self, simd: S, group: usize) {
        let sensitivity = db_to_power(self.settings.sensitivity_db);
        apart!(simd, self.groups[group].neural.second_hop(simd, sensitivity));
        self.fit_bands(simd, group);
    }

    fn fit_bands<S: Simd>(&mut self, simd: S, group: usize) {
        let Group { noise, neural, model, lpc_order, .. } = &mut self.groups[group];
        let (snr, noise) = match self.settings.noise {
            NoiseSource::Neural => (&neural.snr, &neural.noise),
            _ => (&self.prior.snr, &noise.power),
        };
        *lpc_order = self.settings.lpc_order;
        apart!(simd, self.fit.fit(simd, snr, noise, *lpc_order, model));
    }

    pub fn smooth_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        let Settings { iterations, robust_gain: robust, .. } = self.settings;
        let Group { kalman, model, lpc_order, .. } = &mut self.groups[channels.start];
        let passes = Passes { order: *lpc_order, iterations, robust };
        kalman.step(simd, model, passes, &mut self.bands[channels]);
    }

    pub fn join_bands<S: Simd>(&mut self, simd: S, channels: Range<usize>) {
        apart!(simd, {
            for channel in channels {
                self.bank.join(simd, self.bands[channel].smoothed(), &mut self.outputs[channel]);
            }
        });
    }

    /// Runs a hop of mono input as far as the network's features, which every second hop has.
    #[cfg(feature = "internals")]
    pub fn hear<S: Simd>(&mut self, simd: S) -> Option<&[f32]> {
        self.histories[0].note_silence();
        if self.starts_step {
            self.analyse(simd, 0..1);
            self.estimate_noise(simd, 0);
            self.estimate_prior(simd, 0);
            self.find_features(simd, 0..1);
        }
        self.advance();
        (!self.starts_step).then_some(self.features.values.as_flattened())
    }
}
