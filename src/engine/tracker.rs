//! Step 3: one scalar Kalman filter per bin follows the noise, after Batina, Jensen and Heusdens.
//!
//! It trusts a frame as far as speech is absent, which alone would leave it stuck under a noise
//! that jumps. Two running minima lift it: a short one whose clock stops during a sustained note,
//! and one that outlasts a sung note, for a buzz. A ceiling lets it fall as soon as the input does.

use super::analysis::{Analysis, BROAD_REACH_HZ, LEAST_POWER};
use super::grid::{Grid, nominal_bin};
use super::pitch::PitchCepstrum;
use super::voicing::{Sound, Voicing};
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::minimum::RunningMinimum;
use crate::dsp::row::Row;

/// The power of speech over noise that the test for its absence assumes: 18 dB.
const SPEECH_SNR: f32 = 63.0;
/// The variance of one second's measurements, relative to the squared noise power.
const MEASUREMENT_VARIANCE_S: f32 = 0.0512;
/// How fast the noise is taken to wander, in relative variance per second.
const DRIFT_PER_S: f32 = 0.125;
/// Drift raises the variance no further, or a long phrase would leave the estimate credulous.
const DRIFTED_VARIANCE: f32 = 0.1;
const SEED_VARIANCE: f32 = 1.0;

const BROAD_FOLLOW_S: f32 = 0.048;
const SHORT_BLOCK_S: f32 = 0.55;
const SHORT_BLOCKS: usize = 3;
const SHORT_BIAS: f32 = 1.5;
const FINE_FOLLOW_S: f32 = 0.1;
const LONG_BLOCK_S: f32 = 1.1;
const LONG_BLOCKS: usize = 8;
const LONG_BIAS: f32 = 1.3;
const CEILING: f32 = 6.0;

/// A stream may open in mid-word, so its first sound is not believed until a consonant would be
/// over, and the estimate is kept near the quietest moment so far for a while longer.
const DISBELIEF_S: f32 = 0.2;
const BELIEF_S: f32 = 0.3;
const PROBATION_S: f32 = 0.6;
const PROBATION_CEILING: f32 = 3.0;

#[derive(Clone)]
pub struct NoiseTracker {
    grid: Grid,
    voicing: Voicing,
    noise: Row,
    variance: Row,
    ratio: Row,
    broad: Row,
    fine: Row,
    short_minimum: RunningMinimum,
    long_minimum: RunningMinimum,
    heard_hops: usize,
    is_seeded: bool,
}

