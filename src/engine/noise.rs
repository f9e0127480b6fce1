//! The noise power that the filter works against: tracked or learned, times the sensitivity.

use super::analysis::{Analysis, LEAST_POWER};
use super::grid::Grid;
use super::profile::NoiseProfile;
use super::tracker::NoiseTracker;
use super::{NoiseSource, Settings};
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::row::Row;
use crate::dsp::units::db_to_power;

/// No bin counts as cleaner than 70 dB, which bounds every ratio whatever the input's level.
const LEAST_NOISE_SHARE: f32 = 1e-7;

/// A profile on this engine's bins.
pub struct LearnedNoise {
    /// One row for each channel, and a last one for all of them linked.
    powers: Vec<Row>,
    /// 1 in the bins that the profile covers, and 0 above.
    coverage: Row,
    is_set: bool,
}

impl LearnedNoise {
    pub fn new(grid: Grid, channels: usize) -> Self {
        let zeros = Row::zeros(grid.bins());
        Self { powers: vec![zeros.clone(); channels + 1], coverage: zeros, is_set: false }
    }

    pub fn set(&mut self, grid: Grid, profile: Option<&NoiseProfile>) {
        self.is_set = profile.is_some();
        let (Some(profile), Some((linked, channels))) = (profile, self.powers.split_last_mut())
        else {
            return;
        };
        let count = channels.len();
        for bin in 0..grid.bins() {
            let hz = bin as f32 * grid.bin_hz();
            self.coverage[bin] = f32::from(hz <= profile.top_hz());
            for (channel, row) in channels.iter_mut().enumerate() {
                row[bin] = profile.density(channel, count, hz) * grid.power_per_density_hz();
            }
            linked[bin] = channels.iter().map(|row| row[bin]).sum::<f32>() / count as f32;
        }
    }

    /// Writes the noise power of `channel`, or of the linked channels, to `noise`, mirrored.
    #[inline(always)]
    pub fn choose<S: Simd>(
        &self,
        simd: S,
        settings: &Settings,
        channel: usize,
        tracker: &NoiseTracker,
        analysis: &Analysis,
        noise: &mut Row,
    ) {
        let learned = &self.powers[if settings.link { self.powers.len() - 1 } else { channel }];
        let uses_profile = self.is_set && settings.noise == NoiseSource::Profile;
        let (belief, sensitivity) = (tracker.belief(), db_to_power(settings.sensitivity_db));
        for at in vectors::<S>(noise.len()) {
            let mut power = tracker.noise().load(simd, at) * belief;
            if uses_profile {
                // Above the profile's range its last level stands in until the tracker is believed.
                let learned = learned.load(simd, at);
                power = self.coverage.load(simd, at).if_above(
                    0.0,
                    learned,
                    learned.mul_add(1.0 - belief, power),
                );
            }
            let least = analysis.broad.load(simd, at).max(LEAST_POWER / LEAST_NOISE_SHARE)
                * LEAST_NOISE_SHARE;
            noise.store(at, (power * sensitivity).max(least));
        }
        noise.mirror();
    }
}
