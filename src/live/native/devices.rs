//! Finds devices by name, and a format that they can run in.

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange,
};

use super::SAMPLE_FORMATS;

const USUAL_RATES_HZ: [u32; 5] = [48_000, 44_100, 96_000, 32_000, 16_000];
pub const USUAL_PERIOD_FRAMES: u32 = 256;

#[derive(Clone, Copy)]
pub enum Side {
    Input,
    Output,
}

impl Side {
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }

    fn devices(self) -> Vec<Device> {
        let host = cpal::default_host();
        let found = match self {
            Self::Input => host.input_devices(),
            Self::Output => host.output_devices(),
        };
        found.into_iter().flatten().collect()
    }

    /// One on each line. Several devices can share a name, so their IDs stand there too.
    pub fn listing(self) -> String {
        let line = |device: &Device| format!("  {}  [{}]", name_of(device), id_of(device));
        let lines: Vec<_> = self.devices().iter().map(line).collect();
        if lines.is_empty() { "  none".into() } else { lines.join("\n") }
    }
}

fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| id_of(device), |found| found.name().to_owned())
}

fn id_of(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

pub struct Endpoint {
    pub device: Device,
    pub name: String,
    side: Side,
    formats: Vec<SupportedStreamConfigRange>,
}

impl Endpoint {
    /// `wanted` is a name, an ID or "default".
    pub fn find(side: Side, wanted: &str) -> Result<Self> {
        let is_wanted = |device: &Device| id_of(device) == wanted || name_of(device) == wanted;
        let device = match (side, wanted) {
            (Side::Input, "default") => cpal::default_host().default_input_device(),
            (Side::Output, "default") => cpal::default_host().default_output_device(),
            _ => side.devices().into_iter().find(is_wanted),
        };
        let Some(device) = device else {
            bail!(
                "there is no {} device \"{wanted}\". These are there:\n{}",
                side.name(),
                side.listing()
            )
        };
        let formats = match side {
            Side::Input => device.supported_input_configs().map(Iterator::collect),
            Side::Output => device.supported_output_configs().map(Iterator::collect),
        };
        let formats =
            formats.with_context(|| format!("cannot open the {} \"{wanted}\"", side.name()))?;
        Ok(Self { name: name_of(&device), device, side, formats })
    }

    fn usable_at(&self, rate_hz: u32) -> impl Iterator<Item = &SupportedStreamConfigRange> {
        self.formats.iter().filter(move |format| {
            format.contains_rate(rate_hz) && SAMPLE_FORMATS.contains(&format.sample_format())
        })
    }

    /// The format nearest to `channels`, rather more than fewer, with the finest samples.
    pub fn format(
        &self,
        rate_hz: u32,
        channels: usize,
        period_frames: Option<u32>,
    ) -> Result<(StreamConfig, SampleFormat)> {
        let distance = |format: &&SupportedStreamConfigRange| {
            let offered = usize::from(format.channels());
            let rank = SAMPLE_FORMATS.iter().position(|&known| known == format.sample_format());
            (offered < channels, offered.abs_diff(channels), rank)
        };
        let (side, name) = (self.side.name(), &self.name);
        let format = self.usable_at(rate_hz).min_by_key(distance).with_context(|| {
            format!("the {side} \"{name}\" does not run at {rate_hz} Hz. Try another --sample-rate")
        })?;
        let buffer_size = match (*format.buffer_size(), period_frames) {
            (SupportedBufferSize::Range { min, max }, Some(frames))
                if frames < min || frames > max =>
            {
                bail!("the {side} \"{name}\" needs a --period-size from {min} to {max}")
            }
            (_, Some(frames)) => BufferSize::Fixed(frames),
            (SupportedBufferSize::Range { min, max }, None) => {
                BufferSize::Fixed(USUAL_PERIOD_FRAMES.max(min).min(max))
            }
            (SupportedBufferSize::Unknown, None) => BufferSize::Default,
        };
        let config =
            StreamConfig { channels: format.channels(), sample_rate: rate_hz, buffer_size };
        Ok((config, format.sample_format()))
    }
}

/// The first of the usual rates that both have, or else 48 kHz, which will be refused by name.
pub fn shared_rate_hz(input: Option<&Endpoint>, output: &Endpoint) -> u32 {
    let is_shared = |&rate_hz: &u32| {
        input.into_iter().chain([output]).all(|end| end.usable_at(rate_hz).next().is_some())
    };
    USUAL_RATES_HZ.into_iter().find(is_shared).unwrap_or(USUAL_RATES_HZ[0])
}
