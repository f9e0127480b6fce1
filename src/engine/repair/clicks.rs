//! Clicks: estimates what was added to the voice in a burst, and subtracts it if it is a click.
//!
//! The samples are not thrown away. Each is trusted as far as the click is weak there, so the
//! voice under a soft click stays as it was.

use super::bursts::{Burst, Bursts, Shape};
use super::strand::{Layout, Strand};
use super::voice::{is_voice, roughness, squared_steps};
use crate::dsp::autoregression::TINY_POWER;
use crate::dsp::correlation::energy;
use crate::dsp::gaps::{Gaps, Suspect};
use crate::dsp::lanes::Simd;
use crate::dsp::predictor::Predictor;

const MODEL_S: f64 = 0.00064;
/// The window that the model is fitted through.
const RISE_S: f64 = 0.016;
const FALL_S: f64 = 0.004;
const WHITE_SHARE: f64 = 2e-6;
/// The first guess peaks as a ring of this pitch would that made the burst's steepest step.
const GUESS_HZ: f64 = 6000.0;
const TICK_RISE_S: f64 = 0.00004;
const TICK_FALL_S: f64 = 0.00025;
/// A smack's guess follows the errors over this many times the background, smoothed over this long.
const SMACK_OVER_BACKGROUND: f64 = 3.0;
const SMACK_SPREAD_S: f64 = 0.0003;
/// Each round takes the click's power from the last one's estimate, smoothed over this long.
const TICK_ROUNDS: usize = 2;
const SPREAD_S: f64 = 0.0001;
/// A sample that is trusted this far is left as it is.
const FULL_TRUST: f64 = 300.0;
/// A click leaves at most this share of the burst's excess error. A pulse rings on.
const MOST_LEFT_SHARE: f64 = 0.15;

pub struct Clicks {
    layout: Layout,
    model: Predictor,
    bursts: Bursts,
    /// The samples without the click.
    trial: Vec<f64>,
    /// The click's power in each sample of the burst.
    powers: Vec<f64>,
}

impl Clicks {
    pub fn new(layout: Layout) -> Self {
        let window = [RISE_S, FALL_S].map(|seconds| layout.samples(seconds));
        Self {
            layout,
            model: Predictor::new(layout.order(MODEL_S), window, WHITE_SHARE),
            bursts: Bursts::new(layout),
            trial: vec![0.0; layout.length()],
            powers: vec![0.0; layout.most_suspects()],
        }
    }

    /// Mends the strongest click that starts in the hop that is due, and tells whether it did.
    pub fn mend<S: Simd>(&mut self, simd: S, strand: &mut Strand, gaps: &mut Gaps) -> bool {
        let (Strand { mended: samples, pauses, .. }, layout) = (strand, self.layout);
        let past = &samples[..layout.due().start];
        pauses.follow(layout, &past[past.len() - layout.hop_samples..]);
        // A model that had seen the click would expect it.
        self.model.fit(simd, past);
        self.bursts.forget();
        for shape in [Shape::Tick, Shape::Smack] {
            let Some(burst) = self.bursts.find(simd, shape, &self.model, samples) else { continue };
            self.guess(samples, &burst);
            self.estimate(simd, samples, &burst, gaps);
            self.trial.copy_from_slice(samples);
            gaps.suspects.iter().for_each(|suspect| self.trial[suspect.at] -= suspect.fault);
            if !is_voice(layout, *pauses, &burst, &gaps.suspects, &self.trial)
                && self.explains(simd, samples, &burst)
            {
                samples.copy_from_slice(&self.trial);
                return true;
            }
        }
        false
    }

    /// A tick decays from its onset, and a smack is as strong as its errors.
    fn guess(&mut self, samples: &[f64], Burst { shape, span, onset, background, .. }: &Burst) {
        let (layout, powers) = (self.layout, &mut self.powers[..span.len()]);
        if *shape == Shape::Tick {
            let [rise, fall] = [TICK_RISE_S, TICK_FALL_S].map(|seconds| layout.decay(seconds));
            for (at, power) in span.clone().zip(&mut *powers) {
                *power = if at < *onset { rise } else { fall }.powi(2 * at.abs_diff(*onset) as i32);
            }
        } else {
            for (power, error) in powers.iter_mut().zip(&self.bursts.errors[span.clone()]) {
                *power = (error * error - SMACK_OVER_BACKGROUND * background).max(0.0);
            }
            smooth(powers, layout.decay(SMACK_SPREAD_S));
        }
        let highest = largest(samples[span.clone()].iter().map(|sample| sample * sample));
        let steepest = largest(squared_steps(samples[span.start - 1..span.end].iter().copied()));
        let scale =
            highest.min(steepest / layout.step_gain(GUESS_HZ)) / largest(powers.iter().copied());
        powers.iter_mut().for_each(|power| *power *= scale);
    }

    /// Leaves the click in the suspects of `gaps`.
    fn estimate<S: Simd>(&mut self, simd: S, samples: &[f64], burst: &Burst, gaps: &mut Gaps) {
        let (layout, Burst { span, background, .. }) = (self.layout, burst);
        let powers = &mut self.powers[..span.len()];
        for _ in 0..if burst.shape == Shape::Tick { TICK_ROUNDS } else { 1 } {
            let trusts = powers.iter().map(|power| background / (power + TINY_POWER));
            let suspects =
                span.clone().zip(trusts).map(|(at, trust)| Suspect { at, trust, fault: 0.0 });
            gaps.suspect(suspects.filter(|suspect| suspect.trust < FULL_TRUST));
            gaps.solve(simd, &self.model, samples);
            powers.fill(0.0);
            for Suspect { at, fault, .. } in &gaps.suspects {
                powers[at - span.start] = fault * fault;
            }
            smooth(powers, layout.decay(SPREAD_S));
        }
    }

    /// Whether the trial has lost nearly all of the burst, and gained no ring of its own.
    fn explains<S: Simd>(
        &mut self,
        simd: S,
        samples: &[f64],
        Burst { span, background, .. }: &Burst,
    ) -> bool {
        let reach = span.start..self.trial.len().min(span.end + self.model.order());
        let excess =
            |errors: &[f64]| energy(&errors[reach.clone()]) - background * reach.len() as f64;
        let before = excess(&self.bursts.errors);
        self.bursts.forget();
        self.model.whiten(simd, &self.trial, reach.clone(), &mut self.bursts.errors);
        let roughness =
            |samples: &[f64]| roughness(samples[span.start - 1..span.end].iter().copied());
        excess(&self.bursts.errors) < MOST_LEFT_SHARE * before
            && roughness(&self.trial) < roughness(samples)
    }
}

fn largest(powers: impl Iterator<Item = f64>) -> f64 {
    powers.fold(TINY_POWER, f64::max)
}

/// Forwards and then backwards, each time keeping this share of the last value.
fn smooth(values: &mut [f64], keep: f64) {
    let follow = |last: f64, value: &mut f64| {
        *value += keep * (last - *value);
        *value
    };
    let first = values[0];
    values.iter_mut().fold(first, follow);
    values.iter_mut().rfold(0.0, follow);
}
