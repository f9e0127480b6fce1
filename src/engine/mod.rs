//! The default engine, and the streaming interface that it shares with the papers' methods.
//!
//! `hop` runs the steps in order; docs/how-it-works.md explains them.

mod analysis;
mod band_fit;
mod denoiser;
mod enhancer;
mod error;
mod floor;
mod grid;
mod group;
mod hop;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
pub(crate) mod mix;
mod neural;
mod noise;
mod opening;
mod pitch;
mod preset;
mod prior;
mod profile;
mod settings;
mod split;
mod tracker;
mod voicing;

pub use denoiser::Denoiser;
pub(crate) use denoiser::Sealed;
pub use enhancer::Enhancer;
pub use error::Error;
pub(crate) use error::{check_block, check_format};
pub(crate) use limits::CHANNEL_COUNTS;
pub use preset::Preset;
pub use profile::{NoiseProfile, ProfileError, ProfileLearner};
pub use settings::{NoiseSource, Settings};
