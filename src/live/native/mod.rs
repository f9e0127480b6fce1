//! The system's own back end: ALSA, Core Audio or WASAPI.

mod callbacks;
mod devices;
#[cfg(target_os = "linux")]
mod priority;
#[cfg_attr(target_os = "linux", path = "alsa_probe.rs")]
#[cfg_attr(not(target_os = "linux"), path = "cpal_probe.rs")]
mod probe;
#[cfg_attr(target_os = "linux", path = "alsa_streams.rs")]
#[cfg_attr(not(target_os = "linux"), path = "cpal_streams.rs")]
mod streams;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::{I24, SampleFormat};

use super::backends::{Fault, Running};
use super::bridge::bridge;
use super::chain::{Chain, Links};
use super::pace::Pace;
use super::period::{LONGEST_PERIOD_FRAMES, USUAL_PERIOD_FRAMES};
use super::setup::{Backend, Setup};
use crate::params::Route;
use callbacks::{Gauges, Player, Recorder};
pub use devices::Side;
use devices::{DEFAULT, Endpoint, shared_rate_hz};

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
    streams: Vec<streams::Stream>,
    setup: Setup,
    links: Links,
    /// The setup's, unless the devices could not keep up with the usual one.
    period_frames: Option<u32>,
    paces: [Pace; 2],
    input: Option<Endpoint>,
    output: Endpoint,
    latency_s: f32,
    gauges: Arc<Gauges>,
}

impl Native {
    pub fn start(setup: &Setup, links: &Links) -> Result<Self, Fault> {
        Self::with_period(setup, links, setup.period_size)
    }

    fn with_period(setup: &Setup, links: &Links, period: Option<u32>) -> Result<Self, Fault> {
        let asked_rate_hz = setup.sample_rate.map(|rate_hz| rate_hz.round() as u32);
        let find = |side, name| Endpoint::find(side, name, asked_rate_hz);
        let input =
            setup.input_device.as_deref().map(|name| find(Side::Input, name)).transpose()?;
        let output = find(Side::Output, setup.output_device.as_deref().unwrap_or(DEFAULT))?;
        let rate_hz = asked_rate_hz.unwrap_or_else(|| shared_rate_hz(input.as_ref(), &output));
        let (channels, gauges) = (setup.channels(), Arc::new(Gauges::new(rate_hz)));
        let chain = Chain::new(links, rate_hz, channels);
        let (inlet, outlet) =
            bridge(rate_hz, period.unwrap_or(0) as usize, setup.input_latency.unwrap_or(0.0));
        let (latency_s, mut streams) = (chain.latency_frames() as f32 / rate_hz as f32, Vec::new());

        let (config, format) = output.format(rate_hz, 2, period)?;
        let device_channels = config.channels.into();
        let player = Player { outlet, chain, channels, device_channels, gauges: gauges.clone() };
        let stream =
            with_sample_type!(format, T => streams::play::<T>(&output.device, config, player));
        streams.push(stream.map_err(|error| output.fault(&format!("cannot play: {error}")))?);

        if let Some(input) = &input {
            let (config, format) = input.format(rate_hz, channels, period)?;
            let device_channels = config.channels.into();
            let recorder =
                Recorder { inlet, device_channels, gauges: gauges.clone(), sent_frames: 0 };
            let stream = with_sample_type!(format, T => streams::record::<T>(&input.device, config, recorder));
            streams.push(stream.map_err(|error| input.fault(&format!("cannot record: {error}")))?);
        }
        [Side::Input, Side::Output].into_iter().for_each(|side| gauges.note_buffer(side, 0));
        let (setup, links, paces) = (setup.clone(), links.clone(), Default::default());
        Ok(Self {
            streams,
            setup,
            links,
            period_frames: period,
            paces,
            input,
            output,
            latency_s,
            gauges,
        })
    }

    /// Doubles the period if a device falls short. Returns a warning where that may not be done.
    fn keep_pace(&mut self) -> Result<Option<String>, Fault> {
        let [input, output] = [Side::Input, Side::Output].map(|side| {
            self.paces[side as usize].falls_short(self.gauges.now_s(), self.gauges.moved_s(side))
        });
        if !input && !output {
            return Ok(None);
        }
        let longer = 2 * self.period_frames.unwrap_or(USUAL_PERIOD_FRAMES);
        if self.setup.period_size.is_some() || longer > LONGEST_PERIOD_FRAMES {
            let advice = format!("Start Kalmer with --period-size {longer}, or choose another");
            return Ok(Some(format!(
                "A device cannot keep up, so the sound has breaks. {advice}."
            )));
        }
        self.streams.clear();
        *self = Self::with_period(&self.setup, &self.links, Some(longer))?;
        Ok(None)
    }
}

impl Running for Native {
    fn tend(&mut self) -> Result<Route, Fault> {
        for end in self.input.iter().chain([&self.output]) {
            if self.gauges.has_stopped(end.side) || end.is_superseded() {
                return Err(end.fault("has stopped"));
            }
        }
        let warning = self.keep_pace()?;
        let delay_s =
            Some(self.latency_s + self.gauges.delay_s.load(Relaxed)).filter(|s| s.is_finite());
        let input = self.input.as_ref().map(|input| input.name.as_str());
        let mut route =
            Route::new(Backend::NATIVE.title(), input, Some(&self.output.name), delay_s, warning);
        route.lacks_priority = self.gauges.lacks_priority.load(Relaxed);
        Ok(route)
    }
}
