//! The network's weights, which `training/` writes as little-endian `f32` in this order.

use std::hint::black_box;
use std::sync::LazyLock;

use super::features::FEATURES;
use crate::engine::speech::points::POINTS;

/// The points are taken in chunks, which all go through the same layers.
pub const CHUNK_POINTS: usize = 8;
pub const CHUNKS: usize = POINTS / CHUNK_POINTS;
/// A chunk sees its own points and this many of each neighbour's.
pub const MARGIN_POINTS: usize = 2;
pub const SEEN: usize = (CHUNK_POINTS + 2 * MARGIN_POINTS) * FEATURES;
pub const WIDTH: usize = 64;
pub const HIDDEN: usize = 128;
/// The width of the unit that hears the whole spectrum, and of what each chunk trades with it.
pub const CONTEXT: usize = 128;
pub const SQUEEZED: usize = 16;
/// How many results a point has at each latency.
pub const PARTS: usize = 6;
pub const RESULTS: usize = PARTS * CHUNK_POINTS;

pub type Rows<const COLUMNS: usize> = &'static [[f32; COLUMNS]];

/// The matrix has a row for each input, and the bias one for each chunk, or one in all.
pub struct Dense<const OUT: usize> {
    pub matrix: Rows<OUT>,
    pub bias: Rows<OUT>,
}

pub struct Gated<const GATES: usize> {
    pub input: Dense<GATES>,
    pub memory: Rows<GATES>,
}

pub struct Weights {
    pub embed: Dense<WIDTH>,
    pub first_across: Rows<WIDTH>,
    pub first: Gated<{ 3 * WIDTH }>,
    pub middle_across: Rows<WIDTH>,
    pub widen: Dense<HIDDEN>,
    pub narrow: Rows<WIDTH>,
    pub squeeze: Dense<SQUEEZED>,
    pub context: Gated<{ 3 * CONTEXT }>,
    pub scatter: Rows<{ CHUNKS * SQUEEZED }>,
    pub expand: Rows<WIDTH>,
    pub last_across: Rows<WIDTH>,
    pub last: Gated<{ 3 * WIDTH }>,
    pub blend: Dense<WIDTH>,
    pub result: Dense<{ 2 * RESULTS }>,
}

/// Starts on a cache line, so that the weights are used where they lie.
#[repr(C, align(64))]
struct Aligned<Bytes: ?Sized>(Bytes);

static STORED: &Aligned<[u8]> = &Aligned(*include_bytes!("../../../../assets/network.bin"));
const _: () = assert!(cfg!(target_endian = "little") && STORED.0.len() < 4 << 20);

impl Weights {
    /// One copy for all instances.
    pub fn shared() -> &'static Self {
        static WEIGHTS: LazyLock<Weights> = LazyLock::new(Weights::read);
        &WEIGHTS
    }

    fn read() -> Self {
        let mut reader = Reader(bytemuck::cast_slice(&STORED.0));
        // Brings them from the disk now, and not on the audio thread.
        black_box(black_box(reader.0).iter().step_by(1024).sum::<f32>());
        Self {
            embed: reader.dense(SEEN, CHUNKS),
            first_across: reader.rows(CHUNKS * CHUNKS),
            first: reader.gated(WIDTH, CHUNKS),
            middle_across: reader.rows(CHUNKS * CHUNKS),
            widen: reader.dense(WIDTH, CHUNKS),
            narrow: reader.rows(HIDDEN),
            squeeze: reader.dense(WIDTH, CHUNKS),
            context: reader.gated(CHUNKS * SQUEEZED, 1),
            scatter: reader.rows(CONTEXT),
            expand: reader.rows(SQUEEZED),
            last_across: reader.rows(CHUNKS * CHUNKS),
            last: reader.gated(WIDTH, CHUNKS),
            blend: reader.dense(WIDTH, CHUNKS),
            result: reader.dense(WIDTH, CHUNKS),
        }
    }
}

/// A file of the wrong length fails the test against the trainer.
struct Reader(&'static [f32]);

impl Reader {
    fn rows<const COLUMNS: usize>(&mut self, count: usize) -> Rows<COLUMNS> {
        let (taken, rest) = self.0.split_at(count * COLUMNS);
        self.0 = rest;
        taken.as_chunks().0
    }

    fn dense<const OUT: usize>(&mut self, inputs: usize, bias_rows: usize) -> Dense<OUT> {
        Dense { matrix: self.rows(inputs), bias: self.rows(bias_rows) }
    }

    fn gated<const GATES: usize>(&mut self, inputs: usize, bias_rows: usize) -> Gated<GATES> {
        Gated { input: self.dense(inputs, bias_rows), memory: self.rows(GATES / 3) }
    }
}
