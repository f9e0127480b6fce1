//! The past frames of one microphone, and the Kalman filter that predicts another from them.
//!
//! Each band is filtered alone, with a diagonal covariance, after Enzner and Vary (2006).

use std::iter::repeat_n;

use crate::dsp::complex::{ComplexLanes, ComplexRow};
use crate::dsp::lanes::{AlignedVec, Lanes, MAX_LANES, Simd, aligned, vectors};
use crate::dsp::row::Row;
use crate::engine::grid::{BINS_PER_BAND, Grid, NOMINAL_BIN_HZ};

/// Up to which frequency a path is followed for how long. Rooms ring longest in the bass, and the
/// voice is strongest there.
const SPANS: [(f32, f32); 4] = [(2e3, 0.192), (4e3, 0.096), (8e3, 0.048), (f32::INFINITY, 0.012)];
/// What is expected of a path before it is heard: the direct sound within this time, with this
/// share of the power in each tap, and then reflections that start at this share and die away.
const DIRECT_S: f32 = 0.01;
const DIRECT_SHARE: f32 = 0.2;
const REFLECTED_SHARE: f32 = 0.03;
const REFLECTED_DECAY_S: f32 = 0.07;
/// In this much of a talker's speech, the path may change altogether.
const CHANGE_S: f32 = 10.0;
/// Frames overlap, so each brings only this share of a new measurement.
const NEWS_SHARE: f32 = 0.5;
const LEAST_WEIGHT: f32 = 1e-9;

/// Where the taps lie. Bands come in blocks of [`MAX_LANES`], and a block's taps one after another.
pub struct Layout {
    /// The first tap of each block, and how many it has.
    blocks: Vec<(usize, usize)>,
    /// By tap.
    expected_shares: Vec<f32>,
    change_rate: f32,
    pub bands: usize,
}

impl Layout {
    pub fn new(grid: Grid) -> Self {
        let mut next = 0;
        let block = |band: usize| {
            let hz = (band * BINS_PER_BAND) as f32 * NOMINAL_BIN_HZ;
            let span_s = SPANS.iter().find(|span| hz < span.0).map_or(0.0, |span| span.1);
            let taps = (span_s / grid.hop_s()).round() as usize;
            next += taps;
            (next - taps, taps)
        };
        let blocks: Vec<_> = (0..grid.bands()).step_by(MAX_LANES).map(block).collect();
        let share = |tap: usize| match tap as f32 * grid.hop_s() {
            ..DIRECT_S => DIRECT_SHARE,
            late_s => REFLECTED_SHARE * (-late_s / REFLECTED_DECAY_S).exp(),
        };
        Self {
            expected_shares: (0..blocks[0].1).map(share).collect(),
            blocks,
            change_rate: grid.hop_s() / CHANGE_S,
            bands: grid.bands(),
        }
    }

    fn zeros<const PARTS: usize>(&self) -> AlignedVec<Tap<PARTS>> {
        aligned(repeat_n([[0.0; MAX_LANES]; PARTS], self.blocks.iter().map(|block| block.1).sum()))
    }

    /// The taps of the bands from `at`, and the first of those bands' lanes.
    #[inline(always)]
    fn place(&self, at: usize) -> (std::ops::Range<usize>, usize) {
        let (first, taps) = self.blocks[at / MAX_LANES];
        (first..first + taps, at % MAX_LANES)
    }
}

/// One tap of a block: its real parts, its imaginary parts, and for weights their variances.
type Tap<const PARTS: usize> = [[f32; MAX_LANES]; PARTS];

#[inline(always)]
fn load<S: Simd>(simd: S, tap: &[[f32; MAX_LANES]], lane: usize) -> ComplexLanes<S> {
    ComplexLanes { re: Lanes::load(simd, &tap[0], lane), im: Lanes::load(simd, &tap[1], lane) }
}

