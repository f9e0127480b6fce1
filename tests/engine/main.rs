//! The default engine, through the library's public API.

mod hum;
mod modes;
mod neural;
mod noise;
mod profile;
mod stereo;
mod stream;
#[path = "../support/mod.rs"]
mod support;
mod voice;

#[global_allocator]
static ALLOCATOR: support::allocations::Counting = support::allocations::Counting;
