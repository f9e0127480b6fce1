//! The flags that set the sound.

use std::fmt::Display;
use std::fs::File;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, bail};
use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ValueEnum};
use kalmer::{
    Control, Denoiser, Enhancer, Lab, Method, NoiseProfile, NoiseSource, Preset, ProfileError,
    QmfBands, QmfNoiseModel, QmfOptions, Settings,
};

use crate::console;

const LAB: &str = "The papers' methods";

/// Each is `None` when left unset.
#[derive(clap::Args)]
#[command(next_help_heading = "Controls")]
pub struct Controls {
    /// A starting point, which the other controls then change
    #[arg(long, value_name = "NAME")]
    #[arg(value_parser = one_of(Preset::ALL, |p| PossibleValue::new(p.name()).help(p.summary())))]
    preset: Option<Preset>,

    /// How far the noise falls. With this and --reverb at 0, the output is the input
    #[arg(long, value_name = "DB", ranged = (Settings::REDUCTION_DB, defaults().reduction_db))]
    reduction: Option<f32>,

    /// How far the room's tail falls
    #[arg(long, value_name = "DB", ranged = (Settings::REVERB_DB, defaults().reverb_db))]
    reverb: Option<f32>,

    /// Subtracts steady tones, such as the mains, under words too
    #[arg(long, switch = if defaults().hum { "on" } else { "off" })]
    hum: Option<Switch>,

    /// How much counts as noise. Lower it if the voice thins, raise it if noise stays
    #[arg(long, value_name = "DB", ranged = (Settings::SENSITIVITY_DB, defaults().sensitivity_db))]
    sensitivity: Option<f32>,

    /// How sharply each band follows the voice's harmonics. Above 8 it needs a paper's --method
    #[arg(long, value_name = "N", ranged = (Method::Wavelet.lpc_orders(), defaults().lpc_order))]
    lpc_order: Option<usize>,

    /// Each pass refits the model to the cleaned voice and digs deeper
    #[arg(long, value_name = "N", ranged = (Settings::ITERATIONS, defaults().iterations))]
    iterations: Option<usize>,

    /// Moves the split. Below it the voice gets one gentle pass; above it, iterations and robust
    /// gain
    #[arg(long, value_name = "DB")]
    #[arg(ranged = (Settings::CMSE_THRESHOLD_DB, defaults().cmse_threshold_db))]
    cmse_threshold: Option<f32>,

    /// Quieter pauses, for slightly softer consonants
    #[arg(long, switch = if defaults().robust_gain { "on" } else { "off" })]
    robust_gain: Option<Switch>,

    /// Where the noise estimate comes from. `adaptive` takes out steady noise alone, and costs
    /// least [default: profile with --profile, else neural]
    #[arg(long, value_name = "adaptive|profile|neural", hide_possible_values = true)]
    noise: Option<Noise>,

    /// A noise profile, from `kalmer learn` or the plugin's editor
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(read_profile))]
    profile: Option<NoiseProfile>,

    /// On keeps the stereo image; off suits separate microphones
    #[arg(long, switch = "on for two channels, off for more")]
    link: Option<Switch>,

    /// Write only what is taken out
    #[arg(long)]
    removed: bool,

    /// Clean as Kalmer Live does, which looks less far ahead
    #[arg(long)]
    low_latency: bool,

    /// The default engine, or a paper's method. With one of those, a control left unset takes the
    /// paper's value, and --reduction is 40
    #[arg(long, value_name = "NAME", default_value = Method::default().name(), help_heading = LAB)]
    #[arg(value_parser = one_of(Method::ALL, |m| PossibleValue::new(m.name()).help(m.summary())))]
    method: Method,

    /// How many bands `qmf` has; 1 is its paper's full-band baseline [default: 4]
    #[arg(long, value_name = "N", help_heading = LAB)]
    #[arg(value_parser = one_of(QmfBands::ALL, |bands| bands.name().into()))]
    bands: Option<QmfBands>,

    /// How `qmf` treats the noise in each band [default: white]
    #[arg(long, value_name = "NAME", help_heading = LAB)]
    #[arg(value_parser = one_of(QmfNoiseModel::ALL, |model| model.name().into()))]
    noise_model: Option<QmfNoiseModel>,
}

impl Controls {
    pub fn denoiser(&self, sample_rate_hz: u32, channels: usize) -> Result<Box<dyn Denoiser>> {
        let settings = self.settings(channels);
        if self.method != Method::Subband {
            let mut lab = Lab::new(sample_rate_hz, channels, &settings)?;
            lab.set_method(self.method, self.qmf());
            return Ok(Box::new(lab));
        }
        let make = if self.low_latency { Enhancer::low_latency } else { Enhancer::new };
        let mut denoiser = make(sample_rate_hz, channels, &settings)?;
        denoiser.set_profile(self.profile.as_ref());
        Ok(Box::new(denoiser))
    }

    /// Looks at the flags together, once, before any file is touched.
    pub fn check(&self) -> Result<()> {
        self.check_method()?;
        match (self.noise, &self.profile) {
            (Some(Noise::Adaptive), Some(_)) => {
                bail!("--noise adaptive would ignore --profile; leave one of them out")
            }
            (Some(Noise::Neural), Some(_)) => {
                bail!("--noise neural would ignore --profile; leave one of them out")
            }
            (Some(Noise::Profile), None) => console::warn(
                "--noise profile",
                "there is no --profile FILE, so the estimate is adaptive; make one with `kalmer learn`",
            ),
            _ => {}
        }
        Ok(())
    }

