//! The choice of back end and devices, as flags give it and the settings file keeps it.

mod backend;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::port_names;
use crate::params::OutOfRange;
use crate::params::route::Part;
pub use backend::Backend;

const LIMITS: [(&str, RangeInclusive<f32>); 4] = [
    ("audio_layout", 1.0..=2.0),
    ("sample_rate", 1000.0..=768_000.0),
    ("period_size", 1.0..=65_536.0),
    ("input_latency", 0.0..=10.0),
];

/// None leaves a choice to the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "standalone", derive(clap::Args))]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// The sound system [default: auto]
    #[cfg_attr(feature = "standalone", arg(short, long))]
    pub backend: Option<Backend>,
    /// The microphone, from --list-devices, or "default", or any name that ALSA knows. None is
    /// connected unless chosen, to avoid feedback
    #[cfg_attr(feature = "standalone", arg(long, value_name = "NAME"))]
    pub input_device: Option<String>,
    /// The output, from --list-devices [default: the system's]
    #[cfg_attr(feature = "standalone", arg(long, value_name = "NAME"))]
    pub output_device: Option<String>,
    /// With JACK: the port for all inputs, or one for each, with commas between
    #[cfg_attr(feature = "standalone", arg(long, value_name = "PORTS"))]
    pub connect_jack_inputs: Option<String>,
    /// With JACK: one port or two for the output [default: the sound card's first two]
    #[cfg_attr(feature = "standalone", arg(long, value_name = "PORTS"))]
    pub connect_jack_outputs: Option<String>,
    /// 1 is stereo. 2 is mono: the first input channel, played on both sides [default: 1]
    #[cfg_attr(feature = "standalone", arg(short = 'l', long, value_name = "1|2"))]
    pub audio_layout: Option<u8>,
    /// In hertz. JACK sets its own [default: 48000, or a rate that both devices have]
    #[cfg_attr(feature = "standalone", arg(short = 'r', long, value_name = "HZ"))]
    pub sample_rate: Option<f32>,
    /// Samples in a buffer. Raise it if the sound crackles. JACK sets its own [default: 256]
    #[cfg_attr(feature = "standalone", arg(short, long, value_name = "SAMPLES"))]
    pub period_size: Option<u32>,
    /// Delay to keep in reserve between the two devices. JACK needs none [default: 0]
    #[cfg_attr(feature = "standalone", arg(long, value_name = "SECONDS"))]
    pub input_latency: Option<f32>,
}

impl Setup {
    pub fn channels(&self) -> usize {
        if self.audio_layout == Some(2) { 1 } else { 2 }
    }

    fn names_device(&self) -> bool {
        self.input_device.is_some() || self.output_device.is_some()
    }

    fn names_port(&self) -> bool {
        self.connect_jack_inputs.is_some() || self.connect_jack_outputs.is_some()
    }

    /// The back ends to try, in order. There is at least one.
    pub fn candidates(&self) -> Vec<Backend> {
        match (self.backend.unwrap_or_default(), self.names_port(), self.names_device()) {
            (Backend::Auto, true, false) => vec![Backend::Jack],
            (Backend::Auto, false, true) => vec![Backend::NATIVE],
            (Backend::Auto, ..) => vec![Backend::Jack, Backend::NATIVE],
            (backend, ..) => vec![backend],
        }
    }

    /// What is named as the input or the output on `backend`.
    pub fn device(&self, backend: Backend, part: Part) -> Option<&str> {
        match (backend, part) {
            (Backend::Jack, Part::Input) => self.connect_jack_inputs.as_deref(),
            (Backend::Jack, _) => self.connect_jack_outputs.as_deref(),
            (_, Part::Input) => self.input_device.as_deref(),
            _ => self.output_device.as_deref(),
        }
    }

