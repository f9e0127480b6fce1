//! Chooses between the tracked noise and a profile, and applies the sensitivity.

use super::profile::NoiseProfile;
use super::tracker::NoiseTracker;
use super::{NoiseEstimate, NoiseSettings};
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::units::db_to_power;
use crate::engine::NoiseSource;
use crate::engine::analysis::{Analysis, LEAST_POWER};
use crate::engine::grid::Grid;

/// No bin counts as cleaner than 70 dB, which bounds every ratio whatever the input's level.
const LEAST_NOISE_SHARE: f32 = 1e-7;
/// The analysis window leaks under -48 dB of a tone to further away than this.
const TONE_REACH_HZ: f32 = 250.0;

/// A profile on this engine's bins.
pub struct LearnedNoise {
    /// One row for each channel, and a last one for all of them linked.
    powers: Vec<Row>,
    /// The most of those powers that the profile's tones may account for.
    tones: Row,
    /// Where the profile ends, if there is one.
    top_hz: Option<f32>,
    bins_hz: Row,
}

impl LearnedNoise {
    pub fn new(grid: Grid, channels: usize) -> Self {
        Self {
            powers: vec![Row::zeros(grid.bins()); channels + 1],
            tones: Row::zeros(grid.bins()),
            top_hz: None,
            bins_hz: grid.per_bin(|hz| hz),
        }
    }

    pub fn set(&mut self, grid: Grid, profile: Option<&NoiseProfile>) {
        self.top_hz = profile.map(NoiseProfile::top_hz);
        let (Some(profile), Some((linked, channels))) = (profile, self.powers.split_last_mut())
        else {
            return;
        };
        let count = channels.len();
        for (bin, &hz) in self.bins_hz.iter().enumerate() {
            for (channel, row) in channels.iter_mut().enumerate() {
                row[bin] = profile.density(channel, count, hz) * grid.power_per_density_hz();
            }
            linked[bin] = channels.iter().map(|row| row[bin]).sum::<f32>() / count as f32;
        }
        self.tones.fill(0.0);
        profile.tones().powers().for_each(|(hz, power)| self.add_tone(grid, hz, power));
    }

    /// By the envelope of the sine window's spectrum.
    fn add_tone(&mut self, grid: Grid, tone_hz: f32, power: f32) {
        let peak = power * grid.power_per_density_hz() / grid.bin_hz();
        let [first, last] =
            [-TONE_REACH_HZ, TONE_REACH_HZ].map(|hz| ((tone_hz + hz) / grid.bin_hz()) as usize);
        for (sum, hz) in
            self.tones.iter_mut().zip(&*self.bins_hz).take(last.saturating_add(1)).skip(first)
        {
            let bins = (hz - tone_hz) / grid.bin_hz();
            *sum += peak / (4.0 * bins * bins - 1.0).max(1.0).powi(2);
        }
    }

    /// Writes the estimate for `channel`, or for the linked channels.
    #[inline(always)]
    pub fn choose<S: Simd>(
        &self,
        simd: S,
        settings: NoiseSettings,
        channel: Option<usize>,
        tracker: &NoiseTracker,
        analysis: &Analysis,
        estimate: &mut NoiseEstimate,
    ) {
        let NoiseEstimate { power: noise, belief } = estimate;
        let learned = &self.powers[channel.unwrap_or(self.powers.len() - 1)];
        let profile_top_hz = self.top_hz.filter(|_| settings.source == NoiseSource::Profile);
        let sensitivity = db_to_power(settings.sensitivity_db);
        for at in vectors::<S>(noise.len()) {
            let hz = self.bins_hz.load(simd, at);
            let (mut power, mut trust) =
                (tracker.noise().load(simd, at), tracker.belief(simd, at, hz));
            if let Some(top_hz) = profile_top_hz {
                // What Hum has subtracted is noise no longer, and the tracker knows how much that is.
                let learned = learned.load(simd, at);
                let gone = (learned - power).min(self.tones.load(simd, at)).max(0.0);
                let learned = learned - gone * trust * f32::from(settings.hum);
                // Above the profile's range its last level stands in until the tracker is believed.
                let tracked = hz.if_above(top_hz, trust, 0.0);
                power = learned.mul_add(1.0 - tracked, power * tracked);
                trust = trust.constant(1.0);
            }
            belief.store(at, trust);
            let least = analysis.broad.load(simd, at).max(LEAST_POWER / LEAST_NOISE_SHARE)
                * LEAST_NOISE_SHARE;
            noise.store(at, (power * sensitivity).max(least));
        }
        noise.mirror();
    }
}
