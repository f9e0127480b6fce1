//! A Kalman filter whose gain comes from its innovations, after Carew and Bélanger, with no
//! estimate of either variance. Equation numbers are those of the paper: see docs/papers.md.
//!
//! The suboptimal gain K* is Hᵀ, which passes the input unchanged. That filter is stable for any
//! model, and its innovation is the LPC residual.

use super::frames::{Algorithm, Channel, Hann, Recent, frame_samples};
use crate::Settings;
use crate::dsp::autoregression::{Ar, TINY_POWER, add_scaled, dot, shift_in};
use crate::dsp::companion::{Covariance, MAX_SPEECH_ORDER, Noise, State};
use crate::dsp::least_squares::LeastSquares;

// The paper gives none of these values.
const FRAME_S: f64 = 0.016;
/// High lags need a long window. The frame that is filtered lies in its middle.
const WINDOW_FRAMES: usize = 4;
/// How many more equations than unknowns (27) has.
const EXTRA_EQUATIONS: usize = 10;
/// The singular values at which the pseudo-inverses of (27) and (33) cut off, with r(0) as 1.
const MODEL_CUTOFF: f64 = 0.2;
const GAIN_CUTOFF: f64 = 0.3;
const MAX_ITERATIONS: usize = 100;
const CONVERGED_CHANGE: f64 = 1e-3;

const LAGS: usize = 2 * MAX_SPEECH_ORDER + EXTRA_EQUATIONS + 1;

type Vector = [f64; MAX_SPEECH_ORDER];

pub struct AdaptiveGain {
    window: Hann,
    frame_samples: usize,
}

#[derive(Clone, Copy)]
pub struct Memory {
    noisy: Recent,
    state: State,
}

impl AdaptiveGain {
    pub fn new(sample_rate_hz: u32) -> Self {
        let frame_samples = frame_samples(FRAME_S, sample_rate_hz);
        Self { window: Hann::new(WINDOW_FRAMES * frame_samples), frame_samples }
    }

    /// The model and the steady-state gain of the signal under the window.
    fn estimate(&mut self, channels: &[Channel<Memory>], order: usize) -> (Ar, Vector) {
        let noisy = channels.iter().map(|channel| &channel.memory.noisy);
        let acf: [f64; LAGS] = self.window.autocorrelation(noisy);
        let acf = acf.map(|lag| lag / (acf[0] + TINY_POWER));
        let speech = modified_yule_walker(&acf, order);
        (speech, optimal_gain(&speech, &acf))
    }
}

impl Algorithm for AdaptiveGain {
    type Model = ();
    type Memory = Memory;
    const NEW_MODEL: () = ();
    const NEW_MEMORY: Memory = Memory { noisy: Recent::NEW, state: State::NEW };

    fn frame_samples(&self) -> usize {
        self.frame_samples
    }

    fn delay_samples(&self) -> usize {
        (WINDOW_FRAMES - 1) * self.frame_samples / 2
    }

    fn filter(&mut self, (): &mut (), channels: &mut [Channel<Memory>], settings: &Settings) {
        channels.iter_mut().for_each(|channel| channel.memory.noisy.push(&channel.frame));
        let (speech, gain) = self.estimate(channels, settings.lpc_order);
        for Channel { frame, memory: Memory { noisy, state } } in channels {
            let noisy = &noisy.last(frame.len() + self.delay_samples())[..frame.len()];
            for (output, &sample) in frame.iter_mut().zip(noisy) {
                // (23) to (25). With the gain given, the noise's variance plays no part.
                state.step(&speech, Noise::White(0.0), &gain[..settings.lpc_order], sample);
                *output = state.speech[0]; // (26)
            }
            // (27) promises no stable model, so a frame that has grown falls back on K*.
            if dot(frame, frame) > 2.0 * dot(noisy, noisy) {
                frame.copy_from_slice(noisy);
                noisy.iter().for_each(|&sample| shift_in(&mut state.speech, sample));
            }
        }
    }
}

