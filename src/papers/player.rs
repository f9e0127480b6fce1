//! Any one of the papers' methods, from input to mix, at a latency that is the same for all.

use super::adaptive_gain::AdaptiveGain;
use super::augmented::Augmented;
use super::bridge::{Bridge, COPY_RATE_HZ};
use super::frames::{Algorithm, Frames, Stream};
use super::qmf::Qmf;
use super::roy::{Iterative, Wavelet};
use super::tracker::Tracker;
use super::{Method, QmfOptions};
use crate::dsp::units::power_to_db;
use crate::engine::check_block;
use crate::engine::mix::{Mix, Parts};
use crate::engine::output::Output;
use crate::engine::sample::usable;
use crate::{Error, Settings};

pub struct Player {
    methods: Methods,
    method: Method,
    /// Only for rates above the copy's.
    bridge: Option<Bridge>,
    mix: Mix,
    output: Output,
    settings: Settings,
    /// One sample of every channel.
    samples: Vec<f32>,
}

struct Methods {
    iterative: Frames<Iterative>,
    wavelet: Frames<Wavelet>,
    qmf: Frames<Qmf>,
    augmented: Frames<Augmented>,
    tracker: Frames<Tracker>,
    adaptive_gain: Frames<AdaptiveGain>,
}

impl Methods {
    fn stream(&mut self, method: Method) -> &mut dyn Stream {
        match method {
            // The Lab gives `Subband` to its enhancer, and leaves the players idle.
            Method::Subband | Method::SinglePass | Method::Iterative => &mut self.iterative,
            Method::Wavelet => &mut self.wavelet,
            Method::Qmf => &mut self.qmf,
            Method::Augmented => &mut self.augmented,
            Method::Tracker => &mut self.tracker,
            Method::AdaptiveGain => &mut self.adaptive_gain,
        }
    }
}

impl Player {
    /// The format and the settings, here and in `set_settings`, must be in range.
    pub fn new(sample_rate_hz: u32, channels: usize, settings: &Settings) -> Self {
        let rate_hz = sample_rate_hz.min(COPY_RATE_HZ);
        let wavelet = Wavelet::new(rate_hz);
        let latency = wavelet.frame_samples() + wavelet.delay_samples(); // the longest of all
        let bridge =
            (sample_rate_hz > rate_hz).then(|| Bridge::new(sample_rate_hz, channels, latency));
        let full_latency = bridge.as_ref().map_or(latency, Bridge::latency_samples);
        Self {
            methods: Methods {
                iterative: Frames::new(Iterative::new(rate_hz), channels, latency),
                wavelet: Frames::new(wavelet, channels, latency),
                qmf: Frames::new(Qmf::new(rate_hz), channels, latency),
                augmented: Frames::new(Augmented::new(rate_hz), channels, latency),
                tracker: Frames::new(Tracker::new(rate_hz), channels, latency),
                adaptive_gain: Frames::new(AdaptiveGain::new(rate_hz), channels, latency),
            },
            method: Method::SinglePass,
            bridge,
            mix: Mix::new(sample_rate_hz, channels, full_latency, settings.into()),
            output: Output::new(sample_rate_hz, settings.into()),
            settings: *settings,
            samples: vec![0.0; channels],
        }
    }

    /// Forgets the audio heard so far, and changes to `method`.
    pub fn start(&mut self, method: Method, qmf: QmfOptions) {
        self.method = method;
        self.methods.qmf.algorithm.set_options(qmf);
        self.methods.stream(method).reset();
        self.bridge.iter_mut().for_each(Bridge::reset);
        self.mix.reset();
        self.output.reset();
    }

    pub fn latency_samples(&self) -> usize {
        self.mix.latency_samples()
    }

    pub fn set_settings(&mut self, settings: &Settings) {
        self.settings = *settings;
        self.mix.set_settings(settings.into());
        self.output.set_settings(settings.into());
    }

    pub fn process(&mut self, block: &mut [&mut [f32]]) -> Result<(), Error> {
        let mut settings = self.settings;
        if self.method == Method::SinglePass {
            settings.iterations = 1;
        }
        let (stream, samples) = (self.methods.stream(self.method), &mut self.samples);
        for n in 0..check_block(block, samples.len())? {
            samples.iter_mut().zip(&*block).for_each(|(sample, all)| *sample = usable(all[n]));
            match &mut self.bridge {
                Some(bridge) => bridge.exchange(samples, stream, &settings),
                None => stream.exchange(samples, &settings),
            }
            for (channel, (all, speech)) in block.iter_mut().zip(samples.chunks(1)).enumerate() {
                self.mix.blend(channel, &mut all[n..=n], Parts { speech, ..Parts::default() });
            }
            self.mix.advance(1);
        }
        self.output.apply(block);
        Ok(())
    }

    pub fn noise_density_db(&self, hz: f32) -> Option<f32> {
        let Frames { algorithm, models, .. } = &self.methods.tracker;
        let density =
            (self.method == Method::Tracker).then(|| algorithm.noise_density(&models[0], hz));
        Some(power_to_db(density?? as f32) + self.settings.sensitivity_db)
    }

    pub fn split_hz(&self) -> Option<f32> {
        let Frames { algorithm, models, .. } = &self.methods.wavelet;
        (self.method == Method::Wavelet).then(|| algorithm.split_hz(&models[0]))
    }
}
