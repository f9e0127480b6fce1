//! The default engine, and the streaming interface that it shares with the papers' methods.
//!
//! Each step has a folder: `bands`, `analysis`, `noise`, `speech`, `smoother` and `mix`. `hop` runs
//! them in order, and docs/how-it-works.md explains them.

mod analysis;
mod bands;
mod enhancer;
mod grid;
mod hop;
mod hum;
mod interface;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
pub(crate) mod mix;
mod noise;
mod smoother;
mod speech;

pub use enhancer::Enhancer;
pub use hum::Tones;
pub use interface::{Denoiser, Error, NoiseSource, Preset, Settings};
pub(crate) use interface::{Sealed, check_block, check_format};
pub(crate) use limits::CHANNEL_COUNTS;
pub use noise::profile::{NoiseProfile, ProfileError, ProfileLearner};
