//! The default engine, and the streaming interface that it shares with the papers' methods.
//!
//! `hop` runs the steps in order; docs/how-it-works.md explains them.

mod analysis;
mod band_fit;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod denoiser;
mod enhancer;
mod error;
mod floor;
mod grid;
mod hop;
pub(crate) mod mix;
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
pub use enhancer::Enhancer;
pub use error::Error;
pub(crate) use error::{CHANNEL_COUNTS, check_block, check_format};
pub use preset::Preset;
pub use profile::{NoiseProfile, ProfileError, ProfileLearner};
pub use settings::{NoiseSource, Settings};
