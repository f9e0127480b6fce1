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

/// A profile on this engine's bins.
pub struct LearnedNoise {
    /// One row for each channel, and a last one for all of them linked.
    powers: Vec<Row>,
    /// Where the profile ends, if there is one.
    top_hz: Option<f32>,
    bins_hz: Row,
}

impl LearnedNoise {
    pub fn new(grid: Grid, channels: usize) -> Self {
        Self {
            powers: vec![Row::zeros(grid.bins()); channels + 1],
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
    }

    /// Writes the estimate for `channel`, or for the linked channels.
    #[inline(always)]
    pub fn choose<S: Simd>(
        &self,
        simd: S,
        settings: NoiseSettings,
        channel: usize,
        tracker: &NoiseTracker,
        analysis: &Analysis,
        estimate: &mut NoiseEstimate,
    ) {
        let NoiseEstimate { power: noise, belief } = estimate;
        let learned = &self.powers[if settings.link { self.powers.len() - 1 } else { channel }];
        let profile_top_hz = self.top_hz.filter(|_| settings.source == NoiseSource::Profile);
        let sensitivity = db_to_power(settings.sensitivity_db);
        for at in vectors::<S>(noise.len()) {
            let hz = self.bins_hz.load(simd, at);
            let (mut power, mut trust) =
                (tracker.noise().load(simd, at), tracker.belief(simd, at, hz));
            if let Some(top_hz) = profile_top_hz {
                // Above the profile's range its last level stands in until the tracker is believed.
                let tracked = hz.if_above(top_hz, trust, 0.0);
                power = learned.load(simd, at).mul_add(1.0 - tracked, power * tracked);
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
