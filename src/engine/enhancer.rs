//! The default engine as a stream: blocks of any size in, the same blocks out.

use pulp::Arch;

use super::bleed::MAX_MICROPHONES;
use super::denoise::Denoise;
use super::grid::Grid;
use super::mix::{Mix, Parts};
use super::output::Output;
use super::repair::{Repair, Repairs};
use super::{
    Denoiser, Error, Microphones, NoiseProfile, Sealed, Settings, Tones, check_block, check_format,
};
use crate::dsp::band_kalman::MAX_ORDER;
use crate::dsp::units::power_to_db;

/// The subband Kalman denoiser, with a latency of at most 20 ms, or 8 ms for live use.
pub struct Enhancer {
    arch: Arch,
    repair: Repair,
    denoise: Denoise,
    mix: Mix,
    output: Output,
    sidechain_channels: usize,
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

    /// Resets, and adds channels that are only listened to: other microphones, whose talkers
    /// [Bleed](Settings::bleed_db) takes out. This allocates.
    ///
    /// ```
    /// use kalmer::{Denoiser, Enhancer, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.bleed_db = 18.0;
    /// let mut enhancer = Enhancer::new(48_000, 1, &settings)?.with_sidechain(1)?;
    /// let (mut host, guest) = ([0.0; 64], [0.0; 64]);
    /// enhancer.process_with_sidechain(&mut [&mut host], &[&guest])?;
    /// # Ok::<(), kalmer::Error>(())
    /// ```
    ///
    /// # Errors
    /// If these and the denoiser's own channels are more than eight.
    pub fn with_sidechain(mut self, channels: usize) -> Result<Self, Error> {
        let microphones = self.mix.channels().saturating_add(channels);
        if microphones > MAX_MICROPHONES {
            return Err(Error::MicrophoneCount(microphones));
        }
        self.denoise.set_sidechain(channels);
        self.sidechain_channels = channels;
        self.reset();
        Ok(self)
    }

    fn on(grid: Grid, channels: usize, settings: &Settings) -> Self {
        let settings = &settings.clamped(MAX_ORDER);
        Self {
            arch: Arch::new(),
            repair: Repair::new(grid, channels, settings.into()),
            denoise: Denoise::new(grid, channels, settings.into()),
            mix: Mix::new(grid.sample_rate_hz, channels, grid.latency_samples(), settings.into()),
            output: Output::new(grid.sample_rate_hz, settings.into()),
            sidechain_channels: 0,
            hop_samples: grid.hop_samples,
            filled_samples: 0,
        }
    }

    /// The chain, on one channel's samples within one hop. Each stage plays what it made of the
    /// hops before.
    fn exchange(&mut self, channel: usize, samples: &mut [f32]) {
        let in_hop = self.filled_samples..self.filled_samples + samples.len();
        let damage = self.repair.exchange(channel, in_hop.clone(), samples);
        let parts = self.denoise.exchange(channel, in_hop, samples);
        self.mix.blend(channel, samples, Parts { damage, ..parts });
    }

    /// The chain's work on a hop, once every channel has all of it.
    fn finish_hop(&mut self) {
        self.arch.dispatch(&mut self.repair);
        self.denoise.take_out(self.repair.newest_damage());
        self.arch.dispatch(&mut self.denoise);
    }
}

impl Sealed for Enhancer {}

impl Denoiser for Enhancer {
    fn latency_samples(&self) -> usize {
        self.mix.latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        let settings = &settings.clamped(MAX_ORDER);
        self.repair.set_settings(settings.into());
        self.denoise.set_settings(settings.into());
        self.mix.set_settings(settings.into());
        self.output.set_settings(settings.into());
    }

    fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.denoise.set_profile(profile);
    }

    fn process(&mut self, block: &mut [&mut [f32]]) -> Result<(), Error> {
        self.process_with_sidechain(block, &[])
    }

    fn process_with_sidechain(
        &mut self,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
    ) -> Result<(), Error> {
        let (length, mut start) = (check_block(block, self.mix.channels())?, 0);
        if !sidechain.is_empty() {
            let actual = check_block(sidechain, self.sidechain_channels)?;
            if actual != length {
                return Err(Error::BlockLength { expected: length, actual });
            }
        }
        while start < length {
            let count = (length - start).min(self.hop_samples - self.filled_samples);
            for (channel, samples) in block.iter_mut().enumerate() {
                self.exchange(channel, &mut samples[start..][..count]);
            }
            let in_hop = self.filled_samples..self.filled_samples + count;
            self.denoise.hear_sidechain(in_hop, sidechain, start..start + count);
            self.mix.advance(count);
            start += count;
            self.filled_samples = (self.filled_samples + count) % self.hop_samples;
            if self.filled_samples == 0 {
                self.finish_hop();
            }
        }
        self.output.apply(block);
        Ok(())
    }

    fn reset(&mut self) {
        self.repair.reset();
        self.denoise.reset();
        self.mix.reset();
        self.output.reset();
        self.filled_samples = 0;
    }

    fn noise_density_db(&self, hz: f32) -> Option<f32> {
        self.denoise.noise_density(hz).filter(|&density| density > 0.0).map(power_to_db)
    }

    fn tones(&self) -> Tones {
        self.denoise.tones()
    }

    fn repairs(&self) -> Repairs {
        self.repair.repairs()
    }

    fn microphones(&self) -> Microphones {
        self.denoise.microphones()
    }

    fn split_hz(&self) -> Option<f32> {
        Some(self.denoise.split_hz())
    }
}
