//! Reads the sound of audio and video files, and writes it back with all else that they hold.
//!
//! An [`Input`] gives one track as interleaved `f64`, with full scale at 1. An [`Output`] takes as
//! many samples, and keeps the input's format, tags and other tracks as far as its [`Target`]
//! allows. WAV, AIFF, FLAC, MP3, Ogg Vorbis and M4A are read here, and the first three are written
//! here. The rest goes through the user's FFmpeg.
//!
//! ```no_run
//! use std::path::Path;
//!
//! use kalmer_media::{Input, Output, OutputOptions, Target};
//!
//! let (from, to) = (Path::new("talk.mp4"), Path::new("quieter.mp4"));
//! let mut input = Input::open(from, None)?;
//! let target = Target::from_extension(to).unwrap_or(Target::WAV);
//! let mut output = Output::create(to, target, OutputOptions::default(), &mut input)?;
//! let mut samples = Vec::new();
//! while input.read(&mut samples)? {
//!     samples.iter_mut().for_each(|sample| *sample *= 0.5);
//!     output.write(&mut samples)?;
//! }
//! input.warnings().for_each(|warning| eprintln!("talk.mp4: {warning}"));
//! let losses = output.finish(input)?.commit()?;
//! losses.iter().for_each(|warning| eprintln!("quieter.mp4: {warning}"));
//! # anyhow::Ok(())
//! ```
//!
//! Errors and warnings are sentences for the user of a command line, and leave the file's name to
//! the caller. Once a file is created or FFmpeg is started, `SIGINT` and `SIGTERM` are caught: they
//! end FFmpeg and remove unfinished files, and then end the process.

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]

mod audio;
mod ffmpeg;
mod input;
mod interrupt;
mod output;
mod paths;
mod pending_file;
mod target;

pub use audio::Format;
pub use audio::read::looks_like_media;
pub use ffmpeg::parse_kbps;
pub use input::Input;
pub use output::{Finished, Output, OutputOptions};
pub use paths::{extension, is_standard_stream, is_stream, resolve};
pub use pending_file::PendingFile;
pub use target::Target;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use symphonia::core::io::{MediaSource, ReadOnlySource};

    pub use crate::audio::read::{Scope, open_source};
    pub use crate::audio::{Container, FlacTags, Sink, Writer};
}
