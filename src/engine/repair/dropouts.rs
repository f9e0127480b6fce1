//! The part of Clicks that fills dropouts: short runs in which the signal stands still.

use std::ops::Range;

use super::filler::Filler;
use super::strand::{Layout, Strand};
use crate::dsp::autoregression::TINY_POWER;
use crate::dsp::correlation::{correlate, energy};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::gaps::Suspect;
use crate::dsp::lanes::Simd;

const SHORTEST_S: f64 = 0.00025;
const LONGEST_S: f64 = 0.0031;
/// The most that the sound on each side may stand still.
const MOST_STILL_SHARE: f64 = 0.25;
/// This much on each side of the gap is matched with the pitch periods before.
const MATCH_S: f64 = 0.003;
const LONGEST_PERIOD_S: f64 = 0.018;
/// A period that is weaker than the gap's surroundings by more than this is no match.
const LEAST_PAST_SHARE: f64 = 0.01;

pub struct Dropouts {
    layout: Layout,
    /// What the last pitch period does not explain.
    novel: Vec<f64>,
    matches: [Vec<f64>; 2],
}

impl Dropouts {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            novel: vec![0.0; layout.length()],
            matches: [(); 2].map(|()| vec![0.0; layout.samples(LONGEST_PERIOD_S)]),
        }
    }

    /// Fills the first dropout that starts in the hop that is due, and tells whether it did.
    pub fn mend<S: Simd>(
        &mut self,
        simd: S,
        strand: &mut Strand,
        Filler { model, gaps }: &mut Filler,
    ) -> bool {
        let Some(gap) = self.find(strand) else { return false };
        let mended = &mut strand.mended;
        let (period, share) = self.last_period(simd, mended, gap.clone());
        // The model must not learn the gap's edges, so it is first bridged by a guess.
        let guess = |at: usize| share * mended[at - period];
        let [before, after] =
            [gap.start - 1, gap.end.min(mended.len() - 1)].map(|at| mended[at] - guess(at));
        let after = if gap.end < mended.len() { after } else { before };
        for at in gap.clone() {
            let way = (at + 1 - gap.start) as f64 / (gap.len() + 1) as f64;
            mended[at] = share * mended[at - period] + before + way * (after - before);
        }
        model.fit(simd, mended);
        for at in gap.start - model.order()..mended.len() {
            self.novel[at] = mended[at] - share * mended[at - period];
        }
        gaps.suspect(gap.map(Suspect::lost));
        gaps.solve(simd, model, &self.novel);
        gaps.suspects.iter().for_each(|suspect| mended[suspect.at] -= suspect.fault);
        true
    }

    fn find(&self, Strand { input, mended, .. }: &Strand) -> Option<Range<usize>> {
        let (layout, due) = (self.layout, self.layout.due());
        let (shortest, longest) = (layout.samples(SHORTEST_S).max(3), layout.samples(LONGEST_S));
        let mut next = due.start;
        while next < due.end {
            let (start, level) = (next, mended[next]);
            let is_still = |sample: &&f64| **sample == level;
            let end = start + mended[start..].iter().take_while(is_still).count();
            next = end;
            if end - start < 2 || mended[start - 1] == level {
                continue;
            }
            // Without look-ahead, its first part was filled in the last hop.
            let began =
                start - input[..start].iter().rev().take_while(is_still).take(longest).count();
            // A flat top is for Declip.
            let is_top = [began - 1, end]
                .iter()
                .filter_map(|&at| input.get(at))
                .all(|beside| level != 0.0 && beside * level <= level * level);
            let reach = layout.hop_samples / 2;
            let sides =
                [&mended[began - reach..began], &mended[end..mended.len().min(end + reach)]];
            if (shortest..=longest).contains(&(end - began))
                && !is_top
                && sides.into_iter().all(moves)
            {
                return Some(start..end);
            }
        }
        None
    }

    /// The lag at which the gap's surroundings best match the past, and how much of it to take.
    fn last_period<S: Simd>(
        &mut self,
        simd: S,
        samples: &[f64],
        gap: Range<usize>,
    ) -> (usize, f64) {
        let (reach, longest) =
            (self.layout.samples(MATCH_S), self.layout.samples(LONGEST_PERIOD_S));
        let sides = [gap.start - reach..gap.start, gap.end..samples.len().min(gap.end + reach)];
        let lags = longest - gap.len() - sides[1].len();
        for (side, matches) in sides.iter().zip(&mut self.matches) {
            let past = &samples[side.start - longest..];
            out_of_line!(simd, correlate(&samples[side.clone()], past, &mut matches[..lags]));
        }
        let energy_at = |lag: usize| -> f64 {
            sides.iter().map(|side| energy(&samples[side.start - lag..side.end - lag])).sum()
        };
        let (own, mut past) = (energy_at(0) + TINY_POWER, energy_at(longest));
        let (mut period, mut share, mut best_fit) = (longest, 0.0, 0.0);
        for (index, lag) in (0..lags).zip((0..=longest).rev()) {
            let product = self.matches[0][index] + self.matches[1][index];
            let gain = product / past.max(LEAST_PAST_SHARE * own);
            let fit = gain * product.abs() / own;
            if fit > best_fit {
                (period, share, best_fit) = (lag, gain * fit, fit);
            }
            for side in &sides {
                past += samples[side.end - lag].powi(2) - samples[side.start - lag].powi(2);
            }
        }
        (period, share.min(1.0))
    }
}

/// Quiet sound often stands still by rounding, and a gate's silence always does.
fn moves(samples: &[f64]) -> bool {
    let still = samples.windows(2).filter(|pair| pair[0] == pair[1]).count();
    still as f64 <= MOST_STILL_SHARE * samples.len() as f64
}
