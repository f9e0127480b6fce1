//! The network: two recurrent units for each chunk of the spectrum, and one for the whole.
//!
//! `training/network.py` is the same network, written plainly.

use super::features::{FEATURES, SENSITIVITY};
use super::weights::{
    CHUNK_POINTS, CHUNKS, CONTEXT, Dense, Gated, HIDDEN, MARGIN_POINTS, PARTS, RESULTS, Rows, SEEN,
    SEEN_POINTS, SQUEEZED, WIDTH, Weights,
};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::layers::{Matrix, mix_across, update_gated};
use crate::dsp::product::{Start, multiply};
use crate::engine::speech::points::{POINTS, Points};

pub type Outputs = [Points; PARTS];
type Chunks = Matrix<CHUNKS, WIDTH>;

#[derive(Clone, Copy)]
pub struct Network {
    weights: &'static Weights,
    is_live: bool,
    first: Memory<CHUNKS, WIDTH, { 3 * WIDTH }>,
    context: Memory<1, CONTEXT, { 3 * CONTEXT }>,
    last: Memory<CHUNKS, WIDTH, { 3 * WIDTH }>,
}

impl Network {
    pub fn new(is_live: bool) -> Self {
        Self {
            weights: Weights::shared(),
            is_live,
            first: Memory::EMPTY,
            context: Memory::EMPTY,
            last: Memory::EMPTY,
        }
    }

    /// Call between one [`forward`](Self::forward) and the next. This third of the work needs no new
    /// input, so it can be done in the hop that has little else to do.
    #[inline(always)]
    pub fn recall<S: Simd>(&mut self, simd: S) {
        self.first.recall(simd, &self.weights.first);
        self.context.recall(simd, &self.weights.context);
        self.last.recall(simd, &self.weights.last);
    }

    #[inline(always)]
    pub fn forward<S: Simd>(
        &mut self,
        simd: S,
        features: &[Points; FEATURES],
        activations: &mut Activations,
    ) -> Outputs {
        let weights = self.weights;
        let Activations { seen, local, mixed, gates, context_gates, hidden, squeezed, results } =
            activations;
        gather_by_chunk(features, &mut seen.0);
        dense(simd, seen, &weights.embed, local).rectify();
        across(simd, local, weights.first_across, mixed);
        local.add(self.first.update(simd, mixed, &weights.first, gates));

        across(simd, local, weights.middle_across, mixed);
        dense(simd, mixed, &weights.widen, hidden).rectify();
        multiply(simd, hidden, weights.narrow, Start::Outputs, local);

        dense(simd, local, &weights.squeeze, squeezed).rectify();
        let mut whole: Matrix<1, { CHUNKS * SQUEEZED }> = squeezed.reshaped();
        let context = self.context.update(simd, &whole, &weights.context, context_gates);
        multiply(simd, context, weights.scatter, Start::Zero, &mut whole);
        multiply(
            simd,
            &whole.reshaped::<CHUNKS, SQUEEZED>(),
            weights.expand,
            Start::Outputs,
            local,
        );

        across(simd, local, weights.last_across, mixed);
        local.add(self.last.update(simd, mixed, &weights.last, gates));
        dense(simd, local, &weights.blend, mixed).rectify();
        by_point(&dense(simd, mixed, &weights.results[usize::from(self.is_live)], results).0)
    }
}

/// Room for the values between the layers. It holds nothing between calls, so groups can share it.
pub struct Activations {
    seen: Matrix<CHUNKS, SEEN>,
    local: Chunks,
    mixed: Chunks,
    gates: Matrix<CHUNKS, { 3 * WIDTH }>,
    context_gates: Matrix<1, { 3 * CONTEXT }>,
    hidden: Matrix<CHUNKS, HIDDEN>,
    squeezed: Matrix<CHUNKS, SQUEEZED>,
    results: Matrix<CHUNKS, RESULTS>,
}

