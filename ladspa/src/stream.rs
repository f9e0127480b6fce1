//! The two engines, and the change from one to the other while the sound runs.

use kalmer::{Denoiser, Enhancer, Error};

use crate::controls::Choices;

const FADE_S: f32 = 0.01;

pub struct Stream {
    /// The usual engine and the one with low latency. Both wait ready, since `run` cannot allocate.
    engines: [Enhancer; 2],
    choices: Choices,
    /// The engine that is heard, which lags the choice while it fades out.
    low_latency: bool,
    has_started: bool,
    fade_samples: usize,
    /// From 0 for silent to `fade_samples` for whole.
    input_level: usize,
    output_level: usize,
}

impl Stream {
    pub fn new(sample_rate_hz: u32, channels: usize) -> Result<Self, Error> {
        let choices = Choices::default();
        let fade_samples = (FADE_S * sample_rate_hz as f32) as usize;
        Ok(Self {
            engines: [
                Enhancer::new(sample_rate_hz, channels, &choices.settings)?,
                Enhancer::low_latency(sample_rate_hz, channels, &choices.settings)?,
            ],
            choices,
            low_latency: choices.low_latency,
            has_started: false,
            fade_samples,
            input_level: fade_samples,
            output_level: fade_samples,
        })
    }

    pub fn reset(&mut self) {
        self.engines.iter_mut().for_each(Denoiser::reset);
        (self.input_level, self.output_level) = (self.fade_samples, self.fade_samples);
        self.has_started = false;
    }

    pub fn choose(&mut self, choices: Choices) {
        if choices.settings != self.choices.settings {
            self.engines.iter_mut().for_each(|engine| engine.set_settings(&choices.settings));
        }
        if !self.has_started {
            self.low_latency = choices.low_latency;
        }
        self.choices = choices;
    }

    pub fn latency_samples(&self) -> usize {
        self.engines[usize::from(self.low_latency)].latency_samples()
    }

    /// Cleans a block that is not empty, and has the stream's channels.
    pub fn process(&mut self, block: &mut [&mut [f32]]) {
        self.has_started = true;
        fade(block, &mut self.input_level, self.fade_samples, self.fade_samples);
        if self.engines[usize::from(self.low_latency)].process(block).is_err() {
            return;
        }
        // The two engines' outputs lie apart in time, so the sound dips between them.
        let is_leaving = self.low_latency != self.choices.low_latency;
        let target = if is_leaving { 0 } else { self.fade_samples };
        fade(block, &mut self.output_level, target, self.fade_samples);
        if is_leaving && self.output_level == 0 {
            self.low_latency = self.choices.low_latency;
            self.engines[usize::from(self.low_latency)].reset();
            (self.input_level, self.output_level) = (0, self.fade_samples);
        }
    }
}

/// Moves `level` a step a sample towards `target`, and scales the block by its share of `whole`.
fn fade(block: &mut [&mut [f32]], level: &mut usize, target: usize, whole: usize) {
    let start = *level;
    if start == whole && target == whole {
        return;
    }
    for channel in block {
        *level = start;
        for sample in channel.iter_mut() {
            *level = target.clamp(level.saturating_sub(1), *level + 1);
            *sample *= *level as f32 / whole as f32;
        }
    }
}
