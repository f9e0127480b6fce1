//! The default engine as a stream: blocks of any size in, the same blocks out.

use pulp::Arch;

use super::grid::Grid;
use super::hop::HopFilter;
use super::mix::Mix;
use super::{Denoiser, Error, NoiseProfile, Sealed, Settings, Tones, check_format};
use crate::dsp::band_kalman::MAX_ORDER;
use crate::dsp::units::power_to_db;

/// The subband Kalman denoiser, with a latency of at most 20 ms, or 8 ms for live use.
pub struct Enhancer {
    arch: Arch,
    filter: HopFilter,
    mix: Mix,
    hop_samples: usize,
    filled_samples: usize,
}

impl Enhancer {
    /// Allocates all that the denoiser will ever need, and picks the processor's widest vectors.
    ///
    /// # Errors
    /// Unless the rate is from 8 to 384 kHz and there are from 1 to 64 channels.
    pub fn new(sample_rate_hz: u32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        check_format(sample_rate_hz, channels)?;
        Ok(Self::on(Grid::new(sample_rate_hz), channels, settings))
    }

    /// The same with a latency of at most 8 ms, for speakers who hear themselves. It cleans a
    /// little less well.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn low_latency(
        sample_rate_hz: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, Error> {
        check_format(sample_rate_hz, channels)?;
        Ok(Self::on(Grid { is_live: true, ..Grid::new(sample_rate_hz) }, channels, settings))
    }

    fn on(grid: Grid, channels: usize, settings: &Settings) -> Self {
        let settings = settings.clamped(MAX_ORDER);
        Self {
            arch: Arch::new(),
            filter: HopFilter::new(grid, channels, settings),
            mix: Mix::new(grid.sample_rate_hz, channels, grid.latency_samples(), &settings),
            hop_samples: grid.hop_samples,
            filled_samples: 0,
        }
    }
}

impl Sealed for Enhancer {}

impl Denoiser for Enhancer {
    fn latency_samples(&self) -> usize {
        self.mix.latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        let settings = settings.clamped(MAX_ORDER);
        self.filter.set_settings(settings);
        self.mix.set_settings(&settings);
    }

    fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.filter.set_profile(profile);
    }

    fn process(&mut self, block: &mut [&mut [f32]]) -> Result<(), Error> {
        self.mix.process(block, |block, mut chunk, tails| {
            let first = chunk.start;
            while !chunk.is_empty() {
                let length = chunk.len().min(self.hop_samples - self.filled_samples);
                for (channel, samples) in block.iter_mut().enumerate() {
                    let samples = &mut samples[chunk.start..][..length];
                    let tail =
                        tails.get_mut(channel).map(|all| &mut all[chunk.start - first..][..length]);
                    self.filter.exchange(channel, self.filled_samples, samples, tail);
                }
                chunk.start += length;
                self.filled_samples += length;
                if self.filled_samples == self.hop_samples {
                    self.filled_samples = 0;
                    self.arch.dispatch(&mut self.filter);
                }
            }
        })
    }

    fn reset(&mut self) {
        self.filter.reset();
        self.mix.reset();
        self.filled_samples = 0;
    }

    fn noise_density_db(&self, hz: f32) -> Option<f32> {
        self.filter.noise_density(hz).filter(|&density| density > 0.0).map(power_to_db)
    }

    fn tones(&self) -> Tones {
        self.filter.tones()
    }

    fn split_hz(&self) -> Option<f32> {
        Some(self.filter.split_hz())
    }
}