impl NoiseTracker {
    pub fn new(grid: Grid) -> Self {
        let bins = grid.bins();
        Self {
            grid,
            voicing: Voicing::new(grid),
            noise: Row::filled(bins, LEAST_POWER),
            variance: Row::filled(bins, SEED_VARIANCE),
            ratio: Row::zeros(bins),
            broad: Row::zeros(bins),
            fine: Row::zeros(bins),
            short_minimum: RunningMinimum::new(bins, SHORT_BLOCKS, grid.hops(SHORT_BLOCK_S)),
            long_minimum: RunningMinimum::new(bins, LONG_BLOCKS, grid.hops(LONG_BLOCK_S)),
            heard_hops: 0,
            is_seeded: false,
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.voicing.copy_from(&other.voicing);
        self.noise.copy_from(&other.noise);
        self.variance.copy_from(&other.variance);
        self.broad.copy_from(&other.broad);
        self.fine.copy_from(&other.fine);
        self.short_minimum.copy_from(&other.short_minimum);
        self.long_minimum.copy_from(&other.long_minimum);
        (self.heard_hops, self.is_seeded) = (other.heard_hops, other.is_seeded);
    }

    /// The noise power of each bin.
    pub fn noise(&self) -> &Row {
        &self.noise
    }

    /// How much of the estimate to act on, from 0 at the start of a stream to 1.
    pub fn belief(&self) -> f32 {
        ((self.heard_s() - DISBELIEF_S) / (BELIEF_S - DISBELIEF_S)).clamp(0.0, 1.0)
    }

    fn heard_s(&self) -> f32 {
        self.heard_hops as f32 * self.grid.hop_s()
    }

    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, analysis: &Analysis, pitch: &mut PitchCepstrum) {
        if !analysis.is_whole {
            return;
        }
        if self.heard_hops == 0 {
            self.broad.copy_from(&analysis.broad);
            self.fine.copy_from(&analysis.broad);
        }
        self.heard_hops = self.heard_hops.saturating_add(1);
        let sound = self.voicing.classify(simd, analysis, &self.noise, pitch);
        if self.is_seeded {
            self.filter(simd, analysis, sound == Sound::Unpitched);
        }
        let seeds = !self.is_seeded && sound == Sound::Unpitched && self.heard_hops > 2;
        self.bound(simd, analysis, sound != Sound::Sustained, seeds);
        self.is_seeded |= seeds;
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, analysis: &Analysis, may_rise: bool) {
        let drift = DRIFT_PER_S * self.grid.hop_s();
        let measurement_variance = MEASUREMENT_VARIANCE_S / self.grid.hop_s();
        for at in vectors::<S>(self.noise.len()) {
            self.ratio.store(
                at,
                analysis.power.load(simd, at)
                    / self.noise.load(simd, at).max(analysis.power.load(simd, at) * 1e-6),
            );
        }
        self.ratio.mirror();
        for at in vectors::<S>(self.noise.len()) {
            let (power, noise) = (analysis.power.load(simd, at), self.noise.load(simd, at));
            let ratio = self.ratio.local_mean(simd, at, nominal_bin(BROAD_REACH_HZ));
            let odds = (ratio * (-SPEECH_SNR / (1.0 + SPEECH_SNR))).exp() * (1.0 + SPEECH_SNR);
            let absence = odds / (odds + 1.0);
            let absence = if may_rise { absence } else { power.if_above(noise, 0.0, absence) };
            let absence = absence.if_above(1e-6, absence, 0.0);

            let variance = self.variance.load(simd, at);
            let variance = variance.max((variance + drift).min(DRIFTED_VARIANCE));
            let gain = variance * absence / variance.mul_add(absence, measurement_variance);
            self.noise.store(at, noise.towards(power, gain));
            self.variance.store(at, variance * (1.0 - gain));
        }
    }

    /// Holds the estimate between the running minima and the ceiling.
    #[inline(always)]
    fn bound<S: Simd>(&mut self, simd: S, analysis: &Analysis, noise_shows: bool, seeds: bool) {
        let (broad_rate, fine_rate) =
            (self.grid.rate(BROAD_FOLLOW_S), self.grid.rate(FINE_FOLLOW_S));
        let lifts = noise_shows && (self.is_seeded || self.heard_s() > PROBATION_S);
        let short_bias = if lifts { SHORT_BIAS } else { 0.0 };
        let long_bias = if self.long_minimum.is_full() { LONG_BIAS } else { 0.0 };
        let on_probation = seeds || self.heard_s() < PROBATION_S;
        for at in vectors::<S>(self.noise.len()) {
            let broad =
                self.broad.load(simd, at).towards(analysis.broad.load(simd, at), broad_rate);
            let fine = self.fine.load(simd, at).towards(analysis.power.load(simd, at), fine_rate);
            self.broad.store(at, broad);
            self.fine.store(at, fine);
            let short_minimum = self.short_minimum.observe(simd, at, broad);
            let long_minimum = self.long_minimum.observe(simd, at, fine);

            let noise: Lanes<S> = if seeds { broad } else { self.noise.load(simd, at) };
            let ceiling =
                if on_probation { short_minimum * PROBATION_CEILING } else { broad * CEILING };
            let floor = (short_minimum * short_bias).max(long_minimum * long_bias);
            self.noise.store(at, noise.min(ceiling).max(floor));
        }
        if noise_shows {
            self.short_minimum.tick(simd);
        }
        self.long_minimum.tick(simd);
    }
}
