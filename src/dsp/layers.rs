//! The layers of a small neural network. Every width must be a multiple of the widest vector's.

use super::dispatch::out_of_line;
use super::lanes::{Lanes, Simd, vectors};

/// How many vectors of sums stay in registers.
const TILE: usize = 6;

/// Starts on a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Matrix<const ROWS: usize, const COLUMNS: usize>(pub [[f32; COLUMNS]; ROWS]);

impl<const ROWS: usize, const COLUMNS: usize> Matrix<ROWS, COLUMNS> {
    pub const ZERO: Self = Self([[0.0; COLUMNS]; ROWS]);

    #[inline(always)]
    pub fn rectified(mut self) -> Self {
        let values = self.0.as_flattened_mut().iter_mut();
        values.for_each(|value| *value = if *value > 0.0 { *value } else { 0.0 });
        self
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

/// Adds `inputs * weights` to `outputs`. Six must divide the rows, or else the vectors in a row.
#[inline(always)]
pub fn add_product<S: Simd, const ROWS: usize, const IN: usize, const OUT: usize>(
    simd: S,
    inputs: &Matrix<ROWS, IN>,
    weights: &[[f32; OUT]],
    outputs: &mut Matrix<ROWS, OUT>,
) {
    if const { ROWS.is_multiple_of(TILE) } {
        out_of_line!(
            simd,
            add_tiles::<S, TILE, 1, IN, OUT>(simd, &inputs.0, weights, &mut outputs.0)
        );
    } else {
        const { assert!(ROWS.is_multiple_of(TILE) || OUT.is_multiple_of(TILE * Lanes::<S>::COUNT)) };
        out_of_line!(
            simd,
            add_tiles::<S, 1, TILE, IN, OUT>(simd, &inputs.0, weights, &mut outputs.0)
        );
    }
}

#[inline(always)]
fn add_tiles<
    S: Simd,
    const ROWS: usize,
    const VECTORS: usize,
    const IN: usize,
    const OUT: usize,
>(
    simd: S,
    inputs: &[[f32; IN]],
    weights: &[[f32; OUT]],
    outputs: &mut [[f32; OUT]],
) {
    for tile in 0..OUT / (VECTORS * Lanes::<S>::COUNT) {
        let place = |vector: usize| (tile * VECTORS + vector) * Lanes::<S>::COUNT;
        let tiles = inputs.as_chunks::<ROWS>().0.iter().zip(outputs.as_chunks_mut::<ROWS>().0);
        for (inputs, outputs) in tiles {
            let mut sums = [[Lanes::splat(simd, 0.0); VECTORS]; ROWS];
            for (index, weights) in weights[..IN].iter().enumerate() {
                for (input, sums) in inputs.iter().zip(&mut sums) {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        let weight = Lanes::load(simd, weights, place(vector));
                        *sum = weight.mul_add(input[index], *sum);
                    }
                }
            }
            for (output, sums) in outputs.iter_mut().zip(&sums) {
                for (vector, &sum) in sums.iter().enumerate() {
                    (Lanes::load(simd, output, place(vector)) + sum).store(output, place(vector));
                }
            }
        }
    }
}

/// Adds to each value a weighted sum of its column. `weights` has a row for each pair of rows.
#[inline(always)]
pub fn add_across<S: Simd, const ROWS: usize, const N: usize>(
    simd: S,
    inputs: &Matrix<ROWS, N>,
    weights: &[[f32; N]],
    outputs: &mut Matrix<ROWS, N>,
) {
    for (output, weights) in outputs.0.iter_mut().zip(weights.as_chunks::<ROWS>().0) {
        for at in vectors::<S>(N) {
            let mut sum = Lanes::load(simd, output, at);
            for (input, weights) in inputs.0.iter().zip(weights) {
                sum = Lanes::load(simd, input, at).mul_add(Lanes::load(simd, weights, at), sum);
            }
            sum.store(output, at);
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
