//! Finds devices by name, and a format that they can run in.

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    BufferSize, Device, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange,
};

use super::super::backends::{Culprit, Fault};
use super::super::period::period_frames;
use super::{SAMPLE_FORMATS, probe};
use crate::params::route::{Offer, Part};

pub const DEFAULT: &str = "default";
const USUAL_RATES_HZ: [u32; 5] = [48_000, 44_100, 96_000, 32_000, 16_000];

#[derive(Clone, Copy, PartialEq)]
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
        probe::hush();
        let host = cpal::default_host();
        let found = match self {
            Self::Input => host.input_devices(),
            Self::Output => host.output_devices(),
        };
        found.into_iter().flatten().collect()
    }

    fn default_device(self) -> Option<Device> {
        probe::hush();
        match self {
            Self::Input => cpal::default_host().default_input_device(),
            Self::Output => cpal::default_host().default_output_device(),
        }
    }

    /// For the window's menu, after its entry for no choice.
    pub fn offers(self) -> Vec<Offer> {
        let devices: Vec<_> = self.devices().into_iter().map(|it| (name_of(&it), it)).collect();
        let offers = devices.iter().filter_map(|(name, device)| {
            let has_namesake = devices.iter().filter(|(other, _)| other == name).count() > 1;
            let id = probe::offered_id(device, has_namesake)?;
            let name = if has_namesake { format!("{name}  [{id}]") } else { name.clone() };
            Some(Offer { id: Some(id), name })
        });
        let default = Offer { id: Some(DEFAULT.into()), name: "System default".into() };
        (self == Self::Input).then_some(default).into_iter().chain(offers).collect()
    }

    /// One on each line. Several devices can share a name, so their IDs stand there too.
    pub fn listing(self) -> String {
        let line = |device: &Device| format!("  {}  [{}]", name_of(device), id_of(device));
        let lines: Vec<_> = self.devices().iter().map(line).collect();
        if lines.is_empty() { "  none".into() } else { lines.join("\n") }
    }
}

pub fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| id_of(device), |found| found.name().to_owned())
}

pub fn id_of(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

pub struct Endpoint {
    pub device: probe::Device,
    pub name: String,
    pub side: Side,
    /// If it was chosen as the default.
    default_id: Option<String>,
    formats: Vec<SupportedStreamConfigRange>,
}

fn fault(side: Side, name: &str, trouble: &str) -> Fault {
    let part = if side == Side::Input { Part::Input } else { Part::Output };
    Fault::of(part, format!("the {} \"{name}\" {trouble}", side.name()))
}

impl Endpoint {
    /// `wanted` is a name, an ID or "default".
    pub fn find(side: Side, wanted: &str, asked_rate_hz: Option<u32>) -> Result<Self, Fault> {
        let is_wanted = |device: &Device| id_of(device) == wanted || name_of(device) == wanted;
        let listed = match wanted {
            DEFAULT => side.default_device(),
            _ => side.devices().into_iter().find(is_wanted),
        };
        let name = listed.as_ref().map_or(wanted.into(), name_of);
        let default_id = listed.as_ref().filter(|_| wanted == DEFAULT).map(id_of);
        let rates_hz = asked_rate_hz.map_or(USUAL_RATES_HZ.into(), |rate_hz| vec![rate_hz]);
        let (device, formats) = probe::probe(side, wanted, listed, &rates_hz)
            .map_err(|trouble| fault(side, wanted, &trouble))?;
        Ok(Self { device, name, side, default_id, formats })
    }

    pub fn fault(&self, trouble: &str) -> Fault {
        fault(self.side, &self.name, trouble)
    }

    /// Whether another has become the default in its place. ALSA's is one name for whichever it is.
    pub fn is_superseded(&self) -> bool {
        !cfg!(target_os = "linux")
            && self.default_id.is_some()
            && self.side.default_device().as_ref().map(id_of) != self.default_id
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
        period: Option<u32>,
    ) -> Result<(StreamConfig, SampleFormat), Fault> {
        let distance = |format: &&SupportedStreamConfigRange| {
            let offered = usize::from(format.channels());
            let rank = SAMPLE_FORMATS.iter().position(|&known| known == format.sample_format());
            (offered < channels, offered.abs_diff(channels), rank)
        };
        let unfit = |trouble: String| Fault { culprit: Culprit::Format, ..self.fault(&trouble) };
        let format = self.usable_at(rate_hz).min_by_key(distance);
        let format = format.ok_or_else(|| unfit(format!("does not run at {rate_hz} Hz")))?;
        let buffer_size = match *format.buffer_size() {
            SupportedBufferSize::Range { min, max } => {
                let frames = period_frames(min..=max, period, !cfg!(target_os = "macos"));
                BufferSize::Fixed(
                    frames.ok_or_else(|| unfit(format!("needs a period from {min} to {max}")))?,
                )
            }
            SupportedBufferSize::Unknown => period.map_or(BufferSize::Default, BufferSize::Fixed),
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
