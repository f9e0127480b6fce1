//! Reading. Symphonia reads the compressed formats. WAV and AIFF are parsed here, because it has
//! no RIFX, RF64, odd depths or unfinished headers, and does not hand over the other chunks.
//! What neither is sure to read rightly is turned down as [`Foreign`].

mod adpcm;
mod aiff;
mod appended;
mod chunked;
mod chunks;
mod codec;
mod compressed;
mod fields;
mod flac;
mod foreign;
mod he_aac;
mod mp4;
mod packets;
mod packing;
mod reader;
mod sieve;
mod signature;
mod source;
mod surround_vorbis;
mod tracks;
mod trailer;
mod trim;
mod wav;

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use anyhow::{Result, ensure};
use symphonia::core::io::{MediaSource, ReadOnlySource};

use crate::paths::{extension, is_standard_stream};
use foreign::foreign;
pub use foreign::{Foreign, Scope};
pub use mp4::unread_bytes_of_mp4;
pub use reader::{BLOCK_SAMPLES, Decoder, Length, Notes, Reader};
use signature::{Kind, SIGNATURE_BYTES};
use source::Source;
pub use tracks::{check_track, list_tracks};

/// With one of these a file is searched for frames even if it starts with something else, as the
/// recording of a broadcast does.
const SEARCHED_EXTENSIONS: [&str; 9] =
    ["", "mp3", "mp2", "mpga", "aac", "ogg", "oga", "flac", "wav"];

/// Opens a file, or standard input for `-`, by its content. Tracks count from 0.
pub fn open(path: &Path, track: usize, scope: Scope) -> Result<Reader> {
    if is_standard_stream(path) {
        ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe audio in or name a file");
        return open_source(Box::new(ReadOnlySource::new(io::stdin())), track, scope, true);
    }
    ensure!(!path.is_dir(), "it is a folder; name a file in it");
    let may_search = SEARCHED_EXTENSIONS.contains(&extension(path).as_str());
    open_source(Box::new(File::open(path)?), track, scope, may_search)
}

/// Opens the first track of what a pipe carries.
pub fn open_stream(stream: impl Read + Send + Sync + 'static) -> Result<Reader> {
    open_source(Box::new(ReadOnlySource::new(stream)), 0, Scope::All, false)
}

pub fn open_source(
    bytes: Box<dyn MediaSource>,
    track: usize,
    scope: Scope,
    may_search: bool,
) -> Result<Reader> {
    let mut source = Source::new(bytes);
    let signature = source.peek(SIGNATURE_BYTES)?;
    ensure!(!signature.is_empty(), "it is empty, without even a header");
    match Kind::of(signature) {
        Kind::Chunked(dialect) => {
            check_track(&[], track)?;
            chunked::open(source, dialect)
        }
        Kind::Foreign(name) => Err(foreign(format_args!("it is {name}"))),
        Kind::Unknown if !may_search => Err(foreign(compressed::UNKNOWN)),
        kind => compressed::open(source, kind, track, scope),
    }
}

/// Whether the file starts as audio or video files do.
pub fn looks_like_media(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let mut source = Source::new(Box::new(file));
    source.peek(SIGNATURE_BYTES).is_ok_and(|signature| Kind::of(signature) != Kind::Unknown)
}
