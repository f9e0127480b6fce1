//! Stops the subtraction as soon as it would add tones instead, as it does after an edit.
//!
//! The filters learn of an edit a window late. This compares the prediction with the input every
//! 8 ms, below about 1.5 kHz, and goes by the bins that the voice leaves clear.

use std::f32::consts::FRAC_PI_2;

use super::spectrum::{FRAME_HOPS, Framing};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::real_fft::RealFft;
use crate::dsp::row::Row;
use crate::engine::sample::usable;

/// A hop is summed into at least this many cells, which stand for its samples.
const LEAST_CELLS: usize = 11;
const OFFSET_FOLLOW_S: f32 = 0.3;
/// The window leans to the newest cells, and falls within this share of its length.
const FALL_SHARE: f32 = 0.3;
/// Whatever else sounds in a bin is taken to fade this slowly, and to be at least this share of the
/// prediction's power.
const OTHERS_FADE_S: f32 = 0.06;
const LEAST_OTHERS: f32 = 0.1;
/// It closes when this share of the prediction is missing from the input, and this many standard
/// deviations more. Where there has lately been an edit, another is likelier.
const CLOSING_SHARE: f32 = 0.15;
const CLOSING_SCORE: f32 = 3.2;
const WARY_CLOSING_SCORE: f32 = 1.7;
const WARY_S: f32 = 15.0;
/// With less than this missing, subtracting lowers the power.
const OPENING_SHARE: f32 = 0.5;
const LEAST_POWER: f32 = 1e-30;

/// The channels take turns with this.
pub struct Comparer {
    fft: RealFft,
    window: Vec<f32>,
    spectra: [ComplexRow; 2],
}

pub struct Guard {
    hop_s: f32,
    /// The last frame of cells, of the input and of the prediction.
    cells: [Vec<f32>; 2],
    offset: f32,
    /// By bin, the power of whatever else has lately sounded.
    others: Row,
    /// Its power at the last comparison.
    last_others: Row,
    /// For how much longer it expects another edit.
    wary_s: f32,
    is_closed: bool,
}

fn frame_cells(framing: Framing) -> usize {
    let hop_samples = framing.frame_samples() / FRAME_HOPS;
    let cells = (LEAST_CELLS..hop_samples).find(|&cells| hop_samples.is_multiple_of(cells));
    FRAME_HOPS * cells.unwrap_or(hop_samples)
}

impl Comparer {
    pub fn new(framing: Framing) -> Self {
        let length = frame_cells(framing);
        let scale = (framing.frame_samples() as f32).recip();
        let weight = |at: usize| {
            let place = (at as f32 + 0.5) / length as f32;
            scale
                * (FRAC_PI_2 * (place / (1.0 - FALL_SHARE)).min((1.0 - place) / FALL_SHARE))
                    .sin()
                    .powi(2)
        };
        Self {
            fft: RealFft::new(length),
            window: (0..length).map(weight).collect(),
            spectra: [(); 2].map(|()| ComplexRow::zeros(length / 2 + 1)),
        }
    }
}

impl Guard {
    pub fn new(framing: Framing) -> Self {
        let length = frame_cells(framing);
        Self {
            hop_s: framing.frame_s as f32 / FRAME_HOPS as f32,
            cells: [vec![0.0; length], vec![0.0; length]],
            offset: 0.0,
            others: Row::zeros(length / 2 + 1),
            last_others: Row::zeros(length / 2 + 1),
            wary_s: 0.0,
            is_closed: false,
        }
    }

    pub fn reset(&mut self) {
        self.start_again();
        self.others.fill(0.0);
        self.last_others.fill(0.0);
        (self.offset, self.wary_s) = (0.0, 0.0);
    }

    /// For a new prediction, which the last one must not be held against.
    pub fn start_again(&mut self) {
        self.cells.iter_mut().for_each(|cells| cells.fill(0.0));
        self.is_closed = false;
    }

    pub fn follow_edit(&mut self) {
        self.start_again();
        self.wary_s = WARY_S;
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    #[inline(always)]
    pub fn take_in(&mut self, hop: &[f32], tones: &[f32]) {
        let count = self.cells[0].len() / FRAME_HOPS;
        let first = self.cells[0].len() - count;
        for (cells, samples) in self.cells.iter_mut().zip([hop, tones]) {
            cells.copy_within(count.., 0);
            for (cell, samples) in cells[first..].iter_mut().zip(samples.chunks(hop.len() / count))
            {
                let (groups, rest) = samples.as_chunks::<4>();
                let mut sums = [0.0; 4];
                for group in groups {
                    sums = std::array::from_fn(|lane| sums[lane] + group[lane]);
                }
                *cell = rest.iter().chain(&sums).sum();
            }
        }
        let newest = &mut self.cells[0][first..];
        newest.iter_mut().for_each(|cell| *cell -= self.offset);
        let mean = newest.iter().sum::<f32>() / count as f32;
        self.offset = usable(self.offset + mean * self.hop_s / OFFSET_FOLLOW_S);
    }

    /// Call every second hop.
    #[inline(always)]
    pub fn compare<S: Simd>(&mut self, simd: S, Comparer { fft, window, spectra }: &mut Comparer) {
        for (cells, spectrum) in self.cells.iter().zip(spectra.iter_mut()) {
            for ((slot, cell), weight) in fft.frame().iter_mut().zip(cells).zip(window.iter()) {
                *slot = cell * weight;
            }
            fft.doubled_spectrum(simd, spectrum);
        }
        let (mut missing, mut precision) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
        let (stride_s, bins) = (2.0 * self.hop_s, self.others.len() - 1);
        for at in vectors::<S>(bins) {
            let faded = self.others.load(simd, at) * (1.0 - stride_s / OTHERS_FADE_S);
            self.others
                .store(at, faded.max(self.last_others.local_mean(simd, at, 1)).max(LEAST_POWER));
        }
        for at in vectors::<S>(bins) {
            let (input, tones) = (spectra[0].load(simd, at), spectra[1].load(simd, at));
            let (left, power) = (input - tones, tones.norm_sqr());
            let weight = 1.0 / power.mul_add(LEAST_OTHERS, self.others.load(simd, at));
            missing = missing - (left * tones.conj()).re * weight;
            precision = power.mul_add(weight, precision);
            // A wrong prediction must not pass for a voice that hides it.
            let most = if self.is_closed { input.norm_sqr() } else { left.norm_sqr() };
            self.last_others.store(at, left.norm_sqr().min(most));
        }
        let (missing, precision) = (missing.sum(), precision.sum());
        let score = if self.wary_s > 0.0 { WARY_CLOSING_SCORE } else { CLOSING_SCORE };
        self.wary_s = (self.wary_s - stride_s).max(0.0);
        self.is_closed = if self.is_closed {
            missing > OPENING_SHARE * precision
        } else {
            missing > CLOSING_SHARE * precision + score * precision.sqrt()
        };
    }
}
