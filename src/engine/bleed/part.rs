//! One channel's bleed, on its way to the smoother and to the mix.

use super::microphone::Microphone;
use crate::dsp::complex::ComplexRow;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::engine::grid::Grid;

pub struct Part {
    /// Oldest first, for as long as the bands wait. A frame gets the mean of the gains since, which
    /// opens in time for a word.
    predictions: Vec<ComplexRow>,
    gains: Vec<Row>,
    /// What was taken out, oldest first, for as long as the smoother lags.
    taken: Vec<ComplexRow>,
    /// The finished hop, and the start of the next.
    pub samples: Vec<f32>,
}

impl Part {
    pub fn new(grid: Grid) -> Self {
        let frames = |hops: usize| vec![ComplexRow::zeros(grid.bands()); hops + 1];
        Self {
            predictions: frames(grid.wait_hops()),
            gains: vec![Row::zeros(grid.bands()); grid.wait_hops() + 1],
            taken: frames(grid.lag_hops()),
            samples: vec![0.0; 2 * grid.hop_samples],
        }
    }

    /// Take nothing until the bands that were waiting have passed.
    pub fn clear(&mut self) {
        self.predictions.iter_mut().chain(&mut self.taken).for_each(ComplexRow::clear);
        self.gains.iter_mut().for_each(|row| row.fill(0.0));
        self.samples.fill(0.0);
    }

    /// Takes `amount` of the bleed out of `observed`. Returns its power before and after.
    #[inline(always)]
    pub fn take<S: Simd>(
        &mut self,
        simd: S,
        (microphone, newest): (&Microphone, &ComplexRow),
        amount: f32,
        observed: &mut ComplexRow,
    ) -> [f32; 2] {
        // Repair may yet mend a frame while it waits, so the error itself cannot be kept.
        for at in vectors::<S>(newest.re.len()) {
            self.predictions[0].store(at, newest.load(simd, at) - microphone.error.load(simd, at));
        }
        microphone.find_gains(simd, &mut self.gains[0]);
        self.predictions.rotate_left(1);
        self.gains.rotate_left(1);
        let [mut before, mut after] = [Lanes::splat(simd, 0.0); 2];
        for at in vectors::<S>(observed.re.len()) {
            let mut gain = Lanes::splat(simd, 0.0);
            for gains in &self.gains {
                gain = gain + gains.load(simd, at);
            }
            let input = observed.load(simd, at);
            let error = input - self.predictions[0].load(simd, at);
            let own = error.scaled(gain / self.gains.len() as f32);
            let taken = (input - own).scaled(amount);
            self.taken[0].store(at, taken);
            observed.store(at, input - taken);
            (before, after) = (before + input.norm_sqr(), after + (input - taken).norm_sqr());
        }
        self.taken.rotate_left(1);
        [before.sum(), after.sum()]
    }

    #[inline(always)]
    pub fn join<S: Simd>(&mut self, simd: S, bank: &mut FilterBank) {
        bank.join(simd, &self.taken[0], &mut self.samples);
    }
}
