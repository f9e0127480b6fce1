//! Declip: a clipped sample is a lost one that is known to lie beyond the ceiling.

use super::ceiling::Limits;
use super::filler::Filler;
use super::strand::{Layout, Strand};
use crate::dsp::gaps::Suspect;
use crate::dsp::lanes::Simd;

/// The look-ahead ends where this much has been clipped, which bounds the work.
const MOST_LOST_S: f64 = 0.003;
/// No peak is rebuilt to more than this many times the ceiling.
const MOST_LIFT: f64 = 6.0;

/// Rebuilds the peaks in the hop that is due, and tells whether there were any. Those after it are
/// rebuilt for now, and again with each hop, from a model that has seen the last attempt.
///
/// When switched off it finishes the peak that it has begun, or there would be a step.
pub fn declip<S: Simd>(
    simd: S,
    layout: Layout,
    Strand { input, mended, has_open_peak, .. }: &mut Strand,
    limits: Limits,
    is_on: bool,
    Filler { model, gaps }: &mut Filler,
) -> bool {
    let (due, is_wanted) = (layout.due(), std::mem::take(has_open_peak) || is_on);
    // With no early exit, this becomes vector code.
    let any_clipped =
        |samples: &[f64]| samples.iter().fold(false, |any, &x| any | limits.is_clipped(x));
    if !is_wanted || !any_clipped(&input[due.start..]) {
        return false;
    }
    let is_clipped = |&at: &usize| limits.is_clipped(input[at]);
    let newest = input.len() - layout.hop_samples..input.len();
    let end = newest.clone().find(|at| !is_on && !is_clipped(at)).unwrap_or(newest.end);
    let mut clipped = (due.start..end).filter(is_clipped);
    let in_due = clipped.clone().take_while(|&at| at < due.end).count();
    let most = in_due.max(layout.samples(MOST_LOST_S));
    gaps.suspect(clipped.by_ref().take(most).map(Suspect::lost));
    let first_left_out = clipped.next();
    *has_open_peak = first_left_out.is_some() || (end == newest.end && is_clipped(&(end - 1)));

    model.fit(simd, mended);
    gaps.solve(simd, model, &mended[..first_left_out.unwrap_or(newest.end)]);
    for &Suspect { at, fault, .. } in &gaps.suspects {
        let lift = (mended[at] - fault) / input[at];
        mended[at] = input[at] * if lift > 1.0 { lift.min(MOST_LIFT) } else { 1.0 };
    }
    in_due > 0
}
