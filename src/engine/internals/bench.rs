//! The engine's stages one at a time for the benchmark.

use std::hint::black_box;

use pulp::{Arch, WithSimd};

use crate::dsp::lanes::{Lanes, Simd};
use crate::engine::Settings;
use crate::engine::denoise::Denoise;
use crate::engine::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub enum Stage {
    SplitBands,
    Analyse,
    EstimateNoise,
    /// On both hops of a stride.
    ModelSpeech,
    SmoothBands,
    JoinBands,
    /// All of them, on the next two hops of the input.
    TwoHops,
    /// Nothing but [`PEAK_OPERATIONS`] multiplications and additions, as fast as they can go.
    PeakArithmetic,
}

/// A mono engine that has heard `input` once, and goes on looping it.
pub struct Workbench {
    arch: Arch,
    filter: Denoise,
    hops: Vec<Vec<f32>>,
    next_hop: usize,
}

impl Workbench {
    pub fn new(sample_rate_hz: u32, settings: Settings, uses_simd: bool, input: &[f32]) -> Self {
        let grid = Grid::new(sample_rate_hz);
        let mut bench = Self {
            arch: if uses_simd { Arch::new() } else { Arch::Scalar },
            filter: Denoise::new(grid, 1, (&settings).into()),
            hops: input.chunks_exact(grid.hop_samples).map(<[f32]>::to_vec).collect(),
            next_hop: 0,
        };
        (0..bench.hops.len() / 2).for_each(|_| bench.run(Stage::TwoHops));
        bench
    }

    pub fn run(&mut self, stage: Stage) {
        let Stage::TwoHops = stage else { return self.arch.dispatch(Job(stage, &mut self.filter)) };
        for _ in 0..2 {
            let hop = &self.hops[self.next_hop];
            self.next_hop = (self.next_hop + 1) % self.hops.len();
            self.filter.exchange(0, 0..hop.len(), hop);
            self.arch.dispatch(&mut self.filter);
        }
    }
}

struct Job<'a>(Stage, &'a mut Denoise);

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(stage, filter) = self;
        match stage {
            Stage::SplitBands => filter.split_bands(simd, 0..1),
            Stage::Analyse => filter.analyse(simd, 0..1),
            Stage::EstimateNoise => filter.estimate_noise(simd, 0..1),
            Stage::ModelSpeech => {
                filter.model_speech(simd, 0..1, true);
                filter.model_speech(simd, 0..1, false);
            }
            Stage::SmoothBands => filter.smooth_bands(simd, 0..1),
            Stage::JoinBands => filter.join_bands(simd, 0..1),
            Stage::TwoHops => {}
            Stage::PeakArithmetic => peak_arithmetic(simd),
        }
    }
}

pub const PEAK_OPERATIONS: usize = 192_000;

#[inline(always)]
fn peak_arithmetic<S: Simd>(simd: S) {
    const CHAINS: usize = 6;
    let mut sums = black_box([Lanes::splat(simd, 1.0); CHAINS]);
    let half = Lanes::splat(simd, black_box(0.5));
    for _ in 0..PEAK_OPERATIONS / (2 * CHAINS * Lanes::<S>::COUNT) {
        for sum in &mut sums {
            *sum = sum.mul_add(half, half);
        }
    }
    black_box(sums);
}
