//! In neural mode a small network turns the adaptive prior SNR into a better one.

pub mod features;
mod network;
mod points;
mod sibilance;
mod weights;

use std::ops::Range;

use super::prior::MAX_SNR;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::analysis::Analysis;
use crate::engine::grid::{Grid, nominal_bin};
use crate::engine::noise::tracker::NoiseTracker;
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
clone_in_place!(NeuralPrior {
    level,
    network,
    sibilance,
    log_snr,
    adaptive_snr,
    most_lift,
    is_midway,
    snr,
    noise
});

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
        self.adaptive_snr.clone_from(adaptive_snr);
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
