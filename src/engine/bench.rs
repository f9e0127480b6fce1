//! Runs one step of the engine at a time, for `benches/engine.rs`.

use pulp::{Arch, WithSimd};

use super::Settings;
use super::grid::Grid;
use super::hop::HopFilter;
use crate::dsp::lanes::Simd;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    SplitBands,
    Analyse,
    EstimateNoise,
    ModelSpeech,
    SmoothBands,
    JoinBands,
    /// All of them, on the next hop of the input.
    WholeHop,
}

/// A mono engine that has heard `input` once, and goes on looping it.
pub struct Workbench {
    arch: Arch,
    filter: HopFilter,
    hops: Vec<Vec<f32>>,
    next_hop: usize,
    scratch: Vec<f32>,
}

impl Workbench {
    pub fn new(sample_rate_hz: u32, settings: Settings, uses_simd: bool, input: &[f32]) -> Self {
        let grid = Grid::new(sample_rate_hz);
        let mut bench = Self {
            arch: if uses_simd { Arch::new() } else { Arch::Scalar },
            filter: HopFilter::new(grid, 1, settings),
            hops: input.chunks_exact(grid.hop_samples).map(<[f32]>::to_vec).collect(),
            next_hop: 0,
            scratch: vec![0.0; grid.hop_samples],
        };
        (0..bench.hops.len()).for_each(|_| bench.run(Step::WholeHop));
        bench
    }

    pub fn run(&mut self, step: Step) {
        if let Step::WholeHop = step {
            self.scratch.copy_from_slice(&self.hops[self.next_hop]);
            self.next_hop = (self.next_hop + 1) % self.hops.len();
            self.filter.exchange(0, 0, &mut self.scratch);
        }
        self.arch.dispatch(Job(step, &mut self.filter));
    }
}

struct Job<'a>(Step, &'a mut HopFilter);

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(step, filter) = self;
        match step {
            Step::SplitBands => filter.split_bands(0..1),
            Step::Analyse => filter.analyse(simd, 0..1),
            Step::EstimateNoise => filter.estimate_noise(simd, 0),
            Step::ModelSpeech => filter.model_speech(simd, 0),
            Step::SmoothBands => filter.smooth_bands(simd, 0..1),
            Step::JoinBands => filter.join_bands(0..1),
            Step::WholeHop => simd.vectorize(filter),
        }
    }
}