#[inline(always)]
fn store<S: Simd>(tap: &mut [[f32; MAX_LANES]], lane: usize, values: ComplexLanes<S>) {
    values.re.store(&mut tap[0], lane);
    values.im.store(&mut tap[1], lane);
}

/// A microphone's frames, newest first.
pub struct Past(AlignedVec<Tap<2>>);

impl Past {
    pub fn new(layout: &Layout) -> Self {
        Self(layout.zeros())
    }

    pub fn clear(&mut self) {
        self.0.fill(Tap::default());
    }

    /// Makes room for a frame, which is silent until it is set.
    #[inline(always)]
    pub fn advance(&mut self, layout: &Layout) {
        let length = self.0.len();
        self.0.copy_within(..length - 1, 1);
        layout.blocks.iter().for_each(|&(first, _)| self.0[first] = Tap::default());
    }

    #[inline(always)]
    pub fn set_newest<S: Simd>(&mut self, layout: &Layout, at: usize, values: ComplexLanes<S>) {
        let (taps, lane) = layout.place(at);
        store(&mut self.0[taps.start], lane, values);
    }
}

pub struct Weights(AlignedVec<Tap<3>>);

impl Weights {
    pub fn new(layout: &Layout) -> Self {
        Self(layout.zeros())
    }

    /// Starts from no knowledge of a path but the share of the power that it carries.
    pub fn start(&mut self, layout: &Layout, power_ratio: f32) {
        for &(first, taps) in &layout.blocks {
            for (tap, share) in self.0[first..first + taps].iter_mut().zip(&layout.expected_shares)
            {
                *tap = [0.0, 0.0, share * power_ratio].map(|value| [value; MAX_LANES]);
            }
        }
    }

    /// Takes `share` of what the taps of these `ages` predict out of `error`.
    #[inline(always)]
    pub fn subtract<S: Simd>(
        &self,
        simd: S,
        (layout, past): (&Layout, &Past),
        ages: std::ops::Range<usize>,
        share: f32,
        error: &mut ComplexRow,
    ) {
        for at in vectors::<S>(layout.bands) {
            let (taps, lane) = layout.place(at);
            let taps = taps.start + ages.start..taps.start + ages.end.min(taps.len());
            let mut sum = ComplexLanes::zero(simd);
            for (weight, frame) in self.0[taps.clone()].iter().zip(&past.0[taps]) {
                sum = sum + load(simd, weight, lane) * load(simd, frame, lane);
            }
            error.store(at, error.load(simd, at) - sum.scaled(share));
        }
    }

    /// The error's own power serves as the measurement `noise`, so the own talker slows the learning.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        (layout, past): (&Layout, &Past),
        (error, noise): (&ComplexRow, &Row),
        power_ratio: f32,
    ) {
        for at in vectors::<S>(layout.bands) {
            let (taps, lane) = layout.place(at);
            let (weights, frames) = (&mut self.0[taps.clone()], &past.0[taps]);
            let mut doubt = Lanes::splat(simd, 0.0);
            for (weight, frame) in weights.iter().zip(frames) {
                let variance = Lanes::load(simd, &weight[2], lane);
                doubt = variance.mul_add(load(simd, frame, lane).norm_sqr(), doubt);
            }
            let scale = 1.0 / (doubt + noise.load(simd, at));
            let (step, shrink) = (error.load(simd, at).scaled(scale), scale * NEWS_SHARE);
            for ((weight, frame), share) in
                weights.iter_mut().zip(frames).zip(&layout.expected_shares)
            {
                let (frame, variance) =
                    (load(simd, frame, lane), Lanes::load(simd, &weight[2], lane));
                let value =
                    load(simd, weight, lane).plus_conj_product(step, frame.scaled(variance));
                let left = (variance * frame.norm_sqr() * shrink).mul_sub_from(variance, variance);
                let changed = value.norm_sqr() + share * power_ratio;
                left.towards(changed, layout.change_rate).store(&mut weight[2], lane);
                store(weight, lane, value.rounded(LEAST_WEIGHT));
            }
        }
    }
}
