//! The network's weights, which `training/export.py` writes in this order, little-endian.

use std::hint::black_box;
use std::sync::LazyLock;

use bytemuck::Pod;

use super::features::FEATURES;
use crate::dsp::product::{self, PANEL_COLUMNS};
use crate::engine::speech::points::POINTS;

/// The points are taken in chunks, which all go through the same layers.
pub const CHUNK_POINTS: usize = 8;
pub const CHUNKS: usize = POINTS / CHUNK_POINTS;
/// A chunk sees its own points and this many of each neighbour's.
pub const MARGIN_POINTS: usize = 2;
pub const SEEN_POINTS: usize = CHUNK_POINTS + 2 * MARGIN_POINTS;
/// Sensitivity, the last feature, needs no margins.
pub const SEEN: usize = SEEN_POINTS * (FEATURES - 1) + CHUNK_POINTS;
pub const WIDTH: usize = 64;
pub const HIDDEN: usize = 128;
/// The width of the unit that hears the whole spectrum, and of what each chunk trades with it.
pub const CONTEXT: usize = 128;
pub const SQUEEZED: usize = 16;
/// How many results a point has at each latency.
pub const PARTS: usize = 6;
pub const RESULTS: usize = PARTS * CHUNK_POINTS;

pub type Rows<const COLUMNS: usize> = &'static [[f32; COLUMNS]];

/// The bias has a row for each chunk, or one in all.
pub struct Dense<const OUT: usize> {
    pub matrix: product::Weights,
    pub bias: Rows<OUT>,
}

pub struct Gated<const GATES: usize> {
    pub input: Dense<GATES>,
    pub memory: product::Weights,
}

pub struct Weights {
    pub embed: Dense<WIDTH>,
    pub first_across: Rows<WIDTH>,
    pub first: Gated<{ 3 * WIDTH }>,
    pub middle_across: Rows<WIDTH>,
    pub widen: Dense<HIDDEN>,
    pub narrow: product::Weights,
    pub squeeze: Dense<SQUEEZED>,
    pub context: Gated<{ 3 * CONTEXT }>,
    pub scatter: product::Weights,
    pub expand: product::Weights,
    pub last_across: Rows<WIDTH>,
    pub last: Gated<{ 3 * WIDTH }>,
    pub blend: Dense<WIDTH>,
    /// For the delayed bands, and for the newest ones.
    pub results: [Dense<RESULTS>; 2],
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
        let mut reader = Reader(&STORED.0);
        // Brings them from the disk now, and not on the audio thread.
        black_box(black_box(reader.0).iter().step_by(4096).max());
        Self {
            embed: reader.dense(SEEN, CHUNKS),
            first_across: reader.rows(CHUNKS * CHUNKS),
            first: reader.gated(WIDTH, CHUNKS),
            middle_across: reader.rows(CHUNKS * CHUNKS),
            widen: reader.dense(WIDTH, CHUNKS),
            narrow: reader.matrix(HIDDEN, WIDTH),
            squeeze: reader.dense(WIDTH, CHUNKS),
            context: reader.gated(CHUNKS * SQUEEZED, 1),
            scatter: reader.matrix(CONTEXT, CHUNKS * SQUEEZED),
            expand: reader.matrix(SQUEEZED, WIDTH),
            last_across: reader.rows(CHUNKS * CHUNKS),
            last: reader.gated(WIDTH, CHUNKS),
            blend: reader.dense(WIDTH, CHUNKS),
            results: std::array::from_fn(|_| reader.dense(WIDTH, CHUNKS)),
        }
    }
}

/// A file of the wrong length fails the test against the trainer.
struct Reader(&'static [u8]);

impl Reader {
    fn take<T: Pod>(&mut self, count: usize) -> &'static [T] {
        let (taken, rest) = self.0.split_at(count * size_of::<T>());
        self.0 = rest;
        bytemuck::cast_slice(taken)
    }

    fn rows<const COLUMNS: usize>(&mut self, count: usize) -> Rows<COLUMNS> {
        self.take(count * COLUMNS).as_chunks().0
    }

    fn matrix(&mut self, inputs: usize, outputs: usize) -> product::Weights {
        let pairs = self.take(inputs / 2 * outputs / PANEL_COLUMNS);
        product::Weights { pairs, scales: self.take(outputs) }
    }

    fn dense<const OUT: usize>(&mut self, inputs: usize, bias_rows: usize) -> Dense<OUT> {
        Dense { matrix: self.matrix(inputs, OUT), bias: self.rows(bias_rows) }
    }

    fn gated<const GATES: usize>(&mut self, inputs: usize, bias_rows: usize) -> Gated<GATES> {
        Gated { input: self.dense(inputs, bias_rows), memory: self.matrix(GATES / 3, GATES) }
    }
}
