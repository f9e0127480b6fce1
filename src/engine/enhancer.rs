//! The default engine as a stream: blocks of any size in, the same blocks out.

use pulp::Arch;

use super::grid::Grid;
use super::hop::HopFilter;
use super::mix::Mix;
use super::{Denoiser, Error, NoiseProfile, Sealed, Settings, check_format};
use crate::dsp::band_kalman::MAX_ORDER;
use crate::dsp::units::power_to_db;

/// The subband Kalman denoiser, with a latency of at most 20 ms.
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
    /// Unless the rate is from 8 to 192 kHz and there are from 1 to 64 channels.
    pub fn new(sample_rate_hz: u32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        check_format(sample_rate_hz, channels)?;
        let (grid, settings) = (Grid::new(sample_rate_hz), settings.clamped(MAX_ORDER));
        Ok(Self {
            arch: Arch::new(),
            filter: HopFilter::new(grid, channels, settings),
            mix: Mix::new(sample_rate_hz, channels, grid.latency_samples(), &settings),
            hop_samples: grid.hop_samples,
            filled_samples: 0,
        })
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
        self.mix.process(block, |block, mut chunk| {
            while !chunk.is_empty() {
                let length = chunk.len().min(self.hop_samples - self.filled_samples);
                for (channel, samples) in block.iter_mut().enumerate() {
                    self.filter.exchange(
                        channel,
                        self.filled_samples,
                        &mut samples[chunk.start..][..length],
                    );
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

    fn split_hz(&self) -> Option<f32> {
        Some(self.filter.split_hz())
    }
}
