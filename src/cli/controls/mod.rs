//! The flags that set the sound, and the denoiser that they make.

mod flags;
mod preset;

use std::fs::File;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::{PathBufValueParser, PossibleValue, TypedValueParser};
use kalmer::controls::LPC_ORDER;
use kalmer::presets::UserPreset;
use kalmer::{
    Control, Denoiser, Enhancer, Lab, Method, NoiseProfile, NoiseSource, ProfileError, QmfBands,
    QmfNoiseModel, QmfOptions, Settings,
};

use self::flags::{TableFlags, one_of};
use self::preset::PresetParser;
use crate::console;

const LAB: &str = "The papers' methods";

/// Each is `None` when left unset.
#[derive(clap::Args)]
#[command(next_help_heading = "Controls")]
pub struct Controls {
    /// A starting point, which the other controls then change: a built-in preset, or the name or
    /// the file of one that you saved in the plugin's editor
    #[arg(long, value_name = "NAME|FILE", value_parser = PresetParser)]
    preset: Option<UserPreset>,

    #[command(flatten)]
    table: TableFlags,

    /// A noise profile, from `kalmer learn` or the plugin's editor. With --noise neural, it tells
    /// Hum where to look
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(read_profile))]
    profile: Option<NoiseProfile>,

    /// Clean as Kalmer Live does, which looks less far ahead
    #[arg(long)]
    low_latency: bool,

    /// The default engine, or a paper's method. With one of those, a control left unset takes the
    /// paper's value, and --reduction is 40 [default: subband]
    #[arg(long, value_name = "NAME", help_heading = LAB)]
    #[arg(value_parser = one_of(Method::ALL, |m| PossibleValue::new(m.name()).help(m.summary())))]
    method: Option<Method>,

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
    pub fn denoiser(
        &self,
        sample_rate_hz: u32,
        channels: usize,
        sidechain_channels: usize,
    ) -> Result<Box<dyn Denoiser>> {
        let settings = self.settings(channels);
        if self.method() != Method::Subband {
            let mut lab = Lab::new(sample_rate_hz, channels, &settings)?;
            lab.set_method(self.method(), self.qmf());
            return Ok(Box::new(lab));
        }
        let make = if self.low_latency { Enhancer::low_latency } else { Enhancer::new };
        let mut denoiser = make(sample_rate_hz, channels, &settings)?;
        // This also refuses more channels than Bleed takes.
        if self.has_bleed() {
            denoiser = denoiser.with_sidechain(sidechain_channels)?;
        }
        denoiser.set_profile(self.profile());
        Ok(Box::new(denoiser))
    }

    pub fn has_bleed(&self) -> bool {
        self.settings(1).bleed_db > 0.0
    }

    /// Looks at the flags together, once, before any file is touched.
    pub fn check(&self) -> Result<()> {
        self.check_method()?;
        match (self.settings(1).noise, self.profile()) {
            (NoiseSource::Adaptive, _) if self.profile.is_some() => {
                bail!("--noise adaptive would ignore the noise in --profile; leave one of them out")
            }
            (NoiseSource::Profile, None) => console::warn(
                "--noise profile",
                "there is no --profile FILE, so the estimate is adaptive; make one with `kalmer learn`",
            ),
            _ => {}
        }
        Ok(())
    }

    /// Refuses a flag that the method would ignore.
    fn check_method(&self) -> Result<()> {
        let name = self.method().name();
        if let Some(preset) = self.preset.as_ref().filter(|preset| preset.method != self.method()) {
            let own = preset.method.name();
            bail!("--preset is for --method {own}, not {name}; leave one of them out")
        }
        if self.low_latency && self.method() != Method::Subband {
            bail!("--low-latency does not apply to --method {name}; leave one of them out")
        }
        let others = [
            self.profile.as_ref().map(|_| ("profile", Control::Noise)),
            self.bands.map(|_| ("bands", Control::Bands)),
            self.noise_model.map(|_| ("noise-model", Control::NoiseModel)),
        ];
        let given = self.table.rows().map(|row| row.flag.zip(row.needs));
        for (flag, control) in given.chain(others).flatten() {
            if !self.method().has(control) {
                let takers = Method::ALL.iter().filter(|method| method.has(control));
                let takers = takers.map(|method| method.name()).collect::<Vec<_>>().join(", ");
                bail!(
                    "--{flag} does not apply to --method {name}; \
                     leave it out, or use a method that has it: {takers}"
                )
            }
        }
        let (least, most) = self.method().lpc_orders().into_inner();
        if let Some(order) = self.table.get(LPC_ORDER).filter(|&order| order > most as f32) {
            bail!("--lpc-order is {order}, but must be from {least} to {most} with --method {name}")
        }
        Ok(())
    }

    fn method(&self) -> Method {
        self.method.or(self.preset.as_ref().map(|preset| preset.method)).unwrap_or_default()
    }

    fn qmf(&self) -> QmfOptions {
        let start = self.preset.as_ref().map(|preset| preset.qmf).unwrap_or_default();
        QmfOptions {
            bands: self.bands.unwrap_or(start.bands),
            noise_model: self.noise_model.unwrap_or(start.noise_model),
        }
    }

    fn profile(&self) -> Option<&NoiseProfile> {
        self.profile.as_ref().or_else(|| self.preset.as_ref()?.profile.as_ref())
    }

    pub fn settings(&self, channels: usize) -> Settings {
        let preset = self.preset.as_ref().map(|preset| preset.settings);
        let mut settings = preset.unwrap_or(self.method().default_settings());
        settings.lpc_order = self.bands.map_or(settings.lpc_order, QmfBands::lpc_order);
        settings.link &= channels <= 2;
        if self.profile.is_some() {
            settings.noise = NoiseSource::Profile;
        }
        self.table.apply(&mut settings);
        settings
    }
}

fn read_profile(path: PathBuf) -> Result<NoiseProfile, ProfileError> {
    NoiseProfile::from_json(File::open(path)?)
}
