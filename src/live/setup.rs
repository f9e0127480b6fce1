//! The choice of back end and devices, as flags give it and the settings file keeps it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "standalone", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Backend {
    /// JACK if it runs and no device is named, else the system's own, else the dummy
    #[default]
    Auto,
    Jack,
    /// Linux
    Alsa,
    /// macOS
    CoreAudio,
    /// Windows
    Wasapi,
    /// No sound
    Dummy,
}

/// None leaves a choice to the program.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "standalone", derive(clap::Args))]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// The sound system [default: auto]
    #[cfg_attr(feature = "standalone", arg(short, long))]
    pub backend: Option<Backend>,
    /// The microphone, from --list-devices, or "default". None is connected unless named, to avoid
    /// feedback
    #[cfg_attr(feature = "standalone", arg(long, value_name = "NAME"))]
    pub input_device: Option<String>,
    /// The output, from --list-devices [default: the system's]
    #[cfg_attr(feature = "standalone", arg(long, value_name = "NAME"))]
    pub output_device: Option<String>,
    /// With JACK: the port for all inputs, or one for each, with commas between
    #[cfg_attr(feature = "standalone", arg(long, value_name = "PORTS"))]
    pub connect_jack_inputs: Option<String>,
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

    pub fn names_device(&self) -> bool {
        self.input_device.is_some() || self.output_device.is_some()
    }

    /// Says which value is out of range, if one is.
    pub fn check(&self) -> Result<(), String> {
        let limits = [
            ("audio-layout", self.audio_layout.map(f32::from), 1.0..=2.0),
            ("sample-rate", self.sample_rate, 1000.0..=768_000.0),
            ("period-size", self.period_size.map(|samples| samples as f32), 1.0..=65_536.0),
            ("input-latency", self.input_latency, 0.0..=10.0),
        ];
        for (name, value, range) in limits {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let (lowest, highest) = range.into_inner();
                return Err(format!("--{name} is {value}, but must be from {lowest} to {highest}"));
            }
        }
        Ok(())
    }

    /// These flags, with `earlier` for what they leave open.
    pub fn over(self, mut earlier: Self) -> Self {
        // To name a device or a port is to choose its kind of back end.
        if self.names_device() {
            earlier.connect_jack_inputs = None;
            earlier.backend.take_if(|backend| matches!(backend, Backend::Jack | Backend::Dummy));
        }
        if self.connect_jack_inputs.is_some() {
            (earlier.input_device, earlier.output_device, earlier.backend) = (None, None, None);
        }
        Self {
            backend: self.backend.or(earlier.backend),
            input_device: self.input_device.or(earlier.input_device),
            output_device: self.output_device.or(earlier.output_device),
            connect_jack_inputs: self.connect_jack_inputs.or(earlier.connect_jack_inputs),
            audio_layout: self.audio_layout.or(earlier.audio_layout),
            sample_rate: self.sample_rate.or(earlier.sample_rate),
            period_size: self.period_size.or(earlier.period_size),
            input_latency: self.input_latency.or(earlier.input_latency),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_win_and_a_device_or_a_port_chooses_its_back_end() {
        let microphone = Setup { input_device: Some("USB".into()), ..Setup::default() };
        let port = Setup { connect_jack_inputs: Some("system:1".into()), ..Setup::default() };
        let on_jack = Setup { backend: Some(Backend::Jack), ..port.clone() };
        let on_alsa = Setup { backend: Some(Backend::Alsa), ..microphone.clone() };
        assert_eq!(Setup::default().over(on_jack.clone()), on_jack);
        assert_eq!(microphone.clone().over(on_jack), microphone);
        assert_eq!(port.clone().over(on_alsa.clone()), port);
        let other = Setup { input_device: Some("Headset".into()), ..Setup::default() };
        assert_eq!(other.clone().over(on_alsa), Setup { backend: Some(Backend::Alsa), ..other });
    }
}
