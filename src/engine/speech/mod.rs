//! Step 4: a model of the speech in each band, in units of the noise.

mod band_fit;
pub mod neural;
mod prior;
mod split;

pub use band_fit::HARMONIC_BANDS;

use super::analysis::Analysis;
use super::analysis::pitch::PitchCepstrum;
use super::bands::History;
use super::grid::Grid;
use super::noise::Noise;
use super::{NoiseSource, Settings};
use crate::dsp::band_kalman::BandModel;
use crate::dsp::dispatch::apart;
use crate::dsp::lanes::Simd;
use crate::dsp::state::clone_in_place;
use crate::dsp::units::db_to_power;
use band_fit::BandFit;
use neural::NeuralPrior;
use neural::features::Features;
use prior::{PriorHistory, PriorSnr};
use split::CmseSplit;

/// What the steps before have found for one group of channels.
#[derive(Clone, Copy)]
pub struct Heard<'a> {
    /// Whether this hop has a new analysis. Otherwise that may be another group's.
    pub starts_step: bool,
    pub histories: &'a [History],
    pub analysis: &'a Analysis,
    pub noise: &'a Noise,
}

/// What one group of channels knows of its speech.
pub struct Speech {
    prior: PriorHistory,
    pub neural: NeuralPrior,
    pub split: CmseSplit,
    pub model: BandModel,
    /// The order that `model` was fitted with. A new setting waits for the next fit.
    pub lpc_order: usize,
}
clone_in_place!(Speech { prior, neural, split, model, lpc_order });

impl Speech {
    pub fn new(grid: Grid) -> Self {
        Self {
            prior: PriorHistory::new(grid),
            neural: NeuralPrior::new(grid),
            split: CmseSplit::new(grid),
            model: BandModel::new(grid.bands()),
            lpc_order: 1,
        }
    }
}

pub struct SpeechModeller {
    pitch: PitchCepstrum,
    prior: PriorSnr,
    pub features: Features,
    fit: BandFit,
}

impl SpeechModeller {
    pub fn new(grid: Grid) -> Self {
        Self {
            pitch: PitchCepstrum::new(),
            prior: PriorSnr::new(grid),
            features: Features::new(grid),
            fit: BandFit::new(grid),
        }
    }

    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        heard: Heard,
        speech: &mut Speech,
    ) {
        if heard.starts_step {
            self.estimate_prior(simd, settings, heard, speech);
        } else if !speech.neural.is_midway {
            return;
        }
        let (snr, noise) = if settings.noise == NoiseSource::Neural {
            self.ask_network(simd, settings, heard, &mut speech.neural);
            (&speech.neural.snr, &speech.neural.noise)
        } else {
            (&self.prior.snr, &heard.noise.estimate.power)
        };
        speech.lpc_order = settings.lpc_order;
        apart!(simd, self.fit.fit(simd, snr, noise, speech.lpc_order, &mut speech.model));
    }

    fn estimate_prior<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        heard: Heard,
        speech: &mut Speech,
    ) {
        let (power, noise) = (&heard.analysis.power, &heard.noise.estimate);
        apart!(simd, {
            self.prior.update(simd, power, noise, &mut speech.prior, &mut self.pitch);
            speech.split.update(
                heard.analysis,
                settings.cmse_threshold_db,
                &mut speech.model.depth,
            );
        });
    }

    fn ask_network<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        heard: Heard,
        neural: &mut NeuralPrior,
    ) {
        let sensitivity = db_to_power(settings.sensitivity_db);
        if !heard.starts_step {
            return apart!(simd, neural.second_hop(simd, sensitivity));
        }
        let Heard { histories, analysis, noise, .. } = heard;
        let (power, snr) = (&noise.estimate.power, &self.prior.snr);
        apart!(
            simd,
            self.features.update(simd, histories, analysis, power, snr, &mut neural.level)
        );
        neural.heed(&noise.tracker);
        apart!(simd, neural.first_hop(simd, &self.features, analysis, snr, sensitivity));
    }
}
