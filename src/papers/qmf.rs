//! Low-order Kalman filters in the bands of a QMF tree, with models found by NLMS.
//!
//! After W.-R. Wu and P.-C. Chen, *Subband Kalman Filtering for Speech Enhancement*, 1998.

use std::f64::consts::SQRT_2;

use super::frames::{Algorithm, Channel, Hann, Recent, frame_samples, noise_scale};
use super::pauses::{PAUSE_FRAME_S, PAUSE_LAGS, Pauses};
use super::{QmfNoiseModel, QmfOptions};
use crate::Settings;
use crate::dsp::autoregression::{
    Ar, TINY_POWER, add_autocorrelation, add_scaled, blend, dot, flushed, shift_in,
};
use crate::dsp::companion::{Kalman, MAX_SPEECH_ORDER, Noise, State};
use crate::dsp::tree::{Analysis, Synthesis, Tree};

/// β of (36), (42) and (48).
const FORGETTING: f64 = 0.95;
/// α of (48).
const FILTERED_SHARE: f64 = 0.9;
/// μ of (31), which the paper does not give.
const STEP_SIZE: f64 = 0.05;
/// The least σw² over σv². (36) and (42) grow σw² by a factor, so they could never leave zero.
const MIN_DRIVE_RATIO: f64 = 0.15;
/// The paper's noise order q equals the speech order, and is at most this.
const MAX_NOISE_ORDER: usize = 4;
const MAX_BANDS: usize = 8;

/// Johnston's 16-tap quadrature mirror filter 16A, scaled to unit energy.
const PROTOTYPE: [f64; 16] = {
    let half = [
        0.001_050_167,
        -0.005_054_526,
        -0.002_589_756,
        0.027_641_4,
        -0.009_666_376,
        -0.090_392_23,
        0.097_798_17,
        0.481_028_4,
    ];
    let mut taps = [0.0; 16];
    let mut n = 0;
    while n < half.len() {
        (taps[n], taps[15 - n]) = (SQRT_2 * half[n], SQRT_2 * half[n]);
        n += 1;
    }
    taps
};

pub struct Qmf {
    tree: Tree,
    noise_model: QmfNoiseModel,
    pause_window: Hann,
    frame_samples: usize,
}

#[derive(Clone, Copy)]
pub struct Model {
    pauses: Pauses,
    bands: [Band; MAX_BANDS],
}

#[derive(Clone, Copy)]
pub struct Memory {
    noisy: Recent,
    analysis: Analysis,
    synthesis: Synthesis,
    bands: [BandMemory; MAX_BANDS],
}

impl Qmf {
    pub fn new(sample_rate_hz: u32) -> Self {
        let frame_samples = frame_samples(PAUSE_FRAME_S, sample_rate_hz);
        Self {
            tree: Tree::new(&PROTOTYPE, 0, frame_samples),
            noise_model: QmfNoiseModel::White,
            pause_window: Hann::new(2 * frame_samples),
            frame_samples,
        }
    }

    /// Models and memories from before the change are of no use after it.
    pub fn set_options(&mut self, options: QmfOptions) {
        self.tree.levels = options.bands.count().ilog2();
        self.noise_model = options.noise_model;
    }
}

impl Algorithm for Qmf {
    type Model = Model;
    type Memory = Memory;
    const NEW_MODEL: Model = Model { pauses: Pauses::NEW, bands: [Band::NEW; MAX_BANDS] };
    const NEW_MEMORY: Memory = Memory {
        noisy: Recent::NEW,
        analysis: Analysis::NEW,
        synthesis: Synthesis::NEW,
        bands: [BandMemory { noisy: [0.0; MAX_SPEECH_ORDER], state: State::NEW }; MAX_BANDS],
    };

    fn frame_samples(&self) -> usize {
        self.frame_samples
    }

    /// Measurement difference gives each sample once it has seen the next (21).
    fn delay_samples(&self) -> usize {
        let smooths = self.noise_model == QmfNoiseModel::MeasurementDifference;
        self.tree.delay_samples() + if smooths { self.tree.bands() } else { 0 }
    }

    fn filter(&mut self, model: &mut Model, channels: &mut [Channel<Memory>], settings: &Settings) {
        for Channel { frame, memory } in channels.iter_mut() {
            memory.noisy.push(frame);
            self.tree.analyse(&mut memory.analysis, frame); // (23)
        }
        let noisy = channels.iter().map(|channel| &channel.memory.noisy);
        let weight = model.pauses.weigh(&self.pause_window.autocorrelation::<PAUSE_LAGS>(noisy));
        let length = self.frame_samples / self.tree.bands();
        for (index, band) in model.bands[..self.tree.bands()].iter_mut().enumerate() {
            let span = index * length..(index + 1) * length;
            band.learn_noise(weight, channels.iter().map(|channel| &channel.frame[span.clone()]));
            let noise = band.prepare(self.noise_model, settings);
            span.for_each(|at| band.filter_sample(&noise, channels, index, at));
        }
        for Channel { frame, memory } in channels {
            self.tree.synthesise(&mut memory.synthesis, frame);
        }
    }
}

/// One band's models and filter.
#[derive(Clone, Copy)]
struct Band {
    noise_acf: [f64; MAX_NOISE_ORDER + 1],
    /// â and σw² of (1).
    speech: Ar,
    /// The noisy signal's recent power.
    power: f64,
    kalman: Kalman<{ MAX_SPEECH_ORDER + MAX_NOISE_ORDER }>,
}

