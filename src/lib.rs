//! A real-time voice denoiser built on a subband Kalman filter.

#![warn(missing_docs)]

mod dsp;
mod engine;

pub use engine::{Denoiser, Error, NoiseSource, Settings};
