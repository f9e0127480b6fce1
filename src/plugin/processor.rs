//! An active plugin's audio thread. Only `new` allocates.

use crate::params::feed::{Feed, StreamFormat, Tap};
use crate::params::{Edition, Parameters, ProfileReader};
use crate::{Denoiser, Enhancer, Error, Lab, NoiseProfile, Settings};

enum Engine {
    Default(Box<Enhancer>),
    Lab(Box<Lab>),
}

impl Engine {
    fn denoiser(&mut self) -> &mut dyn Denoiser {
        match self {
            Self::Default(enhancer) => &mut **enhancer,
            Self::Lab(lab) => &mut **lab,
        }
    }
}

pub struct Processor {
    engine: Engine,
    tap: Tap,
    settings: Settings,
    latency_samples: usize,
}

impl Processor {
    pub fn new(
        edition: Edition,
        sample_rate_hz: u32,
        channels: usize,
        profile: Option<&NoiseProfile>,
    ) -> Result<Self, Error> {
        let settings = Settings::default();
        let mut engine = match edition {
            Edition::Kalmer => {
                Engine::Default(Enhancer::new(sample_rate_hz, channels, &settings)?.into())
            }
            Edition::Lab => Engine::Lab(Lab::new(sample_rate_hz, channels, &settings)?.into()),
        };
        engine.denoiser().set_profile(profile);
        let latency_samples = engine.denoiser().latency_samples();
        let tap = Tap::new(StreamFormat { sample_rate_hz, channels, latency_samples });
        Ok(Self { engine, tap, settings, latency_samples })
    }

    pub fn latency_samples(&self) -> u32 {
        self.latency_samples as u32
    }

    pub fn reset(&mut self) {
        self.engine.denoiser().reset();
        self.tap.skip();
    }

    /// Passes on what the host or the editor has changed.
    pub fn follow(&mut self, parameters: &Parameters, profile: &mut ProfileReader) {
        if let (Engine::Lab(lab), Some(controls)) = (&mut self.engine, &parameters.lab) {
            lab.set_method(parameters.method(), controls.qmf());
        }
        let settings = parameters.controls.settings();
        if settings != self.settings {
            self.settings = settings;
            self.engine.denoiser().set_settings(&settings);
        }
        if profile.updated() {
            self.engine.denoiser().set_profile(profile.read().as_ref());
        }
    }

    pub fn process(&mut self, feed: &Feed, block: &mut [&mut [f32]]) -> Result<(), Error> {
        self.tap.process(feed, self.engine.denoiser(), block)
    }
}