#[derive(Clone, Copy)]
struct BandMemory {
    /// y of (31), newest first.
    noisy: [f64; MAX_SPEECH_ORDER],
    state: State,
}

/// A band's noise, fixed for a frame.
struct BandNoise {
    kind: QmfNoiseModel,
    /// σv².
    variance: f64,
    /// b and ση² of (9).
    model: Ar,
}

impl Band {
    const NEW: Self = Self {
        noise_acf: [0.0; MAX_NOISE_ORDER + 1],
        speech: Ar::SILENT,
        power: 0.0,
        kalman: Kalman::NEW,
    };

    fn learn_noise<'a>(&mut self, weight: f64, frames: impl ExactSizeIterator<Item = &'a [f64]>) {
        let (mut acf, count) = ([0.0; MAX_NOISE_ORDER + 1], frames.len());
        frames.for_each(|x| add_autocorrelation(&mut acf, 1.0 / (count * x.len()) as f64, x));
        blend(&mut self.noise_acf, weight, &acf);
    }

    fn prepare(&mut self, kind: QmfNoiseModel, settings: &Settings) -> BandNoise {
        // What dropped coefficients predicted is now a surprise. Not to expect it would click.
        let dropped: f64 = self.speech.lpc().iter().skip(settings.lpc_order).map(|a| a.abs()).sum();
        self.speech.variance += dropped * dropped * self.power;
        self.speech.set_order(settings.lpc_order);
        let acf = self.noise_acf.map(|lag| noise_scale(settings) * lag);
        let model = Ar::fit(&acf[..=settings.lpc_order.min(MAX_NOISE_ORDER)]);
        BandNoise { kind, variance: acf[0] + TINY_POWER, model }
    }

    /// Filters sample `at` of every channel's frame, which belongs to band number `band`.
    fn filter_sample(
        &mut self,
        noise: &BandNoise,
        channels: &mut [Channel<Memory>],
        band: usize,
        at: usize,
    ) {
        let measured = match noise.kind {
            QmfNoiseModel::White => Noise::White(noise.variance), // (3)
            QmfNoiseModel::StateAugmentation => Noise::Augmented(&noise.model), // (12), (13)
            QmfNoiseModel::MeasurementDifference => Noise::Differenced(&noise.model), // (15)
        };
        let carried = self.kalman.advance(&self.speech, measured); // (6) to (8), or (18) to (20)
        let (speech, gain) = (&self.speech, self.kalman.gain());
        let (mut drive, mut nlms) = (0.0, Nlms::default());
        for Channel { frame, memory } in channels.iter_mut() {
            let (BandMemory { noisy, state }, sample) = (&mut memory.bands[band], frame[at]);
            nlms.observe(speech, noisy, sample);
            if let Noise::Differenced(model) = measured {
                let xi = sample - speech.predict(&state.speech); // (43)
                state.step(speech, measured, gain, sample - model.predict(noisy)); // (15) to (17)
                let epsilon = state.speech[0] - speech.predict(&state.speech[1..]); // (46)
                drive += FILTERED_SHARE * epsilon * epsilon
                    + (1.0 - FILTERED_SHARE) * (xi * xi - noise.variance); // (48)
                frame[at] = state.speech[1]; // (21)
            } else {
                let xi = state.step(speech, measured, gain, sample); // (5), (32), (37)
                drive += gain[0] * xi * xi - carried.variance - carried.with_noise; // (36), (42)
                frame[at] = state.speech[0];
            }
            shift_in(noisy, sample);
        }
        let count = channels.len() as f64;
        let variance = fade(self.speech.variance, drive / count);
        self.speech.variance = variance.max(MIN_DRIVE_RATIO * noise.variance);
        self.adapt(&nlms, count, noise.variance);
    }

    /// (31), with the recent power added to the norm, which at order 1 is often near zero.
    fn adapt(&mut self, nlms: &Nlms, channel_count: f64, noise_variance: f64) {
        self.power = flushed(fade(self.power, nlms.newest_power / channel_count));
        let recent_norm =
            channel_count * self.speech.lpc().len() as f64 * self.power.max(noise_variance);
        let norm = nlms.norm + recent_norm;
        add_scaled(self.speech.lpc_mut(), STEP_SIZE / norm, &nlms.direction);
    }
}

/// The sums of (31) over linked channels.
#[derive(Default)]
struct Nlms {
    direction: [f64; MAX_SPEECH_ORDER],
    norm: f64,
    newest_power: f64,
}

impl Nlms {
    fn observe(&mut self, speech: &Ar, past: &[f64], sample: f64) {
        let past = &past[..speech.lpc().len()];
        add_scaled(&mut self.direction, sample - speech.predict(past), past);
        self.norm += dot(past, past);
        self.newest_power += sample * sample;
    }
}

/// The paper's fading-memory average.
fn fade(average: f64, value: f64) -> f64 {
    FORGETTING * average + (1.0 - FORGETTING) * value
}

#[cfg(test)]
mod tests {
    use crate::dsp::tree::tests::reconstruction_error_db;

    #[test]
    fn the_tree_reconstructs_to_within_the_prototypes_ripple() {
        for levels in 0..=3 {
            let error_db = reconstruction_error_db(&super::PROTOTYPE, levels);
            assert!(error_db < -55.0, "{levels} levels: {error_db} dB");
        }
    }
}
