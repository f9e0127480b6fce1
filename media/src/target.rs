//! The kinds of file that can be written.

use std::num::NonZero;
use std::path::Path;

use anyhow::{Context, Result};

use crate::audio::Container;
use crate::audio::read::{self, Foreign, Scope};
use crate::ffmpeg::{self, Source};
use crate::input::track_index;

/// A kind of file to write.
#[derive(Clone, Copy)]
pub struct Target(pub(crate) Kind);

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Own(Container),
    Ffmpeg(&'static ffmpeg::Container),
}

impl Target {
    /// The only kind that can go to a pipe.
    pub const WAV: Self = Self(Kind::Own(Container::Wav));

    /// The kind that a name asks for.
    pub fn from_extension(path: &Path) -> Option<Self> {
        let own = Container::from_extension(path).map(Kind::Own);
        own.or_else(|| ffmpeg::Container::from_extension(path).map(Kind::Ffmpeg)).map(Self)
    }

    /// The kind of a file by its content, if that is WAV, AIFF or FLAC.
    pub fn of_plain_file(path: &Path) -> Result<Option<Self>> {
        match read::open(path, 0, Scope::Plain) {
            Err(reason) if reason.is::<Foreign>() => Ok(None),
            reader => Ok(reader?.container().map(Kind::Own).map(Self)),
        }
    }

    /// The kind of any other file, as FFmpeg tells it.
    pub fn of_other_file(path: &Path, track: Option<NonZero<usize>>) -> Result<Self> {
        let source = Source::probe(path, track_index(track))?;
        let family = source.family();
        ffmpeg::Container::of_family(family).map(Kind::Ffmpeg).map(Self).with_context(|| {
            format!("Kalmer does not write {family}; use -o, or leave out --keep-format")
        })
    }

    /// The usual extension of each kind that FFmpeg writes.
    pub fn ffmpeg_extensions() -> impl Iterator<Item = &'static str> {
        ffmpeg::Container::extensions()
    }

    /// All but WAV, AIFF and FLAC do.
    pub fn needs_ffmpeg(self) -> bool {
        matches!(self.0, Kind::Ffmpeg(_))
    }

    /// Whether a bit rate can apply.
    pub fn can_be_lossy(self) -> bool {
        matches!(self.0, Kind::Ffmpeg(container) if container.can_be_lossy())
    }
}
