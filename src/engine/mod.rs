//! The default engine, and the streaming interface that it shares with the papers' methods.
//!
//! `enhancer` is the chain: repair, denoise, mix, output. `denoise` runs `hum`, `bands`, `analysis`,
//! `noise`, `speech` and `smoother` in order, and docs/how-it-works.md explains them.

mod analysis;
mod bands;
mod bleed;
mod denoise;
mod enhancer;
mod gain;
mod grid;
mod hum;
mod interface;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod limits;
mod link;
pub(crate) mod mix;
mod noise;
pub(crate) mod output;
mod pairs;
mod repair;
pub(crate) mod sample;
mod smoother;
mod speech;

pub use bleed::{Microphones, Others};
pub use enhancer::Enhancer;
pub use hum::Tones;
pub use interface::{Control, Denoiser, Error, NoiseSource, Preset, Settings, controls};
pub(crate) use interface::{Sealed, check_block, check_format};
pub(crate) use limits::CHANNEL_COUNTS;
#[cfg(any(feature = "cli", feature = "plugin"))]
pub(crate) use noise::profile::json::decode_text;
pub use noise::profile::{NoiseProfile, ProfileError, ProfileLearner};
pub use repair::Repairs;
