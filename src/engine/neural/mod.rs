//! Step 4 in neural mode: a small network turns the adaptive prior SNR into a better one.

pub mod features;
mod network;
mod points;
mod sibilance;
mod weights;

use std::ops::Range;

use super::analysis::Analysis;
use super::grid::{Grid, nominal_bin};
use super::prior::MAX_SNR;
use super::tracker::NoiseTracker;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use features::{Features, RunningLevel};
use network::{LogSnr, Network};
use points::{COVERED_BINS, POINTS, bins_of, mean, point_at};
use sibilance::Sibilance;

/// What the tracker knows to be steady noise, the network may not call a voice.
const MOST_OVER_ADAPTIVE: f32 = 16.0;
/// For a held note or a sibilant.
const FULL_LIFT: f32 = 1e12;
/// A whole number of vectors at every width.
const LOWEST_SIBILANT_BIN: usize = nominal_bin(3500.0);
/// Only part of the way, or every stream would open with a burst of noise.
const OPENING_LIFT: f32 = 16.0;
const LEAST_LOG_SNR: f32 = -14.0;
/// Where a sibilant shows, and the network has told it from a click.
const PRESENCE_POINTS: Range<usize> = point_at(6500.0)..POINTS;

/// What one group of channels keeps from hop to hop.
#[derive(Clone)]
pub struct NeuralPrior {
    pub level: RunningLevel,
    network: Network,
    sibilance: Sibilance,
    log_snr: LogSnr,
    adaptive_snr: Row,
    /// By what factor a bin's SNR may rise to meet the adaptive one.
    most_lift: f32,
    /// Whether a step has had its first hop and not yet its second.
    pub is_midway: bool,
    /// By bin, and mirrored.
    pub snr: Row,
    /// All the power that is not speech, which is more than the tracker follows. Mirrored.
    pub noise: Row,
}

impl NeuralPrior {
    pub fn new(grid: Grid) -> Self {
        Self {
            level: RunningLevel::new(grid),
            network: Network::new(),
            sibilance: Sibilance::new(grid),
            log_snr: [[0.0; POINTS]; 2],
            adaptive_snr: Row::zeros(grid.bins()),
            most_lift: 1.0,
            is_midway: false,
            snr: Row::zeros(grid.bins()),
            noise: Row::zeros(grid.bins()),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.level, self.network, self.log_snr) = (other.level, other.network, other.log_snr);
        (self.most_lift, self.is_midway) = (other.most_lift, other.is_midway);
        self.sibilance = other.sibilance;
        self.adaptive_snr.copy_from(&other.adaptive_snr);
        self.noise.copy_from(&other.noise);
    }

    /// Gives the benefit of the doubt to voices that the network might not know for one.
    pub fn heed(&mut self, tracker: &NoiseTracker) {
        self.most_lift = match (tracker.hears_a_held_note(), tracker.may_have_opened_in_a_word()) {
            (true, _) => FULL_LIFT,
            (_, true) => OPENING_LIFT,
            _ => 1.0,
        };
    }

    /// `sensitivity` is a ratio of powers.
    #[inline(always)]
    pub fn first_hop<S: Simd>(
        &mut self,
        simd: S,
        features: &Features,
        analysis: &Analysis,
        adaptive_snr: &Row,
        sensitivity: f32,
    ) {
        self.log_snr = self.network.answer(simd, &features.values);
        self.sibilance.observe(&features.powers);
        self.adaptive_snr.copy_from(adaptive_snr);
        self.spread(simd, 0, sensitivity);
        for at in vectors::<S>(self.noise.len()) {
            self.noise.store(at, analysis.power.load(simd, at) / (self.snr.load(simd, at) + 1.0));
        }
        self.noise.mirror();
        self.is_midway = true;
    }

    #[inline(always)]
    pub fn second_hop<S: Simd>(&mut self, simd: S, sensitivity: f32) {
        self.spread(simd, 1, sensitivity);
        self.network.prepare(simd);
        self.is_midway = false;
    }

    /// Gives each bin the SNR of its point. Above the network's range, the adaptive SNR stands as
    /// far as the network finds speech just below. Then the adaptive SNR bounds them all.
    #[inline(always)]
    fn spread<S: Simd>(&mut self, simd: S, hop: usize, sensitivity: f32) {
        let mut points = [0.0; POINTS];
        for at in vectors::<S>(POINTS) {
            let snr = Lanes::load(simd, &self.log_snr[hop], at).max(LEAST_LOG_SNR).exp();
            (snr / sensitivity).min(MAX_SNR).store(&mut points, at);
        }
        let bins = self.snr.len();
        for (point, &snr) in points.iter().enumerate() {
            self.snr[bins_of(point, bins)].fill(snr);
        }
        let presence = mean(&points[PRESENCE_POINTS]);
        for offset in vectors::<S>(bins.saturating_sub(COVERED_BINS)) {
            let adaptive = self.adaptive_snr.load(simd, COVERED_BINS + offset) / sensitivity;
            self.snr.store(COVERED_BINS + offset, adaptive.min(presence));
        }
        for at in vectors::<S>(bins) {
            let adaptive = self.adaptive_snr.load(simd, at) / sensitivity;
            let own = self.snr.load(simd, at);
            let is_sibilant = self.sibilance.is_heard && at >= LOWEST_SIBILANT_BIN;
            let most_lift = if is_sibilant { FULL_LIFT } else { self.most_lift };
            let lifted = own.max(adaptive.min(own * most_lift));
            self.snr.store(at, lifted.min(adaptive * MOST_OVER_ADAPTIVE));
        }
        self.snr.mirror();
    }
}