/// (27). White noise reaches only lag 0, which these equations leave out.
fn modified_yule_walker(acf: &[f64], order: usize) -> Ar {
    let mut equations = LeastSquares::<MAX_SPEECH_ORDER>::new(order);
    for lag in order + 1..=2 * order + EXTRA_EQUATIONS {
        let row: Vector = std::array::from_fn(|i| acf[lag.abs_diff(i + 1)]);
        equations.add_equation(&row[..order], acf[lag]);
    }
    Ar::new(&equations.solve(MODEL_CUTOFF)[..order], 0.0)
}

/// The steady-state gain for `speech` in a signal whose autocorrelation is `acf`.
fn optimal_gain(speech: &Ar, acf: &[f64]) -> Vector {
    // The last term of (33). Row k of its matrix, H [F (I - K* H)]ᵏ F, is the LPCs from the kth on.
    let lpc = speech.lpc();
    let power = speech.residual_acf(acf, 0) + TINY_POWER;
    let mut equations = LeastSquares::<MAX_SPEECH_ORDER>::new(lpc.len());
    for k in 0..lpc.len() {
        equations.add_equation(&lpc[k..], speech.residual_acf(acf, k + 1) / power);
    }
    let correlation = equations.solve(GAIN_CUTOFF);
    // A short frame's correlations may fit no filter. Weaker ones lead back towards K*.
    let mut gain = [1.0, 0.5, 0.25]
        .into_iter()
        .find_map(|share| carew_belanger(lpc, &correlation.map(|x| share * x)))
        .unwrap_or_default();
    gain[0] += 1.0;
    gain
}

/// Iterates (32) to (34) in units of r*(0). Returns K - K* if they converge to a gain that a
/// Kalman filter can have.
fn carew_belanger(lpc: &[f64], correlation: &Vector) -> Option<Vector> {
    let mut m = Covariance::<MAX_SPEECH_ORDER>::EMPTY;
    m.reshape(lpc.len(), 0);
    let (mut previous, mut calm_iterations) = (Vector::default(), 0);
    for _ in 0..MAX_ITERATIONS {
        let innovation_power = 1.0 - m.row(0)[0]; // (32)
        let mut excess = *correlation;
        add_scaled(&mut excess[1..], -1.0, &m.row(0)[1..]);
        let excess = excess.map(|x| x / innovation_power); // (33)
        if innovation_power <= 0.0 || !(-1.0..=0.0).contains(&excess[0]) {
            return None;
        }
        // A change takes up to p iterations to shift through M, so a shorter calm proves nothing.
        let is_calm = excess.iter().zip(&previous).all(|(a, b)| (a - b).abs() < CONVERGED_CHANGE);
        calm_iterations = if is_calm { calm_iterations + 1 } else { 0 };
        if calm_iterations > lpc.len() {
            return Some(excess);
        }
        previous = excess;
        m.set_row(0, &Vector::default()); // (34)
        m.add_outer(innovation_power, &excess);
        m.propagate(lpc, &[]);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::companion::Kalman;
    use crate::dsp::companion::tests::autoregressive;

    #[test]
    fn gain_converges_to_the_riccati_solution() {
        for (lpc, noise_variance) in [(&[0.9][..], 2.0), (&[1.0, -0.8], 1.0), (&[0.5, -0.9], 4.0)] {
            let truth = Ar::new(lpc, 1.0);
            let mut riccati = Kalman::<2>::NEW;
            for _ in 0..1000 {
                riccati.advance(&truth, Noise::White(noise_variance));
            }
            let error = |samples: usize| {
                let mut noisy = autoregressive(&truth, samples, 1);
                add_scaled(
                    &mut noisy,
                    1.0,
                    &autoregressive(&Ar::new(&[], noise_variance), samples, 2),
                );
                let mut acf = [0.0; LAGS];
                let weight = dot(&noisy, &noisy).recip();
                crate::dsp::autoregression::add_autocorrelation(&mut acf, weight, &noisy);
                let gain = optimal_gain(&modified_yule_walker(&acf, lpc.len()), &acf);
                riccati.gain().iter().zip(gain).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
            };
            let errors = [1_000, 10_000, 1_000_000].map(error);
            println!(
                "figure riccati | {lpc:?} | {noise_variance} | {:.3?} | {:.3} | {:.3} | {:.3}",
                riccati.gain(),
                errors[0],
                errors[1],
                errors[2]
            );
            assert!(errors[2] < 0.01, "{lpc:?}: {errors:?}");
        }
    }
}
