//! The papers' methods as published, and the [`Lab`] that plays them beside the default engine.
//!
//! docs/papers.md lists every departure from the printed algorithms, with its reason.

mod adaptive_gain;
mod augmented;
mod bridge;
mod fade;
mod frames;
mod lab;
mod method;
mod pauses;
mod player;
mod qmf;
mod roy;
mod tracker;

pub use lab::Lab;
pub use method::{Method, QmfBands, QmfNoiseModel, QmfOptions};
