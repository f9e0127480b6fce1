//! The sound systems.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "standalone", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Backend {
    /// JACK if it runs and no device is named, else the system's own
    #[default]
    Auto,
    Jack,
    /// Linux
    Alsa,
    /// macOS
    CoreAudio,
    /// Windows
    Wasapi,
    /// No sound
    Dummy,
}

impl Backend {
    /// The system's own.
    pub const NATIVE: Self = if cfg!(windows) {
        Self::Wasapi
    } else if cfg!(target_os = "macos") {
        Self::CoreAudio
    } else {
        Self::Alsa
    };

    pub fn title(self) -> &'static str {
        match self {
            Self::Auto => "Automatic",
            Self::Jack => "JACK",
            Self::Alsa => "ALSA",
            Self::CoreAudio => "Core Audio",
            Self::Wasapi => "WASAPI",
            Self::Dummy => "Dummy",
        }
    }

    /// One of those that the window offers.
    pub fn titled(title: &str) -> Option<Self> {
        [Self::NATIVE, Self::Jack].into_iter().find(|backend| backend.title() == title)
    }
}
