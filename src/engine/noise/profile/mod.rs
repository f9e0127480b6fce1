//! A learned noise spectrum, in hertz and decibels so that it fits any sample rate.

pub mod json;
mod learner;

use serde::{Deserialize, Serialize};

pub use learner::ProfileLearner;

use crate::dsp::units::{db_to_power, power_to_db};
use crate::engine::hum::RoomTones;

const SHORTEST_SECTION_S: f32 = 0.5;
/// Where a profile ends at the latest. The tracker serves above its end.
const MAX_TOP_HZ: f32 = 96_000.0;
/// The level of a channel that held only digital silence.
const SILENT_DB: f32 = -300.0;

/// Why a profile could not be learned or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    /// The section held only silence.
    #[error("the section is silent; choose one where the room's noise can be heard")]
    Silent,
    /// The section held this many seconds of sound, which is too few.
    #[error("the section holds only {:.2} s of sound; give it at least {SHORTEST_SECTION_S} s of room tone", (.0 * 100.0).floor() / 100.0)]
    TooShort(f32),
    /// The file is in this version of the format, which a later release wrote.
    #[error(
        "it is a version {0} profile, from a newer Kalmer; update Kalmer or learn the profile again"
    )]
    Newer(u64),
    /// The file is not a whole profile, for this reason.
    #[error("{0}; choose a profile that Kalmer saved, or learn it again")]
    Damaged(String),
    /// The file could not be read.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The spectrum of a room's noise and the steady tones in it, from a [`ProfileLearner`] or a file.
///
/// With serde it takes the same versioned form as [`to_json`](Self::to_json) writes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "json::Stored", try_from = "json::Stored")]
pub struct NoiseProfile {
    seconds: f32,
    step_hz: f32,
    /// For each channel, the density at 0 Hz and every step above, in dB of power per hertz.
    density_db: Vec<Vec<f32>>,
    tones: RoomTones,
}

impl NoiseProfile {
    /// How much sound it was learned from.
    pub fn seconds(&self) -> f32 {
        self.seconds
    }

    /// The noise's total level, in dB of full scale.
    pub fn level_db(&self) -> f32 {
        let density = |step| self.density(0, 1, step as f32 * self.step_hz);
        power_to_db((0..self.steps()).map(density).sum::<f32>() * self.step_hz)
    }

    /// Adds another section, weighted by its length. The two may differ in rate and channels.
    pub fn add(&mut self, section: &Self) {
        let seconds = self.seconds + section.seconds;
        let top_hz = self.top_hz().max(section.top_hz());
        let step_hz = self.step_hz.max(section.step_hz);
        let channels = self.density_db.len().max(section.density_db.len());
        let level_db = |channel, hz| {
            let (mut energy, mut weight) = (0.0, 0.0);
            for part in [&*self, section].into_iter().filter(|part| hz <= part.top_hz()) {
                energy += part.density(channel, channels, hz) * part.seconds;
                weight += part.seconds;
            }
            stored_db(energy / weight)
        };
        let frequencies =
            (0..=(top_hz / step_hz) as usize).map(|step| top_hz.min(step as f32 * step_hz));
        let density_db = (0..channels)
            .map(|channel| frequencies.clone().map(|hz| level_db(channel, hz)).collect());
        self.density_db = density_db.collect();
        (self.seconds, self.step_hz) = (seconds, step_hz);
        self.tones.add(&section.tones);
    }

    pub(crate) fn tones(&self) -> &RoomTones {
        &self.tones
    }

    fn steps(&self) -> usize {
        self.density_db[0].len()
    }

    pub(crate) fn top_hz(&self) -> f32 {
        (self.steps() - 1) as f32 * self.step_hz
    }

    /// The power per hertz for one of `channels` channels. If the profile has another number, each
    /// gets the mean of those that are not silent.
    pub(crate) fn density(&self, channel: usize, channels: usize, hz: f32) -> f32 {
        let position = hz.min(self.top_hz()) / self.step_hz;
        let below = (position as usize).min(self.steps() - 2);
        let density = |levels: &Vec<f32>| {
            let [low, high] = [levels[below], levels[below + 1]].map(db_to_power);
            low + (high - low) * (position - below as f32).min(1.0)
        };
        if channels == self.density_db.len() {
            return density(&self.density_db[channel]);
        }
        let sounding = self.density_db.iter().filter(|levels| levels[below] > SILENT_DB);
        sounding.clone().map(density).sum::<f32>() / sounding.count().max(1) as f32
    }
}

/// Rounded to what can matter, which keeps files short.
fn stored_db(density: f32) -> f32 {
    (power_to_db(density).clamp(SILENT_DB, -SILENT_DB) * 100.0).round() / 100.0
}