impl Activations {
    pub fn boxed() -> Box<Self> {
        Box::new(Self {
            seen: Matrix::ZERO,
            local: Matrix::ZERO,
            mixed: Matrix::ZERO,
            gates: Matrix::ZERO,
            context_gates: Matrix::ZERO,
            hidden: Matrix::ZERO,
            squeezed: Matrix::ZERO,
            results: Matrix::ZERO,
        })
    }
}

/// A gated recurrent unit for each row. `GATES` is three times `N`.
#[derive(Clone, Copy)]
struct Memory<const ROWS: usize, const N: usize, const GATES: usize> {
    state: Matrix<ROWS, N>,
    /// What the state gives to the gates.
    recalled: Matrix<ROWS, GATES>,
}

impl<const ROWS: usize, const N: usize, const GATES: usize> Memory<ROWS, N, GATES> {
    const EMPTY: Self = Self { state: Matrix::ZERO, recalled: Matrix::ZERO };

    #[inline(always)]
    fn recall<S: Simd>(&mut self, simd: S, weights: &Gated<GATES>) {
        multiply(simd, &self.state, weights.memory, Start::Zero, &mut self.recalled);
    }

    #[inline(always)]
    fn update<S: Simd, const IN: usize>(
        &mut self,
        simd: S,
        input: &Matrix<ROWS, IN>,
        weights: &Gated<GATES>,
        given: &mut Matrix<ROWS, GATES>,
    ) -> &Matrix<ROWS, N> {
        dense(simd, input, &weights.input, given);
        out_of_line!(simd, update_gated(simd, given, &self.recalled, &mut self.state));
        &self.state
    }
}

#[inline(always)]
fn dense<'a, S: Simd, const ROWS: usize, const IN: usize, const OUT: usize>(
    simd: S,
    input: &Matrix<ROWS, IN>,
    layer: &Dense<OUT>,
    output: &'a mut Matrix<ROWS, OUT>,
) -> &'a mut Matrix<ROWS, OUT> {
    multiply(simd, input, layer.matrix, Start::Bias(layer.bias), output);
    output
}

#[inline(always)]
fn across<S: Simd>(simd: S, input: &Chunks, weights: Rows<WIDTH>, output: &mut Chunks) {
    out_of_line!(simd, mix_across(simd, input, weights, output));
}

/// For each chunk, the points that it sees of each feature in turn.
#[inline(always)]
pub fn gather_by_chunk(features: &[Points], seen: &mut [[f32; SEEN]; CHUNKS]) {
    let mut padded = [0.0; POINTS + 2 * MARGIN_POINTS];
    for (feature, values) in features[..SENSITIVITY].iter().enumerate() {
        padded[MARGIN_POINTS..][..POINTS].copy_from_slice(values);
        for (chunk, seen) in seen.iter_mut().enumerate() {
            let points = &padded[chunk * CHUNK_POINTS..][..SEEN_POINTS];
            seen[feature * SEEN_POINTS..][..SEEN_POINTS].copy_from_slice(points);
        }
    }
    for (seen, points) in seen.iter_mut().zip(features[SENSITIVITY].as_chunks::<CHUNK_POINTS>().0) {
        seen[SENSITIVITY * SEEN_POINTS..].copy_from_slice(points);
    }
}

#[inline(always)]
fn by_point(results: &[[f32; RESULTS]; CHUNKS]) -> Outputs {
    let mut outputs = [[0.0; POINTS]; PARTS];
    for (chunk, results) in results.iter().enumerate() {
        for (part, points) in outputs.iter_mut().zip(results.as_chunks::<CHUNK_POINTS>().0) {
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
            let mut networks = [false, true].map(Network::new);
            for stride in strides {
                let (features, expected) = stride.split_first_chunk().unwrap();
                networks.iter_mut().for_each(|network| network.recall(simd));
                let outputs = networks
                    .each_mut()
                    .map(|network| network.forward(simd, features, &mut Activations::boxed()));
                let ours = outputs.as_flattened().as_flattened();
                for (ours, theirs) in ours.iter().zip(expected.as_flattened()) {
                    assert!((ours - theirs).abs() < 2e-3, "{ours}, not {theirs}");
                }
            }
        }
        on_every_width!(check);
    }
}
