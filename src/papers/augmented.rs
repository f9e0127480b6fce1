//! The augmented Kalman filter for coloured noise, with its gain tuned by the robustness metric J₂.
//!
//! Equation numbers are those of the paper on robustness-metric tuning: see docs/papers.md.

use super::frames::{Algorithm, Channel, Hann, Recent, frame_samples, noise_scale};
use super::pauses::{PAUSE_FRAME_S, Pauses};
use crate::Settings;
use crate::dsp::autoregression::{Ar, add_autocorrelation, blend};
use crate::dsp::companion::{Kalman, MAX_SPEECH_ORDER, Noise, State};

/// q of (6).
const NOISE_ORDER: usize = 40;

pub struct Augmented {
    noise_window: Hann,
    whitened: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Model {
    pauses: Pauses,
    noise_acf: [f64; NOISE_ORDER + 1],
    kalman: Kalman<{ MAX_SPEECH_ORDER + NOISE_ORDER }>,
}

#[derive(Clone, Copy)]
pub struct Memory {
    noisy: Recent,
    state: State,
}

impl Augmented {
    pub fn new(sample_rate_hz: u32) -> Self {
        let samples = frame_samples(PAUSE_FRAME_S, sample_rate_hz); // the paper's 20 ms as well
        Self { noise_window: Hann::new(2 * samples), whitened: vec![0.0; samples] }
    }

    /// b and σu² of (6), from the frames with no speech.
    fn noise_model(&mut self, model: &mut Model, channels: &[Channel<Memory>]) -> Ar {
        let noisy = channels.iter().map(|channel| &channel.memory.noisy);
        let acf: [f64; NOISE_ORDER + 1] = self.noise_window.autocorrelation(noisy);
        blend(&mut model.noise_acf, model.pauses.weigh(&acf), &acf);
        Ar::fit(&model.noise_acf)
    }

    /// a and σw² of (2), from the frame whitened by (45).
    fn speech_model(&mut self, noise: &Ar, channels: &[Channel<Memory>], order: usize) -> Ar {
        let samples = self.whitened.len();
        let acf = &mut [0.0; MAX_SPEECH_ORDER + 1][..=order];
        for channel in channels {
            noise.whiten(channel.memory.noisy.last(samples + NOISE_ORDER), &mut self.whitened);
            add_autocorrelation(acf, 1.0 / (samples * channels.len()) as f64, &self.whitened);
        }
        Ar::fit(acf)
    }
}

impl Algorithm for Augmented {
    type Model = Model;
    type Memory = Memory;
    const NEW_MODEL: Model =
        Model { pauses: Pauses::NEW, noise_acf: [0.0; NOISE_ORDER + 1], kalman: Kalman::NEW };
    const NEW_MEMORY: Memory = Memory { noisy: Recent::NEW, state: State::NEW };

    fn frame_samples(&self) -> usize {
        self.whitened.len()
    }

    fn filter(&mut self, model: &mut Model, channels: &mut [Channel<Memory>], settings: &Settings) {
        channels.iter_mut().for_each(|channel| channel.memory.noisy.push(&channel.frame));
        let mut noise = self.noise_model(model, channels);
        noise.variance *= noise_scale(settings);
        // Without the tuning this is the paper's KF-Normal, which does not whiten either.
        let whitening = if settings.robust_gain { &noise } else { &Ar::SILENT };
        let speech = self.speech_model(whitening, channels, settings.lpc_order);
        let (noise, kalman) = (Noise::Augmented(&noise), &mut model.kalman);
        for n in 0..self.frame_samples() {
            let alpha_squared = kalman.advance(&speech, noise).variance.max(0.0); // (14), (15), (18)
            if settings.robust_gain {
                let robustness = speech.variance / (alpha_squared + speech.variance); // (44)
                kalman.scale_first_gain(1.0 - robustness); // (46)
            }
            for Channel { frame, memory } in channels.iter_mut() {
                memory.state.step(&speech, noise, kalman.gain(), frame[n]); // (16), (17)
                frame[n] = memory.state.speech[0]; // (27)
            }
        }
    }
}
