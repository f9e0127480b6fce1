//! What Declip and Clicks fill lost samples with.

use super::strand::Layout;
use crate::dsp::gaps::Gaps;
use crate::dsp::predictor::Predictor;

/// How far back the model reaches. Twice as far measured no better.
const MODEL_S: f64 = 0.00132;
/// The window that it is fitted through, which ends with the look-ahead.
const RISE_S: f64 = 0.022;
const FALL_S: f64 = 0.008;
const WHITE_SHARE: f64 = 1e-6;

pub struct Filler {
    pub model: Predictor,
    pub gaps: Gaps,
}

impl Filler {
    pub fn new(layout: Layout) -> Self {
        let order = layout.order(MODEL_S);
        let window = [RISE_S, FALL_S].map(|seconds| layout.samples(seconds));
        Self {
            model: Predictor::new(order, window, WHITE_SHARE),
            gaps: Gaps::new(layout.most_suspects(), layout.length(), order),
        }
    }
}
