//! Finds what may be a click: a burst of prediction error with no rival near it.
//!
//! A glottal pulse is a burst too, but another like it comes a pitch period before or after.

use std::ops::Range;

use super::strand::Layout;
use crate::dsp::autoregression::TINY_POWER;
use crate::dsp::correlation::energy;
use crate::dsp::lanes::Simd;
use crate::dsp::predictor::Predictor;

/// Powers are means over this long.
const CELL_S: f64 = 0.00025;
/// A tick may start this long before its peak, and ring this long after it.
const TICK_ATTACK_S: f64 = 0.0005;
const TICK_RING_S: f64 = 0.002;
const LONGEST_TICK_S: f64 = 0.0025;
/// And a smack.
const SMACK_ATTACK_S: f64 = 0.0015;
const SMACK_RING_S: f64 = 0.0045;
/// A creaking voice's pulses may lie this far apart.
const RIVALS_S: f64 = 0.024;
/// What a burst's power must exceed.
const OVER_BACKGROUND: f64 = 15.0;
const TICK_OVER_RIVALS: f64 = 4.0;
const SMACK_OVER_RIVALS: f64 = 6.0;
/// With no look-ahead the first pulse of a word has no rival, so more is asked.
const OVER_PAST_RIVALS: f64 = 150.0;
/// A burst starts a little before the first error that is this far over the background.
const ONSET_OVER_BACKGROUND: f64 = 12.0;
const ONSET_MARGIN_S: f64 = 0.00008;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// One sharp impulse and its short ring.
    Tick,
    /// A few milliseconds of crackle or ringing, as lips and tongues make.
    Smack,
}

pub struct Burst {
    pub shape: Shape,
    pub span: Range<usize>,
    /// Where it first stands out.
    pub onset: usize,
    /// The power of the prediction errors around it.
    pub background: f64,
    /// Its power over that of its strongest rival.
    pub prominence: f64,
}

pub struct Bursts {
    layout: Layout,
    /// Of the strand's samples, from `whitened_from` on.
    pub errors: Vec<f64>,
    whitened_from: usize,
}

impl Bursts {
    pub fn new(layout: Layout) -> Self {
        Self { layout, errors: vec![0.0; layout.length()], whitened_from: 0 }
    }

    /// Call when the samples or the model have changed.
    pub fn forget(&mut self) {
        self.whitened_from = self.errors.len();
    }

    /// The strongest burst of this shape that starts in the hop that is due.
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        shape: Shape,
        model: &Predictor,
        samples: &[f64],
    ) -> Option<Burst> {
        let (layout, end) = (self.layout, samples.len());
        let (due, hop) = (layout.due(), layout.hop_samples);
        let (attack_s, ring_s, over_rivals) = match (shape, layout.ahead_samples) {
            (Shape::Tick, 0) => (TICK_ATTACK_S, TICK_RING_S, OVER_PAST_RIVALS),
            (Shape::Tick, _) => (TICK_ATTACK_S, TICK_RING_S, TICK_OVER_RIVALS),
            (Shape::Smack, 0) => return None,
            (Shape::Smack, _) => (SMACK_ATTACK_S, SMACK_RING_S, SMACK_OVER_RIVALS),
        };
        let [cell, attack, ring] =
            [CELL_S, attack_s, ring_s].map(|seconds| layout.samples(seconds));
        let errors = self.whitened(simd, model, samples, due.start - attack - cell - hop / 2);
        let (peak_at, peak) = strongest(errors, due.start..end.min(due.end + attack), cell);
        // A long burst may peak anywhere, so it is placed by its first error of that power.
        let earlier = due.start..if shape == Shape::Smack { peak_at } else { due.start };
        let peak_at = earlier.into_iter().find(|&at| errors[at].powi(2) >= peak).unwrap_or(peak_at);
        let own = peak_at - attack - cell..end.min(peak_at + ring);
        let around = [own.start - hop / 2..own.start, own.end..end.min(own.end + hop)];
        let count = around[0].len() + around[1].len();
        let background = around.map(|span| energy(&errors[span])).iter().sum::<f64>()
            / count as f64
            + TINY_POWER;
        if peak < OVER_BACKGROUND * background || peak_at + attack > end {
            return None;
        }
        let first = due.start - layout.samples(RIVALS_S);
        let errors = self.whitened(simd, model, samples, first);
        let rivals = [first..own.start, own.end..end].map(|span| strongest(errors, span, cell).1);
        let prominence = peak / (rivals[0].max(rivals[1]) + TINY_POWER);
        let least = ONSET_OVER_BACKGROUND * background;
        let onset = (peak_at - attack..end).find(|&at| errors[at].powi(2) >= least)?;
        let start = (onset - layout.samples(ONSET_MARGIN_S)).max(due.start);
        let longest = match shape {
            Shape::Tick => layout.samples(LONGEST_TICK_S),
            Shape::Smack => layout.most_suspects(),
        };
        let span = start..end.min(start + longest);
        let burst = Burst { shape, span, onset, background, prominence };
        (prominence >= over_rivals && start < due.end).then_some(burst)
    }

    fn whitened<S: Simd>(
        &mut self,
        simd: S,
        model: &Predictor,
        samples: &[f64],
        from: usize,
    ) -> &[f64] {
        if from < self.whitened_from {
            model.whiten(simd, samples, from..self.whitened_from, &mut self.errors);
            self.whitened_from = from;
        }
        &self.errors
    }
}

/// Where the strongest cell starts, and its power. Cells overlap by half.
fn strongest(errors: &[f64], span: Range<usize>, cell: usize) -> (usize, f64) {
    let half = cell.div_ceil(2);
    let (mut best, mut last) = ((span.start, 0.0), 0.0);
    for (index, errors) in errors[span.clone()].chunks(half).enumerate() {
        let sum: f64 = errors.iter().map(|error| error * error).sum();
        if last + sum > best.1 {
            best = (span.start + index.saturating_sub(1) * half, last + sum);
        }
        last = sum;
    }
    (best.0, best.1 / (2 * half) as f64)
}