    pub fn device_mut(&mut self, backend: Backend, part: Part) -> &mut Option<String> {
        match (backend, part) {
            (Backend::Jack, Part::Input) => &mut self.connect_jack_inputs,
            (Backend::Jack, _) => &mut self.connect_jack_outputs,
            (_, Part::Input) => &mut self.input_device,
            _ => &mut self.output_device,
        }
    }

    /// Says which of these flags is out of range, if one is.
    pub fn check_flags(&self) -> Result<(), OutOfRange> {
        let (layout, period) =
            (self.audio_layout.map(f32::from), self.period_size.map(|it| it as f32));
        let values = [layout, self.sample_rate, period, self.input_latency];
        LIMITS.into_iter().zip(values).try_for_each(|((field, range), value)| {
            let flag = format!("--{}", field.replace('_', "-"));
            value.map_or(Ok(()), |value| OutOfRange::check(flag, value, range))
        })
    }

    /// The same for a stored setup, which may hold numbers that the fields cannot.
    pub fn check_stored(setup: &Value) -> Result<(), OutOfRange> {
        LIMITS.into_iter().try_for_each(|(field, range)| {
            let (name, value) = (format!("\"{field}\""), setup[field].as_f64());
            value.map_or(Ok(()), |value| OutOfRange::check(name, value as f32, range))
        })
    }

    /// A sentence for each of these flags that has no effect on `backend` with so many `channels`.
    pub fn ignored_on(&self, backend: Backend, channels: usize) -> Vec<String> {
        let flags = [
            ("input-device", self.input_device.is_some(), Backend::NATIVE),
            ("output-device", self.output_device.is_some(), Backend::NATIVE),
            ("sample-rate", self.sample_rate.is_some(), Backend::NATIVE),
            ("period-size", self.period_size.is_some(), Backend::NATIVE),
            ("input-latency", self.input_latency.is_some(), Backend::NATIVE),
            ("connect-jack-inputs", self.connect_jack_inputs.is_some(), Backend::Jack),
            ("connect-jack-outputs", self.connect_jack_outputs.is_some(), Backend::Jack),
        ];
        let mut remarks = Vec::new();
        for (flag, _, home) in
            flags.iter().filter(|(_, is_given, home)| *is_given && *home != backend)
        {
            let (home, backend) = (home.title(), backend.title());
            remarks.push(format!("--{flag} is for {home}, and is ignored on {backend}"));
        }
        for (part, most) in [(Part::Input, channels), (Part::Output, 2)] {
            let list = self.device(backend, part).filter(|_| backend == Backend::Jack);
            let spare = port_names::split(list.unwrap_or_default()).into_iter().skip(most);
            remarks.extend(
                spare.map(|port| format!("there is no channel left for the port \"{port}\"")),
            );
        }
        remarks
    }

    /// These flags, with `earlier` for what they leave open.
    pub fn over(self, mut earlier: Self) -> Self {
        // To name a device or a port is to choose its kind of back end, unless a flag does that.
        let is_open = self.backend.unwrap_or_default() == Backend::Auto;
        if is_open && self.names_device() {
            (earlier.connect_jack_inputs, earlier.connect_jack_outputs) = (None, None);
            earlier.backend.take_if(|backend| matches!(backend, Backend::Jack | Backend::Dummy));
        }
        if is_open && self.names_port() {
            (earlier.input_device, earlier.output_device, earlier.backend) = (None, None, None);
        }
        Self {
            backend: self.backend.or(earlier.backend),
            input_device: self.input_device.or(earlier.input_device),
            output_device: self.output_device.or(earlier.output_device),
            connect_jack_inputs: self.connect_jack_inputs.or(earlier.connect_jack_inputs),
            connect_jack_outputs: self.connect_jack_outputs.or(earlier.connect_jack_outputs),
            audio_layout: self.audio_layout.or(earlier.audio_layout),
            sample_rate: self.sample_rate.or(earlier.sample_rate),
            period_size: self.period_size.or(earlier.period_size),
            input_latency: self.input_latency.or(earlier.input_latency),
        }
    }
}