    /// Refuses a flag that the method would ignore.
    fn check_method(&self) -> Result<()> {
        let name = self.method.name();
        if self.preset.is_some() && self.method != Method::Subband {
            bail!("--preset does not apply to --method {name}; presets are for the default engine")
        }
        if self.low_latency && self.method != Method::Subband {
            bail!("--low-latency does not apply to --method {name}; leave one of them out")
        }
        let flags = [
            ("--reverb", Control::Reverb, self.reverb.is_some()),
            ("--hum", Control::Hum, self.hum.is_some()),
            ("--sensitivity", Control::Sensitivity, self.sensitivity.is_some()),
            ("--lpc-order", Control::LpcOrder, self.lpc_order.is_some()),
            ("--iterations", Control::Iterations, self.iterations.is_some()),
            ("--cmse-threshold", Control::CmseThreshold, self.cmse_threshold.is_some()),
            ("--robust-gain", Control::RobustGain, self.robust_gain.is_some()),
            ("--noise", Control::Noise, self.noise.is_some()),
            ("--profile", Control::Noise, self.profile.is_some()),
            ("--bands", Control::Bands, self.bands.is_some()),
            ("--noise-model", Control::NoiseModel, self.noise_model.is_some()),
        ];
        for (flag, control, is_set) in flags {
            if is_set && !self.method.has(control) {
                let takers = Method::ALL.iter().filter(|method| method.has(control));
                let takers = takers.map(|method| method.name()).collect::<Vec<_>>().join(", ");
                bail!(
                    "{flag} does not apply to --method {name}; \
                     leave it out, or use a method that has it: {takers}"
                )
            }
        }
        let (least, most) = self.method.lpc_orders().into_inner();
        if let Some(order) = self.lpc_order.filter(|&order| order > most) {
            bail!("--lpc-order is {order}, but must be from {least} to {most} with --method {name}")
        }
        Ok(())
    }

    fn qmf(&self) -> QmfOptions {
        QmfOptions {
            bands: self.bands.unwrap_or_default(),
            noise_model: self.noise_model.unwrap_or_default(),
        }
    }

    fn settings(&self, channels: usize) -> Settings {
        let start = self.method.default_settings();
        let mut settings = self.preset.map_or(start, |preset| preset.applied_to(&start));
        settings.lpc_order = self.bands.map_or(settings.lpc_order, QmfBands::lpc_order);
        settings.noise = match (self.noise, &self.profile) {
            (Some(Noise::Profile), _) | (_, Some(_)) => NoiseSource::Profile,
            (Some(Noise::Adaptive), _) => NoiseSource::Adaptive,
            (Some(Noise::Neural), _) => NoiseSource::Neural,
            (None, None) => settings.noise,
        };
        settings.reverb_db = self.reverb.unwrap_or(settings.reverb_db);
        settings.hum = self.hum.map_or(settings.hum, Switch::is_on);
        settings.reduction_db = self.reduction.unwrap_or(settings.reduction_db);
        settings.sensitivity_db = self.sensitivity.unwrap_or(settings.sensitivity_db);
        settings.lpc_order = self.lpc_order.unwrap_or(settings.lpc_order);
        settings.iterations = self.iterations.unwrap_or(settings.iterations);
        settings.cmse_threshold_db = self.cmse_threshold.unwrap_or(settings.cmse_threshold_db);
        settings.robust_gain = self.robust_gain.map_or(settings.robust_gain, Switch::is_on);
        settings.link = self.link.map_or(channels <= 2, Switch::is_on);
        settings.removed = self.removed;
        settings
    }
}

fn defaults() -> Settings {
    Settings::default()
}

/// Takes the name that `describe` gives to one of `all`.
fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    describe: fn(T) -> PossibleValue,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(describe)).try_map(move |name| {
        all.iter().copied().find(|&item| describe(item).get_name() == name).ok_or("no such name")
    })
}

fn read_profile(path: PathBuf) -> Result<NoiseProfile, ProfileError> {
    NoiseProfile::from_json(File::open(path)?)
}

#[derive(Clone, Copy, ValueEnum)]
enum Noise {
    Adaptive,
    Profile,
    Neural,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Switch {
    On,
    Off,
}

impl Switch {
    fn is_on(self) -> bool {
        self == Self::On
    }
}

/// Kinds of flag, for `#[arg(...)]`. Each adds its values and its default to the help.
trait ControlArg {
    fn ranged<T>(self, range_and_default: (RangeInclusive<T>, T)) -> Self
    where
        T: Copy + Display + FromStr + PartialOrd + Send + Sync + 'static;

    fn switch(self, default: &str) -> Self;
}

impl ControlArg for Arg {
    fn ranged<T>(self, (range, default): (RangeInclusive<T>, T)) -> Self
    where
        T: Copy + Display + FromStr + PartialOrd + Send + Sync + 'static,
    {
        let span = format!("{} to {}", range.start(), range.end());
        let kind = if "0.5".parse::<T>().is_ok() { "a number" } else { "a whole number" };
        let flag = with_note(self, &format!("{span}, default: {default}"));
        flag.allow_negative_numbers(true).value_parser(move |text: &str| {
            let value = text.parse().ok().filter(|value| range.contains(value));
            value.ok_or_else(|| format!("expected {kind} from {span}"))
        })
    }

    fn switch(self, default: &str) -> Self {
        let flag = with_note(self, &format!("default: {default}"));
        flag.value_name("on|off").hide_possible_values(true)
    }
}

fn with_note(flag: Arg, note: &str) -> Arg {
    let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    flag.help(format!("{help} [{note}]"))
}
