//! What a caller sees of any denoiser: the stream, its controls and its errors.

#[doc(hidden)]
pub mod controls;
mod denoiser;
mod error;
mod preset;
mod settings;

pub use controls::Control;
pub use denoiser::{Denoiser, Sealed};
pub use error::{Error, check_block, check_format};
pub use preset::Preset;
pub use settings::{NoiseSource, Settings};
