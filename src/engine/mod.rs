//! The default engine, and the streaming interface that it shares with the papers' methods.

mod denoiser;
mod error;
pub(crate) mod mix;
mod settings;

pub use denoiser::Denoiser;
pub use error::Error;
pub(crate) use error::check_format;
pub use settings::{NoiseSource, Settings};
