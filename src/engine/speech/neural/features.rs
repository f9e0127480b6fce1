//! What the network sees of each point. All are ratios, so the input's level does not matter.

use super::points::{COVERED_BINS, POINTS, pooled};
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::units::db_to_nepers;
use crate::dsp::windowed_fft::Periodogram;
use crate::engine::analysis::{Analysis, LEAST_POWER};
use crate::engine::bands::History;
use crate::engine::grid::{BAND_DELAY_HOPS, BINS_PER_BAND, Grid};

/// Power over the running level, power over the tracked noise, the adaptive prior SNR, and the
/// short frames' powers over that of the whole window.
pub const FEATURES: usize = 3 + SHORT_FRAMES;
pub const POSTERIOR_FEATURE: usize = 1;
pub const PRIOR_FEATURE: usize = 2;
/// Those that the bands are still to take. They time a click far better than the window does.
const SHORT_FRAMES: usize = BAND_DELAY_HOPS + 1;
/// Features and results are logarithms in this unit, which brings them near 1.
pub const NEPERS_PER_UNIT: f32 = 3.0;
const MOST_NEPERS: f32 = 12.0;
/// The middle of the usual range of a point's power over the running level.
const USUAL_NEPERS: f32 = -4.0;
/// Detail 70 dB under the window's mean power is ignored.
const LEAST_POWER_SHARE: f32 = 1e-7;
const LEAST_PRIOR_SNR: f32 = 2e-3;

const LEVEL_RISE_S: f32 = 0.06;
const LEVEL_FALL_S: f32 = 4.0;
/// The running level stays this near the present one, so that a bang is soon forgotten.
const LEVEL_UNDER_DB: f32 = 10.0;
const LEVEL_OVER_DB: f32 = 50.0;

/// The level of the recent loud moments, which is mostly the voice's.
#[derive(Clone, Copy)]
pub struct RunningLevel {
    rise_rate: f32,
    fall_rate: f32,
    nepers: f32,
}

impl RunningLevel {
    pub fn new(grid: Grid) -> Self {
        Self {
            rise_rate: grid.rate(LEVEL_RISE_S),
            fall_rate: grid.rate(LEVEL_FALL_S),
            nepers: LEAST_POWER.ln(),
        }
    }

    fn follow(&mut self, power: f32, is_whole: bool) -> f32 {
        let now = power.ln();
        self.nepers = self.nepers.max(now - db_to_nepers(LEVEL_UNDER_DB));
        if is_whole {
            let rate = if now > self.nepers { self.rise_rate } else { self.fall_rate };
            self.nepers += (now - self.nepers) * rate;
            self.nepers = self.nepers.min(now + db_to_nepers(LEVEL_OVER_DB));
        }
        self.nepers
    }
}

/// By point.
pub struct Powers {
    pub window: [f32; POINTS],
    pub noise: [f32; POINTS],
    pub shorts: [[f32; POINTS]; SHORT_FRAMES],
}

pub struct Features {
    periodogram: Periodogram,
    band_power: Row,
    pub powers: Powers,
    pub values: [[f32; POINTS]; FEATURES],
}

impl Features {
    pub fn new(grid: Grid) -> Self {
        Self {
            periodogram: Periodogram::new(2 * grid.hop_samples),
            band_power: Row::zeros(grid.bands()),
            powers: Powers { window: [0.0; _], noise: [0.0; _], shorts: [[0.0; _]; _] },
            values: [[0.0; POINTS]; FEATURES],
        }
    }

    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        channels: &[History],
        analysis: &Analysis,
        noise: &[f32],
        prior_snr: &[f32],
        level: &mut RunningLevel,
    ) {
        let covered = &analysis.power[..COVERED_BINS.min(analysis.power.len())];
        let mean_power = covered.iter().sum::<f32>() / COVERED_BINS as f32;
        let level_nepers = level.follow(mean_power, analysis.is_whole) + USUAL_NEPERS;
        let least = (mean_power * LEAST_POWER_SHARE).max(LEAST_POWER);

        let (power, broad) = (pooled(&analysis.power), pooled(&analysis.broad));
        let (noise, prior_snr) = (pooled(noise), pooled(prior_snr));
        let mut shorts = [[0.0; POINTS]; SHORT_FRAMES];
        for (newer_hops, short) in shorts.iter_mut().enumerate() {
            *short = self.short_power(simd, channels, newer_hops);
        }
        self.powers = Powers { window: power, noise, shorts };
        for at in vectors::<S>(POINTS) {
            let power = Lanes::load(simd, &power, at) + least;
            let broad = Lanes::load(simd, &broad, at) + least;
            self.set(0, at, power.ln() - level_nepers);
            let noise = Lanes::load(simd, &noise, at) + least;
            self.set(POSTERIOR_FEATURE, at, power.ln() - noise.ln());
            let prior_snr = Lanes::load(simd, &prior_snr, at) + LEAST_PRIOR_SNR;
            self.set(PRIOR_FEATURE, at, prior_snr.ln());
            for (feature, short) in (FEATURES - SHORT_FRAMES..).zip(&shorts) {
                self.set(feature, at, ((Lanes::load(simd, short, at) + least) / broad).ln());
            }
        }
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, feature: usize, at: usize, nepers: Lanes<S>) {
        let bounded = nepers.max(-MOST_NEPERS).min(MOST_NEPERS);
        (bounded * (1.0 / NEPERS_PER_UNIT)).store(&mut self.values[feature], at);
    }

    /// The power in a frame of the filter bank. Each bin takes that of its nearest band.
    #[inline(always)]
    fn short_power<S: Simd>(
        &mut self,
        simd: S,
        channels: &[History],
        newer_hops: usize,
    ) -> [f32; POINTS] {
        self.band_power.fill(0.0);
        for channel in channels {
            let (frame, share) = (channel.band_frame(newer_hops), (channels.len() as f32).recip());
            self.periodogram.add(simd, frame, share, &mut self.band_power);
        }
        let mut bins = [[0.0; BINS_PER_BAND]; COVERED_BINS / BINS_PER_BAND + 1];
        bins.iter_mut().zip(self.band_power.iter()).for_each(|(nearest, &band)| nearest.fill(band));
        pooled(&bins.as_flattened()[BINS_PER_BAND / 2..])
    }
}
