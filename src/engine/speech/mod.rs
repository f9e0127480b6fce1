//! Stage 4: a model of the speech in each band, in units of the noise.

pub mod band_fit;
pub mod neural;
mod onset;
pub mod points;
pub mod prior;
pub mod split;
mod tail;

pub use band_fit::HARMONIC_BANDS;

use super::analysis::Analysis;
use super::bands::History;
use super::grid::Grid;
use super::noise::NoiseEstimate;
use super::{NoiseSource, Settings};
use crate::dsp::band_kalman::BandModel;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use band_fit::BandFit;
use neural::NeuralPrior;
use onset::Onsets;
use prior::{PriorHistory, PriorSnr};
use split::CmseSplit;
use tail::Tail;

#[derive(Clone, Copy)]
pub struct SpeechSettings {
    is_neural: bool,
    sensitivity_db: f32,
    lpc_order: usize,
    cmse_threshold_db: f32,
}

impl From<&Settings> for SpeechSettings {
    fn from(settings: &Settings) -> Self {
        let &Settings { noise, sensitivity_db, lpc_order, cmse_threshold_db, .. } = settings;
        Self {
            is_neural: noise == NoiseSource::Neural,
            sensitivity_db,
            lpc_order,
            cmse_threshold_db,
        }
    }
}

/// What the stages before have found for one group of channels.
#[derive(Clone, Copy)]
pub struct HopInput<'a> {
    /// Whether this hop has a new analysis. Otherwise that may be another group's.
    pub starts_stride: bool,
    pub histories: &'a [History],
    pub analysis: &'a Analysis,
}

/// What one group of channels knows of its speech.
pub struct Speech {
    prior: PriorHistory,
    tail: Tail,
    pub neural: NeuralPrior,
    pub split: CmseSplit,
    /// The voice with its room.
    pub voice: BandModel,
    /// The voice alone, to which the room's tail is noise too.
    pub direct: BandModel,
    /// The order that the models were fitted with. A new setting waits for the next fit.
    pub lpc_order: usize,
}
clone_in_place!(Speech { prior, tail, neural, split, voice, direct, lpc_order });

impl Speech {
    pub fn new(grid: Grid) -> Self {
        Self {
            prior: PriorHistory::new(grid),
            tail: Tail::new(grid),
            neural: NeuralPrior::new(grid),
            split: CmseSplit::new(grid),
            voice: BandModel::new(grid.bands(), HARMONIC_BANDS),
            direct: BandModel::new(grid.bands(), HARMONIC_BANDS),
            lpc_order: 1,
        }
    }
}

/// What a model is fitted to, by bin.
pub struct Estimate {
    snr: Row,
    noise: Row,
    /// How much of the voice's power is direct sound. Found only while De-reverb is in use.
    direct_share: Row,
}

pub struct SpeechModeller {
    prior: PriorSnr,
    neural: neural::Scratch,
    estimate: Estimate,
    fit: BandFit,
    /// Only at low latency.
    onsets: Option<Onsets>,
}

