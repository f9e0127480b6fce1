//! Clicks: finds a burst that the voice does not explain, and subtracts it.

use std::ops::Range;

use super::strand::{Layout, Strand};
use crate::dsp::autoregression::TINY_POWER;
use crate::dsp::correlation::energy;
use crate::dsp::gaps::{Gaps, Suspect};
use crate::dsp::lanes::Simd;
use crate::dsp::predictor::Predictor;

const MODEL_S: f64 = 0.00065;
const BLIND: f64 = 8.0;
const SEEN_S: f64 = 0.0005;
const RISE_S: f64 = 0.016;
const FALL_S: f64 = 0.004;
const WHITE_SHARE: f64 = 1e-6;
const CELL_S: f64 = 0.00025;
const LEAD_S: f64 = 0.0005;
const CLICK_S: f64 = 0.003;
const RIVALS_S: f64 = 0.024;
const OVER_MEAN: f64 = 20.0;
const OVER_RIVALS: f64 = 8.0;
const OWN_S: f64 = 0.002;
const ONSET_SHARE: f64 = 0.03;
const ONSET_OVER: f64 = 10.0;
const MARGIN_S: f64 = 0.00005;
const FIRST_DECAY_S: f64 = 0.00025;
const ROUNDS: f64 = 3.0;
const BOOST: f64 = 1.0;
const SPREAD_S: f64 = 0.0001;
const LEFT_SHARE: f64 = 0.15;
const DULLEST_HZ: f64 = 1800.0;
const FIRST_HZ: f64 = 6000.0;
const DROP_TRUST: f64 = 300.0;

pub struct Clicks {
    layout: Layout,
    model: Predictor,
    errors: Vec<f64>,
    trial: Vec<f64>,
    powers: Vec<f64>,
}

struct Burst {
    span: Range<usize>,
    /// The power of the prediction errors around it.
    background: f64,
}

impl Clicks {
    pub fn new(layout: Layout) -> Self {
        let window = [RISE_S, FALL_S].map(|seconds| layout.samples(seconds));
        let order = layout.order(MODEL_S);
        Self {
            layout,
            model: Predictor::new(order, window, WHITE_SHARE),
            errors: vec![0.0; layout.length()],
            trial: vec![0.0; layout.length()],
            powers: vec![0.0; layout.hop_samples],
        }
    }

    /// Mends the strongest click that starts in the hop that is due, and tells whether there was one.
    pub fn mend<S: Simd>(&mut self, simd: S, strand: &mut Strand, gaps: &mut Gaps) -> bool {
        let samples = &mut strand.mended;
        self.model.fit(simd, &samples[..self.layout.due().start]);
        let Some(burst) = self.find(simd, samples) else { return false };
        self.estimate(simd, samples, &burst, gaps);

        let reach = burst.span.start..samples.len().min(burst.span.end + self.model.order());
        let excess = |errors: &[f64]| energy(errors) - burst.background * errors.len() as f64;
        let before = excess(&self.errors[reach.clone()]);
        self.trial.copy_from_slice(samples);
        gaps.suspects.iter().for_each(|suspect| self.trial[suspect.at] -= suspect.fault);
        self.model.whiten(simd, &self.trial, reach.clone(), &mut self.errors);
        let faults = || gaps.suspects.iter().map(|suspect| suspect.fault);
        let steps = faults().chain([0.0]).zip([0.0].into_iter().chain(faults()));
        let slopes: f64 = steps.map(|(a, b)| (a - b).powi(2)).sum();
        let size: f64 = faults().map(|fault| fault * fault).sum();
        let is_bright = slopes > size * self.layout.step_gain(DULLEST_HZ);
        let is_click = is_bright && excess(&self.errors[reach.clone()]) < LEFT_SHARE * before;
        if is_click {
            samples[reach.clone()].copy_from_slice(&self.trial[reach]);
        }
        is_click
    }

