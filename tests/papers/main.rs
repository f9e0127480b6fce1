//! The papers' methods and the Lab, through the public interface.

mod channels;
mod controls;
mod extremes;
mod minimum_statistics;
mod quality;
mod recordings;
mod rising_noise;
mod streaming;
#[path = "../support/mod.rs"]
mod support;
mod switching;
mod variants;

#[global_allocator]
static ALLOCATOR: support::allocations::Counting = support::allocations::Counting;
