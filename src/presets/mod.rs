//! Users' own presets, as the editor saves them and `--preset` takes them. They are open to this
//! workspace's own programs, and no part of the public API.

mod folder;
mod json;
mod names;
#[cfg(test)]
mod tests;

pub use folder::{Entry, Folder, settings_folder};
pub use names::{NameError, built_in};

use crate::{Method, NoiseProfile, QmfOptions, Settings};

/// Every control but Listen and Bypass, and the profile.
#[derive(Clone, Debug, PartialEq)]
pub struct UserPreset {
    pub settings: Settings,
    pub method: Method,
    pub qmf: QmfOptions,
    pub profile: Option<NoiseProfile>,
}

/// Why a file is not loaded.
#[derive(Debug, thiserror::Error)]
pub enum PresetError {
    #[error("it comes from a newer Kalmer; update Kalmer to use it")]
    Newer,
    #[error("{0}; mend the file, or save the preset again")]
    Damaged(String),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