    fn find<S: Simd>(&mut self, simd: S, samples: &[f64]) -> Option<Burst> {
        let (layout, due, end) = (self.layout, self.layout.due(), samples.len());
        let cell = layout.samples(CELL_S);
        let near = due.start - layout.hop_samples;
        self.model.whiten(simd, samples, near..end, &mut self.errors);
        let lead = layout.samples(LEAD_S);
        let search_end = end.min(due.end + lead);
        let power_at =
            |errors: &[f64], at: usize| energy(&errors[at..end.min(at + cell)]) / cell as f64;
        let strongest = |errors: &[f64], span: Range<usize>| {
            let cells = span.step_by(cell.div_ceil(2)).map(|at| (at, power_at(errors, at)));
            cells.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
        };
        let (peak_at, peak) = strongest(&self.errors, due.start..search_end);
        if peak == 0.0 {
            return None;
        }
        let own = peak_at - lead - cell..end.min(peak_at + layout.samples(OWN_S));
        let around = [
            &self.errors[own.start - layout.hop_samples / 2..own.start],
            &self.errors[own.end..end.min(own.end + layout.hop_samples)],
        ];
        let background = (energy(around[0]) + energy(around[1]))
            / (around[0].len() + around[1].len()) as f64
            + TINY_POWER;
        if peak < OVER_MEAN * background {
            return None;
        }
        let first = due.start - layout.samples(RIVALS_S);
        self.model.whiten(simd, samples, first..near, &mut self.errors);
        let rival = strongest(&self.errors, first..own.start)
            .1
            .max(strongest(&self.errors, own.end..end).1);
        if peak < OVER_RIVALS * rival * if layout.ahead_samples == 0 { BLIND } else { 1.0 }
            || peak_at + layout.samples(SEEN_S) > end
        {
            return None;
        }
        let least = (ONSET_SHARE * peak)
            .min(3.0 * ONSET_OVER * background)
            .max(ONSET_OVER * background)
            .min(peak);
        let onset = (peak_at - lead..end).find(|&at| self.errors[at].powi(2) >= least)?;
        let start = (onset - layout.samples(MARGIN_S)).max(due.start);
        (start < due.end)
            .then(|| Burst { span: start..end.min(start + layout.samples(CLICK_S)), background })
    }

    fn estimate<S: Simd>(&mut self, simd: S, samples: &[f64], burst: &Burst, gaps: &mut Gaps) {
        let Burst { span, background } = burst;
        let most = samples[span.clone()].iter().fold(TINY_POWER, |most, x| most.max(x * x));
        let steepest = samples[span.start - 1..span.end]
            .windows(2)
            .map(|x| (x[1] - x[0]).powi(2))
            .fold(0.0, f64::max);
        let most = most.min(steepest / self.layout.step_gain(FIRST_HZ));
        let decay = (-2.0 / self.layout.samples(FIRST_DECAY_S) as f64).exp();
        let powers = &mut self.powers[..span.len()];
        powers.iter_mut().fold(most, |power, slot| {
            *slot = power;
            power * decay
        });
        let keep = (-1.0 / self.layout.samples(SPREAD_S) as f64).exp();
        for _ in 0..ROUNDS as usize {
            let suspects = span.clone().zip(&*powers).map(|(at, power)| Suspect {
                at,
                trust: background / (power + TINY_POWER),
                fault: 0.0,
            });
            gaps.suspect(suspects.filter(|suspect| suspect.trust < DROP_TRUST));
            gaps.solve(simd, &self.model, samples);
            powers.fill(0.0);
            gaps.suspects
                .iter()
                .for_each(|s| powers[s.at - span.start] = BOOST * s.fault * s.fault);
            let smooth = |last: f64, slot: &mut f64| {
                *slot += keep * (last - *slot);
                *slot
            };
            let first = powers[0];
            powers.iter_mut().fold(first, smooth);
            powers.iter_mut().rev().fold(0.0, smooth);
        }
    }
}
