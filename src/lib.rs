//! A real-time voice denoiser built on a subband Kalman filter.
//!
//! With `default-features = false` this is the engine alone, with no plugin, window or file code.
//! Make an [`Enhancer`], and use it through the [`Denoiser`] trait:
//!
//! ```
//! use kalmer::{Denoiser, Enhancer, Settings};
//!
//! let mut settings = Settings::default();
//! settings.reduction_db = 12.0;
//! let mut enhancer = Enhancer::new(48_000, 2, &settings)?;
//!
//! // Live: blocks of any size, cleaned in place and 20 ms late. This never allocates.
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
//! enhancer.process(&mut [&mut left, &mut right])?;
//! assert_eq!(enhancer.latency_samples(), 960);
//!
//! // A whole recording, with the latency removed.
//! let (mut left, mut right) = (vec![0.0; 96_000], vec![0.0; 96_000]);
//! enhancer.process_clip(&mut [&mut left, &mut right])?;
//! # Ok::<(), kalmer::Error>(())
//! ```

#![deny(unsafe_code)]
#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod dsp;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
#[cfg(any(feature = "standalone", all(test, feature = "plugin")))]
mod live;
mod papers;
#[cfg(feature = "plugin")]
mod params;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(any(feature = "cli", feature = "plugin"))]
#[doc(hidden)]
pub mod presets;

#[doc(hidden)]
pub use engine::controls;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use engine::internals;
pub use engine::{
    Control, Denoiser, Enhancer, Error, Microphones, NoiseProfile, NoiseSource, Others, Preset,
    ProfileError, ProfileLearner, Repairs, Settings, Tones,
};
#[cfg(feature = "standalone")]
#[doc(hidden)]
pub use live::run_live;
pub use papers::{Lab, Method, QmfBands, QmfNoiseModel, QmfOptions};
