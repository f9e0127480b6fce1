//! One scalar Kalman filter per bin follows the noise, after Batina, Jensen and Heusdens.
//!
//! It trusts a frame as far as speech is absent, which alone would leave it stuck under a noise
//! that jumps. Two floors lift it: a short one whose clock stops during a sustained note, and one
//! that outlasts a sung note, for a buzz. A ceiling lets it fall as soon as the input does,
//! and `mute` brings it back.

use std::ops::Range;

use super::floor::{Floor, FloorDesign};
use super::mute::Mute;
use super::opening::{Moment, Opening};
use super::voicing::{Sound, Voicing};
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::state::clone_in_place;
use crate::engine::analysis::pitch::PitchCepstrum;
use crate::engine::analysis::{Analysis, BROAD_REACH_HZ, LEAST_POWER};
use crate::engine::grid::{Grid, nominal_bin};

/// The power of speech over noise that the test for its absence assumes: 22 dB.
const SPEECH_SNR: f32 = 150.0;
/// The variance of one second's measurements, relative to the squared noise power.
const MEASUREMENT_VARIANCE_S: f32 = 0.0512;
/// How fast the noise is taken to wander, in relative variance per second.
const DRIFT_PER_S: f32 = 0.125;
/// Drift raises the variance no further, or a long phrase would leave the estimate credulous.
const DRIFTED_VARIANCE: f32 = 0.1;
const SEED_VARIANCE: f32 = 1.0;
/// A frame with this many times the noise's power is speech, even if no pitch is found in it.
const LOUD_FACTOR: f32 = 12.0;
/// A whole number of vectors at every width.
const VOICE_BODY_BINS: Range<usize> = nominal_bin(125.0)..nominal_bin(3625.0);

/// From 1.65 to 2.2 s, on the broad spectrum.
const SHORT_FLOOR: FloorDesign =
    FloorDesign { follow_s: 0.048, block_s: 0.55, blocks: 3, bias: 1.5 };
/// From 8.8 to 9.9 s, on the fine spectrum, where a buzz's harmonics stand out.
const LONG_FLOOR: FloorDesign = FloorDesign { follow_s: 0.1, block_s: 1.1, blocks: 8, bias: 1.3 };
/// The estimate stays under this many times the smoothed broad spectrum, which leaves room for a
/// hum's peaks.
const CEILING_FACTOR: f32 = 6.0;
/// A provisional estimate stays under this many times the minimum.
const PROVISIONAL_FACTOR: f32 = 3.0;

pub struct NoiseTracker {
    stride_s: f32,
    voicing: Voicing,
    opening: Opening,
    mute: Mute,
    noise: Row,
    variance: Row,
    short_floor: Floor,
    long_floor: Floor,
    ratio: Row,
}
clone_in_place!(NoiseTracker {
    stride_s,
    voicing,
    opening,
    mute,
    noise,
    variance,
    short_floor,
    long_floor,
    ratio
});

impl NoiseTracker {
    pub fn new(grid: Grid) -> Self {
        Self {
            stride_s: grid.stride_s(),
            voicing: Voicing::new(grid),
            opening: Opening::new(grid),
            mute: Mute::new(grid),
            noise: Row::template(grid.bins(), LEAST_POWER),
            variance: Row::template(grid.bins(), SEED_VARIANCE),
            short_floor: Floor::new(grid, SHORT_FLOOR),
            long_floor: Floor::new(grid, LONG_FLOOR),
            ratio: Row::template(grid.bins(), 0.0),
        }
    }

    /// The noise power of each bin.
    pub fn noise(&self) -> &Row {
        &self.noise
    }

    /// How much of the estimate to act on in the bins at `at`, whose frequencies are `hz`.
    #[inline(always)]
    pub fn belief<S: Simd>(&self, simd: S, at: usize, hz: Lanes<S>) -> Lanes<S> {
        self.opening.belief(hz, self.short_floor.resting(simd, at))
    }

