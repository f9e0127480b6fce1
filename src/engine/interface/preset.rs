//! Starting points for the controls. docs/measurements.md gives the measurements behind them.

use super::Settings;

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
        }
    }

    /// `settings` with this preset's sound. Noise, Hum, Link, Listen and Bypass stay as they are.
    pub fn applied_to(self, settings: &Settings) -> Settings {
        let default = Settings::default();
        let (reduction_db, sensitivity_db, lpc_order, iterations, cmse_threshold_db, robust_gain) =
            match self {
                Self::Podcast => (
                    default.reduction_db,
                    default.sensitivity_db,
                    default.lpc_order,
                    default.iterations,
                    default.cmse_threshold_db,
                    default.robust_gain,
                ),
                Self::Gentle => (9.0, -1.0, 2, 1, 1.0, false),
                Self::HeavyHiss => (26.0, 0.0, 2, 2, 2.0, true),
                Self::NoisyRoom => (22.0, 1.0, 2, 2, 2.0, true),
                Self::Singing => (12.0, -2.0, 2, 1, 1.0, false),
                Self::EchoingRoom => (24.0, 0.0, 2, 2, 2.0, true),
            };
        Settings {
            reduction_db,
            reverb_db: if self == Self::EchoingRoom { 16.0 } else { default.reverb_db },
            sensitivity_db,
            lpc_order,
            iterations,
            cmse_threshold_db,
            robust_gain,
            ..*settings
        }
    }
}
