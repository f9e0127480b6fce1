//! One microphone's newest spectrum, and whether it stands out from what came before.

use super::{BINS, Pairs};
use crate::dsp::complex::ComplexRow;
use crate::dsp::sum::sum_of;
use crate::dsp::units::db_to_power;
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::Grid;

/// A voice lies this far over the floor, and no further than this under the peak.
const OVER_FLOOR: f32 = 8.0;
const UNDER_PEAK: f32 = 0.003;
/// The floor rises, and the peak falls, this quickly.
const DRIFT_DB_PER_S: f32 = 5.0;
/// A gated track is silent for a whole turn, and is no less connected for that.
const SILENT_AFTER_S: f32 = 10.0;

pub type Bins = [f32; BINS.end - BINS.start];

#[derive(Clone)]
pub struct Ear {
    /// The spectrum, scaled to a mean power of 1.
    pub re: Bins,
    pub im: Bins,
    /// The mean power of its bins.
    pub power: f32,
    pub floor: f32,
    peak: f32,
    silent_s: f32,
    period_s: f32,
    drift: f32,
}

impl Ear {
    pub fn new(grid: Grid) -> Self {
        let period_s = Pairs::period_s(grid);
        Self {
            re: [0.0; _],
            im: [0.0; _],
            power: 0.0,
            floor: f32::INFINITY,
            peak: 0.0,
            silent_s: SILENT_AFTER_S,
            period_s,
            drift: db_to_power(DRIFT_DB_PER_S * period_s),
        }
    }

    pub fn reset(&mut self) {
        (self.power, self.floor, self.peak) = (0.0, f32::INFINITY, 0.0);
        self.silent_s = SILENT_AFTER_S;
    }

    #[inline(always)]
    pub fn hear(&mut self, spectrum: &ComplexRow) {
        let (re, im) = (&spectrum.re[BINS], &spectrum.im[BINS]);
        self.power = (sum_of(re, |re| re * re) + sum_of(im, |im| im * im)) / BINS.len() as f32;
        if self.is_silent() {
            self.silent_s = SILENT_AFTER_S.min(self.silent_s + self.period_s);
            return;
        }
        self.silent_s = 0.0;
        self.floor = self.power.min(self.floor * self.drift);
        self.peak = self.power.max(self.peak / self.drift);
        let scale = self.power.sqrt().recip();
        for (scaled, values) in [(&mut self.re, re), (&mut self.im, im)] {
            scaled.iter_mut().zip(values).for_each(|(scaled, value)| *scaled = value * scale);
        }
    }

    pub fn is_silent(&self) -> bool {
        self.power < LEAST_POWER
    }

    pub fn has_been_silent(&self) -> bool {
        self.silent_s == SILENT_AFTER_S
    }

    /// From 0 to 1: how nearly the two hold the same sound, at any levels. This needs no voice.
    pub fn likeness(&self, other: &Self) -> Option<f32> {
        let dot = |a: &Bins, b: &Bins| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let likeness = (dot(&self.re, &other.re) + dot(&self.im, &other.im)) / BINS.len() as f32;
        (!self.is_silent() && !other.is_silent()).then_some(likeness.abs())
    }

    pub fn has_voice(&self) -> bool {
        self.power > OVER_FLOOR * self.floor && self.power > UNDER_PEAK * self.peak
    }
}