impl SpeechModeller {
    pub fn new(grid: Grid) -> Self {
        let [snr, noise, direct_share] = std::array::from_fn(|_| Row::zeros(grid.bins()));
        Self {
            prior: PriorSnr::new(grid),
            neural: neural::Scratch::new(grid),
            estimate: Estimate { snr, noise, direct_share },
            fit: BandFit::new(grid),
            onsets: grid.is_live.then(|| Onsets::new(grid)),
        }
    }

    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        settings: SpeechSettings,
        (input, noise): (HopInput, &NoiseEstimate),
        dereverberates: bool,
        speech: &mut Speech,
    ) {
        if input.starts_stride {
            let threshold_db = settings.cmse_threshold_db;
            out_of_line!(
                simd,
                speech.split.update(input.analysis, threshold_db, &mut speech.voice.depth)
            );
        }
        if settings.is_neural {
            self.follow_network(simd, settings, input, dereverberates, speech);
        } else {
            self.follow_tracker(simd, settings.lpc_order, (input, noise), dereverberates, speech);
        }
    }

    fn follow_network<S: Simd>(
        &mut self,
        simd: S,
        settings: SpeechSettings,
        input: HopInput,
        dereverberates: bool,
        speech: &mut Speech,
    ) {
        speech.tail.rest();
        let (scratch, estimate) = (&mut self.neural, &mut self.estimate);
        if speech.neural.update(
            simd,
            settings.sensitivity_db,
            input,
            scratch,
            dereverberates,
            estimate,
        ) {
            self.fit_voice(simd, settings.lpc_order, speech);
            if dereverberates {
                self.fit_direct(simd, speech);
            }
        }
    }

    /// For the Adaptive and Profile modes.
    fn follow_tracker<S: Simd>(
        &mut self,
        simd: S,
        lpc_order: usize,
        (input, noise): (HopInput, &NoiseEstimate),
        dereverberates: bool,
        speech: &mut Speech,
    ) {
        if !dereverberates {
            speech.tail.rest();
        }
        if input.starts_stride {
            let power = &input.analysis.power;
            let Self { prior, estimate, .. } = self;
            out_of_line!(
                simd,
                prior.update(simd, power, noise, &mut speech.prior, &mut estimate.snr)
            );
            self.estimate.noise.clone_from(&noise.power);
            self.fit_voice(simd, lpc_order, speech);
            if dereverberates {
                out_of_line!(simd, speech.tail.update(input.analysis, &mut self.estimate));
                out_of_line!(simd, self.estimate.account_for(simd, power));
                self.fit_direct(simd, speech);
            }
        }
        // The stream's first hop has no estimate yet.
        if noise.power[0] > 0.0
            && let Some(onsets) = &mut self.onsets
        {
            for model in [&mut speech.voice, &mut speech.direct]
                .into_iter()
                .take(1 + usize::from(dereverberates))
            {
                out_of_line!(simd, onsets.admit(simd, input.histories, model));
            }
        }
    }

    fn fit_voice<S: Simd>(&mut self, simd: S, lpc_order: usize, speech: &mut Speech) {
        speech.lpc_order = lpc_order;
        self.fit_bands(simd, lpc_order, &mut speech.voice);
    }

    fn fit_direct<S: Simd>(&mut self, simd: S, speech: &mut Speech) {
        out_of_line!(simd, self.estimate.count_tail_as_noise(simd));
        speech.direct.depth.clone_from(&speech.voice.depth);
        self.fit_bands(simd, speech.lpc_order, &mut speech.direct);
    }

    fn fit_bands<S: Simd>(&mut self, simd: S, order: usize, model: &mut BandModel) {
        let Estimate { snr, noise, .. } = &mut self.estimate;
        out_of_line!(simd, {
            snr.mirror();
            noise.mirror();
            self.fit.fit(simd, snr, noise, order, model);
        });
    }
}

impl Estimate {
    /// The SNR has a ceiling. The smoother's refit would take the power above it for direct sound.
    #[inline(always)]
    fn account_for<S: Simd>(&mut self, simd: S, power: &Row) {
        for at in vectors::<S>(self.snr.len()) {
            let unexplained = power.load(simd, at) / (self.snr.load(simd, at) + 1.0);
            self.noise.store(at, self.noise.load(simd, at).max(unexplained));
        }
    }

    #[inline(always)]
    fn count_tail_as_noise<S: Simd>(&mut self, simd: S) {
        for at in vectors::<S>(self.snr.len()) {
            let (snr, share) = (self.snr.load(simd, at), self.direct_share.load(simd, at));
            let growth = (1.0 - share).mul_add(snr, 1.0);
            self.snr.store(at, snr * share / growth);
            self.noise.store(at, self.noise.load(simd, at) * growth);
        }
    }
}
