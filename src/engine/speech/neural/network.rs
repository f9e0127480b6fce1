//! The network: two recurrent units for each chunk of the spectrum, and one for the whole.
//!
//! `training/network.py` is the same network, written plainly.

use super::features::FEATURES;
use super::weights::{
    CHUNK_POINTS, CHUNKS, CONTEXT, Dense, Gated, MARGIN_POINTS, PARTS, Rows, SEEN, SQUEEZED, WIDTH,
    Weights,
};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::layers::{Matrix, add_across, add_product, update_gated};
use crate::engine::speech::points::{POINTS, Points};

/// For the delayed bands, and then for the newest ones.
pub type Outputs = [[Points; PARTS]; 2];
type Chunks = Matrix<CHUNKS, WIDTH>;

#[derive(Clone, Copy)]
pub struct Network {
    weights: &'static Weights,
    first: Chunks,
    context: Matrix<1, CONTEXT>,
    last: Chunks,
}

impl Network {
    pub fn new() -> Self {
        Self {
            weights: Weights::shared(),
            first: Matrix::ZERO,
            context: Matrix::ZERO,
            last: Matrix::ZERO,
        }
    }

    #[inline(always)]
    pub fn forward<S: Simd>(&mut self, simd: S, features: &[Points; FEATURES]) -> Outputs {
        let weights = self.weights;
        let seen = Matrix(seen_by_chunks(features));
        let mut local = dense(simd, &seen, &weights.embed).rectified();
        let mixed = across(simd, &local, weights.first_across);
        local.add(gated(simd, &mixed, &weights.first, &mut self.first));

        let mixed = across(simd, &local, weights.middle_across);
        let hidden = dense(simd, &mixed, &weights.widen).rectified();
        add_product(simd, &hidden, weights.narrow, &mut local);

        let squeezed = dense(simd, &local, &weights.squeeze).rectified();
        let whole: Matrix<1, { CHUNKS * SQUEEZED }> = squeezed.reshaped();
        let (context, mut scattered) =
            (gated(simd, &whole, &weights.context, &mut self.context), Matrix::ZERO);
        add_product(simd, context, weights.scatter, &mut scattered);
        add_product(simd, &scattered.reshaped::<CHUNKS, SQUEEZED>(), weights.expand, &mut local);

        let mixed = across(simd, &local, weights.last_across);
        local.add(gated(simd, &mixed, &weights.last, &mut self.last));
        let blended = dense(simd, &local, &weights.blend).rectified();
        by_point(&dense(simd, &blended, &weights.result).0)
    }
}

/// Updates a gated recurrent unit for each row. `GATES` is three times `N`.
#[inline(always)]
fn gated<'a, S: Simd, const ROWS: usize, const IN: usize, const N: usize, const GATES: usize>(
    simd: S,
    input: &Matrix<ROWS, IN>,
    weights: &Gated<GATES>,
    state: &'a mut Matrix<ROWS, N>,
) -> &'a Matrix<ROWS, N> {
    let (given, mut recalled) = (dense(simd, input, &weights.input), Matrix::ZERO);
    add_product(simd, state, weights.memory, &mut recalled);
    out_of_line!(simd, update_gated(simd, &given, &recalled, state));
    state
}

#[inline(always)]
fn dense<S: Simd, const ROWS: usize, const IN: usize, const OUT: usize>(
    simd: S,
    input: &Matrix<ROWS, IN>,
    layer: &Dense<OUT>,
) -> Matrix<ROWS, OUT> {
    let mut output = Matrix::ZERO;
    output.0.copy_from_slice(layer.bias);
    add_product(simd, input, layer.matrix, &mut output);
    output
}

#[inline(always)]
fn across<S: Simd>(simd: S, input: &Chunks, weights: Rows<WIDTH>) -> Chunks {
    let mut output = *input;
    out_of_line!(simd, add_across(simd, input, weights, &mut output));
    output
}

/// For each chunk, the points that it sees of each feature in turn.
#[inline(always)]
pub fn seen_by_chunks(features: &[Points]) -> [[f32; SEEN]; CHUNKS] {
    const SEEN_POINTS: usize = SEEN / FEATURES;
    let (mut seen, mut padded) = ([[0.0; SEEN]; CHUNKS], [0.0; POINTS + 2 * MARGIN_POINTS]);
    for (feature, values) in features[..FEATURES].iter().enumerate() {
        padded[MARGIN_POINTS..][..POINTS].copy_from_slice(values);
        for (chunk, seen) in seen.iter_mut().enumerate() {
            let points = &padded[chunk * CHUNK_POINTS..][..SEEN_POINTS];
            seen[feature * SEEN_POINTS..][..SEEN_POINTS].copy_from_slice(points);
        }
    }
    seen
}

#[inline(always)]
fn by_point<const COUNT: usize>(results: &[[f32; COUNT]; CHUNKS]) -> Outputs {
    let mut outputs = [[[0.0; POINTS]; PARTS]; 2];
    for (chunk, results) in results.iter().enumerate() {
        let parts = outputs.as_flattened_mut().iter_mut();
        for (part, points) in parts.zip(results.as_chunks::<CHUNK_POINTS>().0) {
            part.as_chunks_mut().0[chunk] = *points;
        }
    }
    outputs
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::on_every_width;

    /// The trainer writes this beside the weights: for each stride, real features and its outputs.
    const TRAINERS: &[u8] = include_bytes!("../../../../tests/fixtures/network-outputs.bin");

    #[test]
    fn gives_the_trainers_outputs() {
        fn check<S: Simd>(simd: S) {
            let values: Vec<f32> =
                TRAINERS.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            let rows = values.as_chunks::<POINTS>().0;
            let (strides, rest) = rows.as_chunks::<{ FEATURES + 2 * PARTS }>();
            assert!(strides.len() >= 16 && rest.is_empty());
            let mut network = Network::new();
            for stride in strides {
                let (features, expected) = stride.split_first_chunk().unwrap();
                let outputs = network.forward(simd, features);
                let ours = outputs.as_flattened().as_flattened();
                for (ours, theirs) in ours.iter().zip(expected.as_flattened()) {
                    assert!((ours - theirs).abs() < 2e-3, "{ours}, not {theirs}");
                }
            }
        }
        on_every_width!(check);
    }
}
