//! The `kalmer` program, run as a user runs it.

mod batch;
mod completions;
mod denoise;
mod folder;
mod formats;
mod metadata;
mod methods;
mod profiles;
mod recovery;
mod reference;
mod riff;
mod safety;
#[path = "../support/mod.rs"]
mod support;
