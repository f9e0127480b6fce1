//! The layers of a small neural network. Every width must be a multiple of the widest vector's.

use super::lanes::{Lanes, Simd, vectors};

/// Starts on a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Matrix<const ROWS: usize, const COLUMNS: usize>(pub [[f32; COLUMNS]; ROWS]);

impl<const ROWS: usize, const COLUMNS: usize> Matrix<ROWS, COLUMNS> {
    pub const ZERO: Self = Self([[0.0; COLUMNS]; ROWS]);

    #[inline(always)]
    pub fn rectify(&mut self) {
        // An `if` would become masked stores, which are very slow on Zen.
        self.0.as_flattened_mut().iter_mut().for_each(|value| *value = value.max(0.0));
    }

    #[inline(always)]
    pub fn add(&mut self, terms: &Self) {
        let pairs = self.0.as_flattened_mut().iter_mut().zip(terms.0.as_flattened());
        pairs.for_each(|(sum, term)| *sum += term);
    }

    #[inline(always)]
    pub fn reshaped<const R: usize, const C: usize>(&self) -> Matrix<R, C> {
        const { assert!(R * C == ROWS * COLUMNS) };
        let mut reshaped = Matrix::ZERO;
        reshaped.0.as_flattened_mut().copy_from_slice(self.0.as_flattened());
        reshaped
    }
}

/// Each output is its input plus a weighted sum of its column. `weights` has a row for each pair of rows.
#[inline(always)]
pub fn mix_across<S: Simd, const ROWS: usize, const N: usize>(
    simd: S,
    inputs: &Matrix<ROWS, N>,
    weights: &[[f32; N]],
    outputs: &mut Matrix<ROWS, N>,
) {
    // Several sums at once share each load of an input, and do not wait for one another.
    const TILE: usize = 4;
    const { assert!(ROWS.is_multiple_of(TILE)) };
    let weights = weights.as_chunks::<ROWS>().0.as_chunks::<TILE>().0;
    let tiles = outputs.0.as_chunks_mut::<TILE>().0.iter_mut().zip(inputs.0.as_chunks::<TILE>().0);
    for ((outputs, own), weights) in tiles.zip(weights) {
        for at in vectors::<S>(N) {
            let mut sums = [Lanes::splat(simd, 0.0); TILE];
            for (row, input) in inputs.0.iter().enumerate() {
                let input = Lanes::load(simd, input, at);
                for (sum, weights) in sums.iter_mut().zip(weights) {
                    *sum = input.mul_add(Lanes::load(simd, &weights[row], at), *sum);
                }
            }
            for ((output, own), sum) in outputs.iter_mut().zip(own).zip(sums) {
                (Lanes::load(simd, own, at) + sum).store(output, at);
            }
        }
    }
}

/// From Lambert's continued fraction, to within 1e-4.
#[inline(always)]
fn tanh<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let x = x.max(-4.97).min(4.97);
    let square = x * x;
    let above = (square + 378.0).mul_add(square, 17325.0).mul_add(square, 135_135.0);
    let below = square.mul_add(28.0, 3150.0).mul_add(square, 62370.0).mul_add(square, 135_135.0);
    x * above / below
}

#[inline(always)]
fn sigmoid<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    tanh(x * 0.5).mul_add(0.5, 0.5)
}

/// Updates gated recurrent units (Cho et al.). `given` comes from their input and `recalled` from
/// their state. Each has three parts: how far the state moves, how much it counts, and where to.
#[inline(always)]
pub fn update_gated<S: Simd, const ROWS: usize, const N: usize, const GATES: usize>(
    simd: S,
    given: &Matrix<ROWS, GATES>,
    recalled: &Matrix<ROWS, GATES>,
    states: &mut Matrix<ROWS, N>,
) {
    for ((given, recalled), state) in given.0.iter().zip(&recalled.0).zip(&mut states.0) {
        for at in vectors::<S>(N) {
            let rate = sigmoid(Lanes::load(simd, given, at) + Lanes::load(simd, recalled, at));
            let usage = Lanes::load(simd, given, N + at) + Lanes::load(simd, recalled, N + at);
            let aim = Lanes::load(simd, recalled, 2 * N + at)
                .mul_add(sigmoid(usage), Lanes::load(simd, given, 2 * N + at));
            Lanes::load(simd, state, at).towards(tanh(aim), rate).store(state, at);
        }
    }
}
