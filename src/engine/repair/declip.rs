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
/// When switched off it finishes the peak that it has begun, lest there be a step, and no other.
pub fn declip<S: Simd>(
    simd: S,
    layout: Layout,
    Strand { input, mended, is_declipping, .. }: &mut Strand,
    limits: Limits,
    is_on: bool,
    Filler { model, gaps }: &mut Filler,
) -> bool {
    let (due, is_wanted) = (layout.due(), std::mem::take(is_declipping) || is_on);
    // With no early exit, this becomes vector code.
    let any_clipped =
        |samples: &[f64]| samples.iter().fold(false, |any, &x| any | limits.is_clipped(x));
    if !is_wanted || !any_clipped(&input[due.start..]) {
        return false;
    }
    let is_clipped = |&at: &usize| limits.is_clipped(input[at]);
    let mut clipped = (due.start..input.len()).filter(is_clipped);
    let in_due = clipped.clone().take_while(|&at| at < due.end).count();
    let most = if is_on {
        in_due.max(layout.samples(MOST_LOST_S))
    } else {
        let open = (due.start - 1..due.end).take_while(is_clipped).count().saturating_sub(1);
        clipped.clone().skip(open).for_each(|at| mended[at] = input[at]);
        open
    };
    *is_declipping = is_on || most == due.len();
    gaps.suspect(clipped.by_ref().take(most).map(Suspect::lost));
    let end = clipped.next().unwrap_or(input.len());

    model.fit(simd, mended);
    gaps.solve(simd, model, &mended[..end]);
    for &Suspect { at, fault, .. } in &gaps.suspects {
        let lift = (mended[at] - fault) / input[at];
        mended[at] = input[at] * if lift > 1.0 { lift.min(MOST_LIFT) } else { 1.0 };
    }
    in_due.min(most) > 0
}
