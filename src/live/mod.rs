//! `kalmer-live`: Kalmer Live as an application between a microphone and an output.
//!
//! The parts that need no sound system are tested without the `standalone` feature too.

#![cfg_attr(not(feature = "standalone"), allow(dead_code))]

mod backends;
mod bridge;
#[cfg(feature = "standalone")]
mod chain;
#[cfg(feature = "standalone")]
mod flags;
#[cfg(feature = "standalone")]
mod jack_client;
mod keeper;
mod memory;
#[cfg(feature = "standalone")]
mod native;
mod pace;
mod period;
mod port_names;
#[cfg(feature = "standalone")]
mod program;
mod setup;
mod wrapper;

#[cfg(feature = "standalone")]
pub use program::run_live;
