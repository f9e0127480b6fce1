//! The network's weights, which `training/` writes as little-endian `f32` in this order.

use std::sync::LazyLock;

use super::features::FEATURES;
use super::points::POINTS;
use crate::dsp::lanes::{AlignedVec, aligned};

/// The points are taken in chunks, which all go through the same layers.
pub const CHUNK_POINTS: usize = 8;
pub const CHUNKS: usize = POINTS / CHUNK_POINTS;
/// A chunk sees its own points and half of each neighbour's.
pub const SEEN: usize = 2 * CHUNK_POINTS * FEATURES;
pub const WIDTH: usize = 32;
/// The width of the path that sees the whole spectrum.
pub const CONTEXT: usize = 96;
/// For each point: an offset for each of two hops, and weights for two of its features.
pub const RESULTS: usize = 4 * CHUNK_POINTS;

/// A row for each input.
type Matrix<const OUT: usize> = AlignedVec<[f32; OUT]>;

pub struct Weights {
    pub embed: Matrix<WIDTH>,
    pub embed_bias: [[f32; WIDTH]; CHUNKS],
    pub gather: Matrix<CONTEXT>,
    pub gather_bias: [[f32; CONTEXT]; 1],
    pub spread: Matrix<WIDTH>,
    pub context_input: Matrix<{ 3 * CONTEXT }>,
    pub context_bias: [[f32; 3 * CONTEXT]; 1],
    pub context_memory: Matrix<{ 3 * CONTEXT }>,
    pub scatter: Matrix<{ CHUNKS * WIDTH }>,
    pub chunk_input: Matrix<{ 3 * WIDTH }>,
    pub chunk_bias: [[f32; 3 * WIDTH]; CHUNKS],
    pub chunk_memory: Matrix<{ 3 * WIDTH }>,
    pub blend: Matrix<WIDTH>,
    pub blend_bias: [[f32; WIDTH]; CHUNKS],
    pub result: Matrix<RESULTS>,
    pub result_bias: [[f32; RESULTS]; CHUNKS],
}

impl Weights {
    /// One copy for all instances. The first call allocates.
    pub fn shared() -> &'static Self {
        static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| Weights::read(STORED));
        &WEIGHTS
    }

    fn read(bytes: &[u8]) -> Self {
        let mut reader = Reader(bytes.as_chunks().0.iter());
        Self {
            embed: reader.matrix(SEEN),
            embed_bias: reader.bias(),
            gather: reader.matrix(CHUNKS * WIDTH),
            gather_bias: reader.bias(),
            spread: reader.matrix(CONTEXT),
            context_input: reader.matrix(CONTEXT),
            context_bias: reader.bias(),
            context_memory: reader.matrix(CONTEXT),
            scatter: reader.matrix(CONTEXT),
            chunk_input: reader.matrix(WIDTH),
            chunk_bias: reader.bias(),
            chunk_memory: reader.matrix(WIDTH),
            blend: reader.matrix(WIDTH),
            blend_bias: reader.bias(),
            result: reader.matrix(WIDTH),
            result_bias: reader.bias(),
        }
    }
}

const STORED: &[u8] = include_bytes!("../../../../assets/network.bin");
const _: () = assert!(STORED.len() < 1 << 20);

/// A file of the wrong length fails the test against the trainer.
struct Reader<'a>(std::slice::Iter<'a, [u8; 4]>);

impl Reader<'_> {
    fn row<const OUT: usize>(&mut self) -> [f32; OUT] {
        std::array::from_fn(|_| self.0.next().map_or(0.0, |&bytes| f32::from_le_bytes(bytes)))
    }

    fn matrix<const OUT: usize>(&mut self, inputs: usize) -> Matrix<OUT> {
        aligned((0..inputs).map(|_| self.row()))
    }

    fn bias<const OUT: usize, const ROWS: usize>(&mut self) -> [[f32; OUT]; ROWS] {
        std::array::from_fn(|_| self.row())
    }
}
