//! The system's own back end: ALSA, Core Audio or WASAPI.

mod callbacks;
mod devices;
#[cfg_attr(target_os = "linux", path = "alsa_streams.rs")]
#[cfg_attr(not(target_os = "linux"), path = "cpal_streams.rs")]
mod streams;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use cpal::{I24, SampleFormat};

use super::bridge::bridge;
use super::chain::{Chain, Links, Running};
use super::setup::{Backend, Setup};
use crate::params::Route;
use callbacks::{Gauges, Player, Recorder};
pub use devices::Side;
use devices::{Endpoint, shared_rate_hz};

pub const NATIVE: (Backend, &str) = if cfg!(windows) {
    (Backend::Wasapi, "WASAPI")
} else if cfg!(target_os = "macos") {
    (Backend::CoreAudio, "Core Audio")
} else {
    (Backend::Alsa, "ALSA")
};

/// The finest first.
const SAMPLE_FORMATS: [SampleFormat; 5] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16, SampleFormat::U8];

/// Evaluates `$build` with `$sample` as the type of one of [`SAMPLE_FORMATS`].
macro_rules! with_sample_type {
    ($format:expr, $sample:ident => $build:expr) => {
        match $format {
            SampleFormat::I32 => with_sample_type!($sample = i32, $build),
            SampleFormat::I24 => with_sample_type!($sample = I24, $build),
            SampleFormat::I16 => with_sample_type!($sample = i16, $build),
            SampleFormat::U8 => with_sample_type!($sample = u8, $build),
            _ => with_sample_type!($sample = f32, $build),
        }
    };
    ($sample:ident = $kind:ty, $build:expr) => {{
        type $sample = $kind;
        $build
    }};
}

pub struct Native {
    _streams: Vec<streams::Stream>,
    input: Option<String>,
    output: String,
    latency_s: f32,
    gauges: Arc<Gauges>,
}

impl Native {
    pub fn start(setup: &Setup, links: &Links) -> Result<Self> {
        let input = setup.input_device.as_deref().map(|name| Endpoint::find(Side::Input, name));
        let input = input.transpose()?;
        let output =
            Endpoint::find(Side::Output, setup.output_device.as_deref().unwrap_or("default"))?;
        let asked_rate_hz = setup.sample_rate.map(|rate_hz| rate_hz.round() as u32);
        let rate_hz = asked_rate_hz.unwrap_or_else(|| shared_rate_hz(input.as_ref(), &output));
        let (channels, gauges) = (setup.channels(), Arc::new(Gauges::new(rate_hz)));
        let (chain, period) = (Chain::new(links, rate_hz, channels), setup.period_size);
        let (inlet, outlet) =
            bridge(rate_hz, period.unwrap_or(0) as usize, setup.input_latency.unwrap_or(0.0));
        let (latency_s, mut streams) = (chain.latency_s(), Vec::new());

        let (config, format) = output.format(rate_hz, 2, period)?;
        let device_channels = config.channels.into();
        let player = Player { outlet, chain, channels, device_channels, gauges: gauges.clone() };
        let stream =
            with_sample_type!(format, T => streams::play::<T>(&output.device, config, player));
        streams.push(stream.with_context(|| format!("cannot play on \"{}\"", output.name))?);

        if let Some(input) = &input {
            let (config, format) = input.format(rate_hz, channels, period)?;
            let device_channels = config.channels.into();
            let recorder =
                Recorder { inlet, device_channels, gauges: gauges.clone(), sent_frames: 0 };
            let stream = with_sample_type!(format, T => streams::record::<T>(&input.device, config, recorder));
            streams.push(stream.with_context(|| format!("cannot record \"{}\"", input.name))?);
        }
        let (input, output) = (input.map(|input| input.name), output.name);
        Ok(Self { _streams: streams, input, output, latency_s, gauges })
    }
}

impl Running for Native {
    fn route(&self) -> Route {
        let warning = if self.gauges.has_failed.load(Relaxed) {
            Some(
                "A device has failed. If there is no sound, plug it in and start kalmer-live again.",
            )
        } else if self.input.is_none() {
            Some(
                "No input is connected. Start with --input-device default, or a name from --list-devices.",
            )
        } else {
            None
        };
        let delay_s =
            Some(self.latency_s + self.gauges.delay_s.load(Relaxed)).filter(|s| s.is_finite());
        Route::new(
            NATIVE.1,
            self.input.as_deref(),
            Some(&self.output),
            delay_s,
            warning.map(Into::into),
        )
    }
}
