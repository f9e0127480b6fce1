//! Declip: a clipped sample is a lost one that is known to lie beyond the ceiling.

use super::ceiling::Limits;
use super::strand::{FILL_MODEL_S, Layout, Strand};
use crate::dsp::gaps::{Gaps, Suspect};
use crate::dsp::lanes::Simd;
use crate::dsp::predictor::Predictor;

const RISE_S: f64 = 0.022;
const FALL_S: f64 = 0.008;
const WHITE_SHARE: f64 = 1e-6;
/// The look-ahead ends where this much has been clipped, which bounds the work.
const MOST_LOST_S: f64 = 0.003;
/// No peak is rebuilt to more than this many times the ceiling.
const MOST_LIFT: f64 = 6.0;

pub struct Declip {
    layout: Layout,
    model: Predictor,
}

impl Declip {
    pub fn new(layout: Layout) -> Self {
        let window = [RISE_S, FALL_S].map(|seconds| layout.samples(seconds));
        Self { layout, model: Predictor::new(layout.order(FILL_MODEL_S), window, WHITE_SHARE) }
    }

    /// Rebuilds the peaks in the hop that is due, and tells whether there were any. Those after it
    /// are rebuilt for now, and again with each hop, from a model that has seen the last attempt.
    pub fn mend<S: Simd>(
        &mut self,
        simd: S,
        Strand { input, mended }: &mut Strand,
        limits: Limits,
        gaps: &mut Gaps,
    ) -> bool {
        let due = self.layout.due();
        if !input[due.start..].iter().fold(false, |any, &sample| any | limits.is_clipped(sample)) {
            return false;
        }
        let mut clipped = (due.start..input.len()).filter(|&at| limits.is_clipped(input[at]));
        let in_due = clipped.clone().take_while(|&at| at < due.end).count();
        let most = in_due.max(self.layout.samples(MOST_LOST_S));
        gaps.suspect(clipped.by_ref().take(most).map(Suspect::lost));
        self.model.fit(simd, mended);
        gaps.solve(simd, &self.model, &mended[..clipped.next().unwrap_or(input.len())]);
        for &Suspect { at, fault, .. } in &gaps.suspects {
            let lift = (mended[at] - fault) / input[at];
            mended[at] = input[at] * if lift > 1.0 { lift.min(MOST_LIFT) } else { 1.0 };
        }
        in_due > 0
    }
}
