//! The layers of a small neural network. Every width must be a multiple of the widest vector's.

use super::lanes::{Lanes, Simd, vectors};

/// Adds `inputs * weights` to `outputs`.
///
/// The sums of `ROWS` rows and `VECTORS` vectors of outputs stay in registers, so their product is
/// best from 4 to 6. They must divide the numbers of rows and outputs.
#[inline(always)]
pub fn add_product<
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
    const { assert!(OUT.is_multiple_of(VECTORS * Lanes::<S>::COUNT)) };
    let tiles = inputs.as_chunks::<ROWS>().0.iter().zip(outputs.as_chunks_mut::<ROWS>().0);
    for (inputs, outputs) in tiles {
        for tile in 0..OUT / (VECTORS * Lanes::<S>::COUNT) {
            let place = |vector: usize| (tile * VECTORS + vector) * Lanes::<S>::COUNT;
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

#[inline(always)]
pub fn rectify<S: Simd>(simd: S, values: &mut [f32]) {
    for at in vectors::<S>(values.len()) {
        Lanes::load(simd, values, at).max(0.0).store(values, at);
    }
}

#[inline(always)]
fn sigmoid<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    1.0 / ((0.0 - x).exp() + 1.0)
}

/// Steps a gated recurrent unit (Cho et al.). `given` comes from its input and `recalled` from its
/// state. Each has three parts: how far the state moves, how much it counts, and where to.
#[inline(always)]
pub fn step_gated<S: Simd>(simd: S, given: &[f32], recalled: &[f32], state: &mut [f32]) {
    let width = state.len();
    for at in vectors::<S>(width) {
        let rate = sigmoid(Lanes::load(simd, given, at) + Lanes::load(simd, recalled, at));
        let usage = Lanes::load(simd, given, width + at) + Lanes::load(simd, recalled, width + at);
        let aim = Lanes::load(simd, recalled, 2 * width + at)
            .mul_add(sigmoid(usage), Lanes::load(simd, given, 2 * width + at));
        let tanh = sigmoid(aim * 2.0).mul_add(2.0, -1.0);
        Lanes::load(simd, state, at).towards(tanh, rate).store(state, at);
    }
}
