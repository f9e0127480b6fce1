//! The way from one microphone's talker into another microphone.

use std::ops::Range;

use super::evidence::Evidence;
use super::microphone::{Microphone, Source};
use super::residue::Strengths;
use super::taps::{Layout, Weights};
use crate::dsp::lanes::Simd;
use crate::engine::gain::FADE_S;
use crate::engine::grid::Grid;

pub struct Path {
    pub source: usize,
    pub target: usize,
    pub evidence: Evidence,
    pub is_open: bool,
    /// How far it has faded in.
    share: f32,
    fade_step: f32,
    is_started: bool,
    weights: Weights,
    strengths: Strengths,
}

impl Path {
    pub fn new(grid: Grid, layout: &Layout, source: usize, target: usize) -> Self {
        Self {
            source,
            target,
            evidence: Evidence::default(),
            is_open: false,
            share: 0.0,
            fade_step: grid.hop_s() / FADE_S,
            is_started: false,
            weights: Weights::new(layout),
            strengths: Strengths::new(grid),
        }
    }

    pub fn reset(&mut self) {
        self.evidence = Evidence::default();
        (self.is_open, self.share, self.is_started) = (false, 0.0, false);
    }

    /// Call once a hop. What a path has learned outlasts its closing.
    pub fn fade(&mut self, layout: &Layout) {
        if self.is_open && !self.is_started {
            self.weights.start(layout, self.evidence.power_ratio());
            self.strengths.start(self.evidence.power_ratio());
            self.is_started = true;
        }
        let step = if self.is_open { self.fade_step } else { -self.fade_step };
        self.share = (self.share + step).clamp(0.0, 1.0);
    }

    pub fn is_in_use(&self) -> bool {
        self.share > 0.0
    }

    pub fn carries_speech(&self) -> bool {
        self.is_open && self.evidence.source_talks()
    }

    /// Subtracts what the source's frames of these ages predict, and adds up what that will leave.
    #[inline(always)]
    pub fn predict<S: Simd>(
        &self,
        simd: S,
        (layout, source): (&Layout, &Source),
        ages: Range<usize>,
        target: &mut Microphone,
    ) {
        self.weights.subtract(simd, (layout, &source.past), ages, self.share, &mut target.error);
        self.strengths.add_residue(simd, &source.tails, self.share, &mut target.residue);
    }

    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        (layout, source): (&Layout, &Source),
        target: &Microphone,
    ) {
        let Microphone { error, smoothed, power, expected, .. } = target;
        let power_ratio = self.evidence.power_ratio();
        self.weights.learn(simd, (layout, &source.past), (error, smoothed), power_ratio);
        self.strengths.learn(simd, &source.tails, (power, expected), power_ratio);
    }
}
