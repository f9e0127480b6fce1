//! Starting points for the controls. docs/measurements.md gives the measurements behind them.

use super::Settings;
use super::controls::{
    CMSE_THRESHOLD, ControlRow, ITERATIONS, LPC_ORDER, REDUCTION, REVERB, ROBUST_GAIN, SENSITIVITY,
};

/// What every preset sets.
const SOUND: [&ControlRow; 7] =
    [REDUCTION, REVERB, SENSITIVITY, LPC_ORDER, ITERATIONS, CMSE_THRESHOLD, ROBUST_GAIN];

/// A named set of the seven controls that shape the sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// The defaults.
    Podcast,
    /// A light touch, for a good recording.
    Gentle,
    /// For loud, steady noise.
    HeavyHiss,
    /// For noise that swells and shifts.
    NoisyRoom,
    /// For held notes and their tails.
    Singing,
    /// For a bare room that rings.
    EchoingRoom,
    /// For the cleanest sound.
    Studio,
}

impl Preset {
    /// Every preset, in the order of a menu.
    pub const ALL: &[Self] = &[
        Self::Podcast,
        Self::Gentle,
        Self::HeavyHiss,
        Self::NoisyRoom,
        Self::Singing,
        Self::EchoingRoom,
        Self::Studio,
    ];

    /// The value of `--preset`.
    pub fn name(self) -> &'static str {
        self.texts()[0]
    }

    /// The name in a menu.
    pub fn title(self) -> &'static str {
        self.texts()[1]
    }

    /// When to choose it, in one line.
    pub fn summary(self) -> &'static str {
        self.texts()[2]
    }

    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Podcast => ["podcast", "Podcast", "Speech over everyday noise"],
            Self::Gentle => {
                ["gentle", "Gentle", "A good recording: less noise, and the voice untouched"]
            }
            Self::HeavyHiss => {
                ["heavy-hiss", "Heavy hiss", "Loud, steady noise: very quiet pauses"]
            }
            Self::NoisyRoom => [
                "noisy-room",
                "Noisy room",
                "Noise that swells and shifts, at some cost to soft words",
            ],
            Self::Singing => ["singing", "Singing", "Keeps held notes, breaths and quiet tails"],
            Self::EchoingRoom => {
                ["echoing-room", "Echoing room", "A bare room: a drier, nearer voice"]
            }
            Self::Studio => ["studio", "Studio", "The cleanest sound, at some cost to breaths"],
        }
    }

    /// `settings` with this preset's sound. Its other controls stay as they are.
    pub fn applied_to(self, settings: &Settings) -> Settings {
        let mut settings = *settings;
        SOUND.iter().for_each(|row| row.set(&mut settings, row.default_value()));
        self.values().iter().for_each(|&(row, value)| row.set(&mut settings, value));
        settings
    }

    /// Where it differs from the defaults.
    fn values(self) -> &'static [(&'static ControlRow, f32)] {
        match self {
            Self::Podcast => &[],
            Self::Gentle => &[(REDUCTION, 9.0), (SENSITIVITY, -3.0)],
            Self::HeavyHiss => &[(REDUCTION, 26.0)],
            Self::NoisyRoom => &[(REDUCTION, 24.0), (SENSITIVITY, 3.0)],
            Self::Singing => &[(REDUCTION, 12.0), (SENSITIVITY, -6.0)],
            Self::EchoingRoom => &[(REDUCTION, 24.0), (REVERB, 16.0)],
            Self::Studio => &[(REDUCTION, 40.0), (SENSITIVITY, 6.0)],
        }
    }
}
