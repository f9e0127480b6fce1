//! What the benchmark and the trainer need of the engine. No part of the public API.

mod bench;
mod training;

pub use bench::*;
pub use training::*;
