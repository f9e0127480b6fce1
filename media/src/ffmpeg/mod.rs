//! The user's FFmpeg, run as a separate program for the containers and codecs that are not ours.
//! Audio passes to and from it as WAV, through pipes.

mod codecs;
mod containers;
mod decode;
mod encode;
mod jumps;
mod layouts;
mod listing;
mod muxing;
mod other_tracks;
mod probe;
mod process;
mod read_back;
mod stream;
mod tags;
mod timing;

pub use codecs::parse_kbps;
pub use containers::Container;
pub use decode::decode;
pub use encode::Encoder;
pub use probe::Source;
pub use process::{Failure, NotInstalled, is_installed};
pub use tags::Tags;
