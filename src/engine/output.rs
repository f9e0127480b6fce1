//! The last stage: a gain, since rebuilt peaks need room.

use super::Settings;
use super::gain::Gain;
use crate::dsp::units::db_to_amplitude;

pub struct Output(Gain);

#[derive(Clone, Copy)]
pub struct OutputSettings {
    amplitude: f32,
}

/// Listen plays what is taken out at its own level, and Bypass the input at its own.
impl From<&Settings> for OutputSettings {
    fn from(&Settings { gain_db, removed, bypass, .. }: &Settings) -> Self {
        Self { amplitude: if removed || bypass { 1.0 } else { db_to_amplitude(gain_db) } }
    }
}

impl Output {
    pub fn new(sample_rate_hz: u32, settings: OutputSettings) -> Self {
        Self(Gain::new(sample_rate_hz, settings.amplitude))
    }

    pub fn set_settings(&mut self, settings: OutputSettings) {
        self.0.set(settings.amplitude);
    }

    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// The block's channels must be of one length.
    pub fn apply(&mut self, block: &mut [&mut [f32]]) {
        block.iter_mut().for_each(|samples| self.0.scale(samples));
        self.0.advance(block.first().map_or(0, |samples| samples.len()));
    }
}
