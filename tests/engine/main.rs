//! The default engine, through the library's public API.

mod bleed;
mod faults;
mod hum;
mod hum_edited;
mod modes;
mod neural;
mod noise;
mod offset;
mod profile;
mod repair;
mod reverb;
mod stereo;
mod stream;
#[path = "../support/mod.rs"]
mod support;
mod voice;

#[global_allocator]
static ALLOCATOR: support::allocations::Counting = support::allocations::Counting;
