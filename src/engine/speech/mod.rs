//! Step 4: a model of the speech in each band, in units of the noise.

pub mod band_fit;
pub mod neural;
mod onset;
pub mod points;
pub mod prior;
mod split;
mod tail;

pub use band_fit::HARMONIC_BANDS;

use super::analysis::Analysis;
use super::analysis::pitch::PitchCepstrum;
use super::bands::History;
use super::grid::Grid;
use super::noise::NoiseEstimate;
use super::{NoiseSource, Settings};
use crate::dsp::band_kalman::BandModel;
use crate::dsp::dispatch::apart;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use band_fit::BandFit;
use neural::NeuralPrior;
use neural::spectra::SpectraMeter;
use onset::Onsets;
use prior::{PriorHistory, PriorSnr};
use split::CmseSplit;
use tail::Tail;

/// What the steps before have found for one group of channels.
#[derive(Clone, Copy)]
pub struct Heard<'a> {
    /// Whether this hop has a new analysis. Otherwise that may be another group's.
    pub starts_step: bool,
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
    /// How much of the voice's power is direct sound. Found only while Reverb is in use.
    direct_share: Row,
}

pub struct SpeechModeller {
    pitch: PitchCepstrum,
    prior: PriorSnr,
    meter: SpectraMeter,
    estimate: Estimate,
    fit: BandFit,
    /// Only at low latency.
    onsets: Option<Onsets>,
}

impl SpeechModeller {
    pub fn new(grid: Grid) -> Self {
        let [snr, noise, direct_share] = std::array::from_fn(|_| Row::zeros(grid.bins()));
        Self {
            pitch: PitchCepstrum::new(),
            prior: PriorSnr::new(grid),
            meter: SpectraMeter::new(grid),
            estimate: Estimate { snr, noise, direct_share },
            fit: BandFit::new(grid),
            onsets: grid.is_live.then(|| Onsets::new(grid)),
        }
    }

    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        (heard, noise): (Heard, &NoiseEstimate),
        dries: bool,
        speech: &mut Speech,
    ) {
        if heard.starts_step {
            let threshold_db = settings.cmse_threshold_db;
            apart!(
                simd,
                speech.split.update(heard.analysis, threshold_db, &mut speech.voice.depth)
            );
        }
        if settings.noise == NoiseSource::Neural {
            self.ask_network(simd, settings, heard, dries, speech);
        } else {
            self.follow_tracker(simd, settings.lpc_order, (heard, noise), dries, speech);
        }
    }

    fn ask_network<S: Simd>(
        &mut self,
        simd: S,
        settings: &Settings,
        heard: Heard,
        dries: bool,
        speech: &mut Speech,
    ) {
        speech.tail.rest();
        let (meter, estimate) = (&mut self.meter, &mut self.estimate);
        let controls = (settings, &speech.voice.depth[..]);
        if speech.neural.update(simd, controls, heard, meter, dries, estimate) {
            self.fit_voice(simd, settings.lpc_order, speech);
            if dries {
                self.fit_direct(simd, speech);
            }
        }
    }

    /// For the Adaptive and Profile modes.
    fn follow_tracker<S: Simd>(
        &mut self,
        simd: S,
        lpc_order: usize,
        (heard, noise): (Heard, &NoiseEstimate),
        dries: bool,
        speech: &mut Speech,
    ) {
        if !dries {
            speech.tail.rest();
        }
        if heard.starts_step {
            let power = &heard.analysis.power;
            let Self { prior, pitch, estimate, .. } = self;
            apart!(
                simd,
                prior.update(simd, power, noise, &mut speech.prior, pitch, &mut estimate.snr)
            );
            self.estimate.noise.clone_from(&noise.power);
            self.fit_voice(simd, lpc_order, speech);
            if dries {
                apart!(simd, speech.tail.update(heard.analysis, &mut self.estimate));
                apart!(simd, self.estimate.account_for(simd, power));
                self.fit_direct(simd, speech);
            }
        }
        // The stream's first hop has no estimate yet.
        if noise.power[0] > 0.0
            && let Some(onsets) = &mut self.onsets
        {
            for model in
                [&mut speech.voice, &mut speech.direct].into_iter().take(1 + usize::from(dries))
            {
                apart!(simd, onsets.admit(simd, heard.histories, model));
            }
        }
    }

    fn fit_voice<S: Simd>(&mut self, simd: S, lpc_order: usize, speech: &mut Speech) {
        speech.lpc_order = lpc_order;
        self.fit_bands(simd, lpc_order, &mut speech.voice);
    }

    fn fit_direct<S: Simd>(&mut self, simd: S, speech: &mut Speech) {
        apart!(simd, self.estimate.count_tail_as_noise(simd));
        speech.direct.depth.clone_from(&speech.voice.depth);
        self.fit_bands(simd, speech.lpc_order, &mut speech.direct);
    }

    fn fit_bands<S: Simd>(&mut self, simd: S, order: usize, model: &mut BandModel) {
        let Estimate { snr, noise, .. } = &mut self.estimate;
        apart!(simd, {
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
