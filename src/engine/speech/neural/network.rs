//! The network: a recurrent unit for each chunk of the spectrum, and one for the whole.
//!
//! A step's work is shared between its two hops. [`Network::answer`] does what needs the newest
//! features, and [`Network::prepare`] all that can wait or be done ahead. `training/network.py` is
//! the same network for the trainer.

use super::features::{FEATURES, NEPERS_PER_UNIT, POSTERIOR_FEATURE, PRIOR_FEATURE};
use super::points::POINTS;
use super::weights::{CHUNK_POINTS, CHUNKS, CONTEXT, SEEN, WIDTH, Weights};
use crate::dsp::lanes::Simd;
use crate::dsp::layers::{add_product, rectify, step_gated};

/// The prior SNR of each point in nepers, for each hop of a step.
pub type LogSnr = [[f32; POINTS]; 2];

#[derive(Clone, Copy)]
pub struct Network {
    weights: &'static Weights,
    chunks: [[f32; WIDTH]; CHUNKS],
    context: [[f32; CONTEXT]; 1],
    /// From `answer` to `prepare`.
    whole: [[f32; CONTEXT]; 1],
    /// From `prepare` to `answer`.
    scattered: [[f32; CHUNKS * WIDTH]; 1],
    recalled: [[f32; 3 * WIDTH]; CHUNKS],
}

impl Network {
    pub fn new() -> Self {
        Self {
            weights: Weights::shared(),
            chunks: [[0.0; _]; _],
            context: [[0.0; _]],
            whole: [[0.0; _]],
            scattered: [[0.0; _]],
            recalled: [[0.0; _]; _],
        }
    }

    #[inline(always)]
    pub fn answer<S: Simd>(&mut self, simd: S, features: &[[f32; POINTS]; FEATURES]) -> LogSnr {
        let weights = self.weights;
        let mut local = weights.embed_bias;
        add_product::<S, 4, 1, _, _>(simd, &seen_by_chunks(features), &weights.embed, &mut local);
        rectify(simd, local.as_flattened_mut());

        let mut joined = [[0.0; CHUNKS * WIDTH]];
        joined[0].copy_from_slice(local.as_flattened());
        self.whole = weights.gather_bias;
        add_product::<S, 1, 6, _, _>(simd, &joined, &weights.gather, &mut self.whole);
        rectify(simd, &mut self.whole[0]);
        let mut spread = [[0.0; WIDTH]];
        add_product::<S, 1, 2, _, _>(simd, &self.whole, &weights.spread, &mut spread);
        add(local.as_flattened_mut(), &self.scattered[0]);
        local.iter_mut().for_each(|chunk| add(chunk, &spread[0]));

        let mut given = weights.chunk_bias;
        add_product::<S, 4, 1, _, _>(simd, &local, &weights.chunk_input, &mut given);
        for ((given, recalled), state) in given.iter().zip(&self.recalled).zip(&mut self.chunks) {
            step_gated(simd, given, recalled, state);
        }

        add(local.as_flattened_mut(), self.chunks.as_flattened());
        let (mut blended, mut results) = (weights.blend_bias, weights.result_bias);
        add_product::<S, 4, 1, _, _>(simd, &local, &weights.blend, &mut blended);
        rectify(simd, blended.as_flattened_mut());
        add_product::<S, 4, 1, _, _>(simd, &blended, &weights.result, &mut results);

        let mut log_snr = [[0.0; POINTS]; 2];
        for point in 0..POINTS {
            let part = |part: usize| {
                results[point / CHUNK_POINTS][part * CHUNK_POINTS + point % CHUNK_POINTS]
            };
            let shared = part(2) * features[PRIOR_FEATURE][point]
                + part(3) * features[POSTERIOR_FEATURE][point];
            log_snr[0][point] = NEPERS_PER_UNIT * (part(0) + shared);
            log_snr[1][point] = NEPERS_PER_UNIT * (part(1) + shared);
        }
        log_snr
    }

    #[inline(always)]
    pub fn prepare<S: Simd>(&mut self, simd: S) {
        let weights = self.weights;
        let (mut given, mut recalled) = (weights.context_bias, [[0.0; 3 * CONTEXT]]);
        add_product::<S, 1, 6, _, _>(simd, &self.whole, &weights.context_input, &mut given);
        add_product::<S, 1, 6, _, _>(simd, &self.context, &weights.context_memory, &mut recalled);
        step_gated(simd, &given[0], &recalled[0], &mut self.context[0]);

        (self.scattered, self.recalled) = ([[0.0; _]], [[0.0; _]; _]);
        add_product::<S, 1, 6, _, _>(simd, &self.context, &weights.scatter, &mut self.scattered);
        add_product::<S, 4, 1, _, _>(simd, &self.chunks, &weights.chunk_memory, &mut self.recalled);
    }
}

#[inline(always)]
fn seen_by_chunks(features: &[[f32; POINTS]; FEATURES]) -> [[f32; SEEN]; CHUNKS] {
    let mut by_point = [[0.0; FEATURES]; POINTS + CHUNK_POINTS];
    for (feature, values) in features.iter().enumerate() {
        for (point, &value) in by_point[CHUNK_POINTS / 2..].iter_mut().zip(values) {
            point[feature] = value;
        }
    }
    let mut seen = [[0.0; SEEN]; CHUNKS];
    for (chunk, seen) in seen.iter_mut().enumerate() {
        seen.copy_from_slice(by_point[chunk * CHUNK_POINTS..][..2 * CHUNK_POINTS].as_flattened());
    }
    seen
}

#[inline(always)]
fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::on_every_width;

    /// The trainer writes this beside the weights: for each step, real features and its answer.
    const TRAINERS: &[u8] = include_bytes!("../../../../tests/fixtures/network-answers.bin");

    #[test]
    fn answers_as_the_trainer_does() {
        fn check<S: Simd>(simd: S) {
            let values: Vec<f32> =
                TRAINERS.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            let (steps, rest) = values.as_chunks::<POINTS>().0.as_chunks::<{ FEATURES + 2 }>();
            assert!(steps.len() >= 32 && rest.is_empty());
            let mut network = Network::new();
            for step in steps {
                let (features, expected) = step.split_first_chunk().unwrap();
                let answer = network.answer(simd, features);
                network.prepare(simd);
                for (ours, theirs) in answer.as_flattened().iter().zip(expected.as_flattened()) {
                    assert!((ours - theirs).abs() < 2e-3, "{ours}, not {theirs}");
                }
            }
        }
        on_every_width!(check);
    }
}