    /// Holds still through digital silence, which says nothing of the room.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, analysis: &Analysis, pitch: &mut PitchCepstrum) {
        if !analysis.is_whole {
            return self.opening.observe_silence();
        }
        if !self.opening.has_begun() {
            self.short_floor.start_from(&analysis.broad);
            self.long_floor.start_from(&analysis.broad);
        }
        let moment = self.listen(simd, analysis, pitch);
        if self.opening.is_seeded() {
            let is_loud = moment.power > LOUD_FACTOR * moment.noise_power;
            self.filter(simd, &analysis.power, moment.sound == Sound::Unpitched && !is_loud);
        }
        let seeds = !self.opening.is_over()
            && self.opening.observe(&moment, self.long_floor.window.is_full());
        self.bound(simd, analysis, moment.sound != Sound::Sustained, seeds);
        if self.opening.is_confirmed()
            && self.mute.observe(simd, self.short_floor.smoothed(), &mut self.noise)
        {
            self.start_again(simd);
        }
    }

    /// Keeps what the time since the mute has shown of the floor.
    #[inline(always)]
    fn start_again<S: Simd>(&mut self, simd: S) {
        self.opening.start_again();
        self.variance.fill(SEED_VARIANCE);
        self.short_floor.window.clear();
        self.long_floor.window.clear();
        for at in vectors::<S>(self.noise.len()) {
            self.short_floor.window.observe(simd, at, self.mute.least().load(simd, at));
        }
    }

    #[inline(always)]
    fn listen<S: Simd>(
        &mut self,
        simd: S,
        analysis: &Analysis,
        pitch: &mut PitchCepstrum,
    ) -> Moment {
        let mut level = Lanes::splat(simd, 0.0);
        // Only the opening needs the level.
        for offset in vectors::<S>(if self.opening.is_over() { 0 } else { VOICE_BODY_BINS.len() }) {
            level = level + analysis.broad.load(simd, VOICE_BODY_BINS.start + offset).ln();
        }
        let known_noise = self.opening.is_confirmed().then_some(&self.noise);
        Moment {
            sound: self.voicing.classify(simd, &analysis.power, known_noise, pitch),
            power: analysis.power.mean_in(simd, VOICE_BODY_BINS),
            noise_power: self.noise.mean_in(simd, VOICE_BODY_BINS),
            level_nepers: level.sum() / VOICE_BODY_BINS.len() as f32,
        }
    }

    #[inline(always)]
    fn filter<S: Simd>(&mut self, simd: S, power: &Row, may_rise: bool) {
        let drift = DRIFT_PER_S * self.stride_s;
        let measurement_variance = MEASUREMENT_VARIANCE_S / self.stride_s;
        for at in vectors::<S>(self.noise.len()) {
            let ratio = power.load(simd, at) / self.noise.load(simd, at);
            self.ratio.store(at, ratio.min(1e6));
        }
        self.ratio.mirror();
        for at in vectors::<S>(self.noise.len()) {
            let (power, noise) = (power.load(simd, at), self.noise.load(simd, at));
            let ratio = self.ratio.local_mean(simd, at, nominal_bin(BROAD_REACH_HZ));
            let odds = (ratio * (-SPEECH_SNR / (1.0 + SPEECH_SNR))).exp() * (1.0 + SPEECH_SNR);
            let odds = odds.if_above(1e-6, odds, 0.0);
            let odds = if may_rise { odds } else { power.if_above(noise, 0.0, odds) };

            let variance = self.variance.load(simd, at);
            let variance = variance.max((variance + drift).min(DRIFTED_VARIANCE));
            // The Kalman gain, with the measurement weighted by the absence, odds / (odds + 1).
            let weighted = variance * odds;
            let gain = weighted / (odds + 1.0).mul_add(measurement_variance, weighted);
            self.noise.store(at, noise.towards(power, gain));
            self.variance.store(at, variance * (1.0 - gain));
        }
    }

    /// Holds the estimate between the floors and the ceiling.
    #[inline(always)]
    fn bound<S: Simd>(&mut self, simd: S, analysis: &Analysis, noise_shows: bool, seeds: bool) {
        let short_counts = f32::from(noise_shows && self.opening.is_confirmed());
        let long_counts = f32::from(self.long_floor.window.is_full());
        let is_provisional = seeds || self.opening.is_provisional();
        for at in vectors::<S>(self.noise.len()) {
            let short = self.short_floor.observe(simd, at, analysis.broad.load(simd, at));
            let long = self.long_floor.observe(simd, at, analysis.power.load(simd, at));
            let noise = if seeds { short.smoothed } else { self.noise.load(simd, at) };
            let ceiling = if is_provisional {
                short.minimum * PROVISIONAL_FACTOR
            } else {
                short.smoothed * CEILING_FACTOR
            };
            let floor = (short.floor * short_counts).max(long.floor * long_counts);
            self.noise.store(at, noise.min(ceiling).max(floor));
        }
        if noise_shows {
            self.short_floor.window.tick(simd);
        }
        self.long_floor.window.tick(simd);
    }
}
