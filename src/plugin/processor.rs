//! An active plugin's audio thread. Only `new` allocates.

use std::sync::Arc;

use crate::engine::sample::playable;
use crate::params::feed::{Feed, StreamFormat, Tap};
use crate::params::{Edition, Parameters, ProfileReader};
use crate::{Denoiser, Enhancer, Error, Lab, Settings};

enum Engine {
    Default(Box<Enhancer>),
    Lab(Box<Lab>),
}

impl Engine {
    fn new(
        edition: Edition,
        rate_hz: u32,
        [channels, sidechain]: [usize; 2],
    ) -> Result<Self, Error> {
        let settings = &Settings::default();
        let enhancer = match edition {
            Edition::Kalmer => Enhancer::new(rate_hz, channels, settings)?,
            Edition::Lab => return Ok(Self::Lab(Lab::new(rate_hz, channels, settings)?.into())),
            Edition::Live => Enhancer::low_latency(rate_hz, channels, settings)?,
        };
        Ok(Self::Default(enhancer.with_sidechain(sidechain)?.into()))
    }

    fn denoiser(&mut self) -> &mut dyn Denoiser {
        match self {
            Self::Default(enhancer) => &mut **enhancer,
            Self::Lab(lab) => &mut **lab,
        }
    }
}

pub struct Processor {
    parameters: Arc<Parameters>,
    feed: Arc<Feed>,
    /// There is none at a rate that cannot be cleaned. The input then passes, with no latency.
    engine: Option<Engine>,
    tap: Tap,
    settings: Settings,
    latency_samples: usize,
}

impl Processor {
    pub fn new(
        parameters: Arc<Parameters>,
        feed: Arc<Feed>,
        sample_rate_hz: u32,
        [channels, sidechain_channels]: [usize; 2],
        profile: &mut ProfileReader,
    ) -> Self {
        let engine =
            Engine::new(parameters.edition, sample_rate_hz, [channels, sidechain_channels]);
        *parameters.obstacle.lock() = engine.as_ref().err().copied();
        let mut engine = engine.ok();
        let latency_samples = engine.as_mut().map_or(0, |engine| {
            engine.denoiser().set_profile(profile.read().as_ref());
            engine.denoiser().latency_samples()
        });
        let tap = Tap::new(StreamFormat { sample_rate_hz, channels, latency_samples });
        Self { parameters, feed, engine, tap, settings: Settings::default(), latency_samples }
    }

    pub fn latency_samples(&self) -> u32 {
        self.latency_samples as u32
    }

    pub fn reset(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.denoiser().reset();
        }
        self.tap.skip();
    }

    pub fn process(
        &mut self,
        profile: &mut ProfileReader,
        block: &mut [&mut [f32]],
        sidechain: &[&[f32]],
    ) -> Result<(), Error> {
        // Loading state tells the plugin nothing, so it looks for news in every block.
        self.follow(profile);
        let Some(engine) = &mut self.engine else {
            let samples = block.iter_mut().flat_map(|channel| channel.iter_mut());
            samples.for_each(|sample| *sample = playable(*sample));
            return Ok(());
        };
        self.tap.process(&self.feed, engine.denoiser(), block, sidechain)
    }

    /// Passes on what the host or the editor has changed.
    fn follow(&mut self, profile: &mut ProfileReader) {
        let Some(engine) = &mut self.engine else { return };
        if let (Engine::Lab(lab), Some(controls)) = (&mut *engine, &self.parameters.lab) {
            lab.set_method(self.parameters.method(), controls.qmf());
        }
        let settings = self.parameters.controls.settings();
        if settings != self.settings {
            self.settings = settings;
            engine.denoiser().set_settings(&settings);
        }
        if profile.updated() {
            engine.denoiser().set_profile(profile.read().as_ref());
        }
    }
}
