//! The `kalmer` program, run as a user runs it.

mod batch;
#[cfg(unix)]
mod children;
mod completions;
#[path = "../support/data.rs"]
mod data;
mod denoise;
mod episodes;
mod ffmpeg;
mod folder;
mod foreign;
mod formats;
mod metadata;
mod methods;
mod presets;
mod profiles;
mod recovery;
mod reference;
mod riff;
mod safety;
#[path = "../support/mod.rs"]
mod support;
mod together;
mod video;
