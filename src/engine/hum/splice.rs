//! Finds how far an edit has moved a series in time.
//!
//! An edit leaves the harmonics their sizes and their phases to each other. So one number is to be
//! found, and any few harmonics in the clear tell it for all.

use std::f64::consts::TAU;

use super::partial::Partial;
use crate::dsp::complex::{ComplexLanes, ComplexRow};
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;

/// Over one period of the fundamental.
const SHIFTS: usize = 384;
/// Higher ones would need finer shifts. They follow once the clock has settled.
const HARMONICS: usize = 32;
/// How far a harmonic may be from where a shift puts it: this share of its power, and this angle
/// times its number, since the shifts lie in steps.
const TOLERANCE: f64 = 0.02;
const TOLERANCE_RADIANS: f64 = 0.012;
/// The search is made when more than this many harmonics have turned for each that has not.
const TURNED_PER_KEPT: f64 = 0.5;
/// In nepers of likelihood, over no shift at all. Old evidence fades.
const ENOUGH: f32 = 13.0;
const MEMORY_S: f32 = 0.15;

/// The channels and series take turns with this.
pub struct Shifts {
    turns: ComplexRow,
}

/// The evidence for each shift of one series.
#[derive(Clone)]
pub struct Splice {
    scores: [f32; SHIFTS],
    is_suspected: bool,
}

pub struct Shift {
    pub radians: f64,
    pub variance: f64,
}

impl Shifts {
    pub fn new() -> Self {
        let re = Row::from_fn(SHIFTS, |shift| radians(shift).cos() as f32);
        let im = Row::from_fn(SHIFTS, |shift| radians(shift).sin() as f32);
        Self { turns: ComplexRow { re, im } }
    }
}

impl Splice {
    pub const NONE: Self = Self { scores: [0.0; SHIFTS], is_suspected: false };

    /// Takes in a frame. Returns the shift, once one explains the partials far better than none.
    #[inline(always)]
    pub fn find<S: Simd>(
        &mut self,
        simd: S,
        shifts: &Shifts,
        partials: &[Partial],
        frame_s: f64,
    ) -> Option<Shift> {
        // A harmonic that is turned by an angle misses by `base - re * cos - im * sin`, as a share
        // of what it misses by now. One under the voice misses by much the same at any angle.
        let mut misses = [[1.0, 0.0, 0.0]; HARMONICS];
        let (mut count, mut turned, mut kept) = (0, 0.0, 0.0);
        for (index, partial) in partials.iter().take(HARMONICS).enumerate() {
            if partial.belief > 0.0 {
                let product = 2.0 * partial.measured * partial.amplitude.conj();
                let tolerance = TOLERANCE + (TOLERANCE_RADIANS * (index + 1) as f64).powi(2);
                let slack =
                    tolerance * partial.power() + partial.quiet_noise() + partial.last_excess;
                let base = partial.measured.norm_sqr() + partial.power() + slack;
                let (now, best) = (base - product.re, base - product.norm_sqr().sqrt());
                misses[index] = [base, product.re, product.im].map(|part| (part / now) as f32);
                turned += f64::from(now > 3.0 * best);
                kept += f64::from(base > 6.0 * now);
                count = index + 1;
            }
        }
        if turned <= TURNED_PER_KEPT * kept {
            if std::mem::take(&mut self.is_suspected) {
                self.scores.fill(0.0);
            }
            return None;
        }
        self.is_suspected = true;
        let (fade, mut best) = (1.0 - frame_s as f32 / MEMORY_S, Lanes::splat(simd, 0.0));
        for at in vectors::<S>(SHIFTS) {
            let step = shifts.turns.load(simd, at);
            let (mut turn, mut product) = (step, step.re.constant(1.0));
            for &[base, re, im] in &misses[..count] {
                let ComplexLanes { re: cos, im: sin } = turn;
                product = product * cos.mul_add(-re, sin.mul_add(-im, base));
                turn = turn * step;
            }
            let score =
                Lanes::load(simd, &self.scores, at) * fade - product.max(1e-30).min(1e30).ln();
            score.max(0.0).store(&mut self.scores, at);
            best = best.max(score);
        }
        let best = best.largest();
        (best > ENOUGH).then(|| self.take(best))
    }

    fn take(&mut self, best: f32) -> Shift {
        let peak = self.scores.iter().position(|&score| score == best).unwrap_or(0);
        let near = |shift: usize| self.scores[shift % SHIFTS] > best - 0.5;
        let width = (1..SHIFTS / 8).take_while(|&by| near(peak + by)).count() + 1;
        *self = Self::NONE;
        Shift { radians: radians(peak), variance: radians(width).powi(2) }
    }
}

fn radians(shift: usize) -> f64 {
    TAU * shift as f64 / SHIFTS as f64
}
