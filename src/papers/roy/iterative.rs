//! The outer and inner loops of §2.5. One turn of the outer loop is the single pass of §2.4.

use super::FRAME_S;
use super::estimate::{SmoothedLpc, noise_variance};
use crate::Settings;
use crate::dsp::autoregression::{Ar, add_autocorrelation, dot};
use crate::dsp::companion::{Kalman, MAX_SPEECH_ORDER, Noise, State};
use crate::papers::frames::{Algorithm, Channel, MAX_FRAME_SAMPLES, frame_samples, noise_scale};

/// A refit that moves the prediction-error filter by less than this share of its norm ends the loop.
const CONVERGED_CHANGE: f64 = 0.1;

pub type Model = Kalman<MAX_SPEECH_ORDER>;

pub struct Iterative {
    smoothed_lpc: SmoothedLpc,
    frame_samples: usize,
}

#[derive(Clone, Copy)]
pub struct Memory {
    /// The last frame's final state, from which every pass starts.
    carried: State,
    state: State,
    speech: [f64; MAX_FRAME_SAMPLES],
}

impl AsMut<Self> for Memory {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl Iterative {
    pub fn new(sample_rate_hz: u32) -> Self {
        let frame_samples = frame_samples(FRAME_S, sample_rate_hz);
        Self { smoothed_lpc: SmoothedLpc::new(frame_samples, sample_rate_hz), frame_samples }
    }

    /// Replaces each frame with its speech, and returns the number of passes that it took.
    pub fn enhance(
        &mut self,
        kalman: &mut Model,
        channels: &mut [Channel<impl AsMut<Memory>>],
        settings: &Settings,
    ) -> usize {
        let frames = || channels.iter().map(|channel| channel.frame.as_slice());
        let variance = frames().map(noise_variance).sum::<f64>() / channels.len() as f64;
        let variance = noise_scale(settings) * variance;
        let mut speech = self.smoothed_lpc.fit(frames(), variance, settings.lpc_order);
        let carried = *kalman;
        let mut passes = 1;
        self.pass(kalman, channels, &speech, Noise::White(variance));
        while passes < settings.iterations {
            let mut refitted = self.refit(channels, settings.lpc_order);
            if has_converged(&speech, &refitted) {
                break;
            }
            refitted.variance = speech.variance; // (2.71) has one σu² for all passes
            (*kalman, speech) = (carried, refitted);
            self.pass(kalman, channels, &speech, Noise::White(variance));
            passes += 1;
        }
        for Channel { frame, memory } in channels {
            let memory = memory.as_mut();
            memory.carried = memory.state;
            frame.copy_from_slice(&memory.speech[..self.frame_samples]);
        }
        passes
    }

    /// The inner loop. Unlike (2.67) it carries the state on, and unlike (2.72) it always measures
    /// the noisy frame.
    fn pass(
        &self,
        kalman: &mut Model,
        channels: &mut [Channel<impl AsMut<Memory>>],
        speech: &Ar,
        noise: Noise,
    ) {
        for memory in channels.iter_mut().map(|channel| channel.memory.as_mut()) {
            memory.state = memory.carried;
        }
        for n in 0..self.frame_samples {
            kalman.advance(speech, noise); // (2.71), (2.73), (2.75)
            for Channel { frame, memory } in channels.iter_mut() {
                let memory = memory.as_mut();
                memory.state.step(speech, noise, kalman.gain(), frame[n]); // (2.70), (2.72), (2.74)
                memory.speech[n] = memory.state.speech[0]; // (2.76)
            }
        }
    }

    /// The model of the last pass's output.
    fn refit(&self, channels: &mut [Channel<impl AsMut<Memory>>], order: usize) -> Ar {
        let weight = 1.0 / (self.frame_samples * channels.len()) as f64;
        let acf = &mut [0.0; MAX_SPEECH_ORDER + 1][..=order];
        for memory in channels.iter_mut().map(|channel| channel.memory.as_mut()) {
            add_autocorrelation(acf, weight, &memory.speech[..self.frame_samples]);
        }
        Ar::fit(acf)
    }
}

/// Stands in for the printed test, which every first pass meets.
fn has_converged(before: &Ar, after: &Ar) -> bool {
    let change: f64 = before.lpc().iter().zip(after.lpc()).map(|(a, b)| (a - b).powi(2)).sum();
    change < CONVERGED_CHANGE.powi(2) * (1.0 + dot(before.lpc(), before.lpc()))
}

impl Algorithm for Iterative {
    type Model = Model;
    type Memory = Memory;
    const NEW_MODEL: Model = Kalman::NEW;
    const NEW_MEMORY: Memory =
        Memory { carried: State::NEW, state: State::NEW, speech: [0.0; MAX_FRAME_SAMPLES] };

    fn frame_samples(&self) -> usize {
        self.frame_samples
    }

    fn filter(&mut self, model: &mut Model, channels: &mut [Channel<Memory>], settings: &Settings) {
        self.enhance(model, channels, settings);
    }
}
