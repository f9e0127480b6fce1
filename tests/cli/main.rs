//! The `kalmer` program, run as a user runs it.

mod batch;
mod denoise;
mod formats;
mod metadata;
mod methods;
mod profiles;
mod recovery;
mod reference;
mod riff;
mod safety;
mod support;
