//! Reading. Symphonia reads the compressed formats. WAV and AIFF are parsed here, because it has
//! no RIFX, RF64, odd depths or unfinished headers, and does not hand over the other chunks.

mod adpcm;
mod aiff;
mod chunked;
mod chunks;
mod codec;
mod compressed;
mod fields;
mod mp4;
mod source;
mod surround_vorbis;
mod trim;
mod wav;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, ensure};
use flac_codec::metadata::BlockList;
use symphonia::core::io::{MediaSource, ReadOnlySource};

use super::{Chunk, Container, Format, is_standard_stream};
use chunks::Dialect;
use source::Source;

/// Enough of the start of a file to tell its kind.
const SIGNATURE_BYTES: usize = 12;
/// About how many samples one read gives: few enough to stay in the processor's cache.
const BLOCK_SAMPLES: usize = 8192;
const WAY_OUT: &str = "convert it to WAV or FLAC with another program";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    /// This many frames will come.
    Exact(u64),
    /// A header promises this many frames.
    Claimed(u64),
    Unknown,
}

/// What a file holds besides its samples.
#[derive(Default)]
struct Notes {
    metadata: Vec<Chunk>,
    flac_blocks: Option<BlockList>,
    warnings: Vec<String>,
}

impl Notes {
    fn warn_damaged(&mut self, frames: u64, format: &Format) {
        let seconds = format.seconds(frames);
        self.warnings.push(format!("{seconds:.3} s of it are damaged and are now silence"));
    }

    fn warn_cut_short(&mut self, frames: u64, claimed_frames: u64, format: &Format) {
        let (found_s, claimed_s) = (format.seconds(frames), format.seconds(claimed_frames));
        self.warnings
            .push(format!("it is cut short: only {found_s:.3} s of {claimed_s:.3} s are there"));
    }
}

trait Decoder {
    /// Appends some whole frames, perhaps none. Returns `false`, with none, at the end.
    fn decode(&mut self, samples: &mut Vec<f64>, notes: &mut Notes) -> Result<bool>;
}

/// An open audio file of any kind, told by its content. Errors leave the name to the caller.
pub struct Reader {
    format: Format,
    length: Length,
    container: Option<Container>,
    notes: Notes,
    decoder: Box<dyn Decoder>,
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            ensure!(!io::stdin().is_terminal(), "it is a terminal; pipe audio in or name a file");
            return Self::new(Box::new(ReadOnlySource::new(io::stdin())));
        }
        ensure!(!path.is_dir(), "it is a folder; name a file in it");
        Self::new(Box::new(File::open(path)?))
    }

    pub fn new(bytes: Box<dyn MediaSource>) -> Result<Self> {
        let mut source = Source::new(bytes);
        let signature = source.peek(SIGNATURE_BYTES)?;
        ensure!(!signature.is_empty(), "it is empty, without even a header");
        match Dialect::from_signature(signature) {
            Some(dialect) => chunked::open(source, dialect),
            None => compressed::open(source),
        }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// How many frames to expect. A damaged or compressed file may hold more or fewer.
    pub fn expected_frames(&self) -> Option<u64> {
        match self.length {
            Length::Exact(frames) | Length::Claimed(frames) => Some(frames),
            Length::Unknown => None,
        }
    }

    /// The file's own kind, if that can be written.
    pub fn container(&self) -> Option<Container> {
        self.container
    }

    /// Replaces `samples` with the next frames, interleaved. Returns `false` when none are left.
    pub fn read(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        samples.clear();
        while samples.len() < BLOCK_SAMPLES / 2 && self.decoder.decode(samples, &mut self.notes)? {}
        Ok(!samples.is_empty())
    }

    /// What was wrong with the file. The list is complete once all has been read.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    pub(super) fn length(&self) -> Length {
        self.length
    }

    /// From a pipe, chunks that follow the audio join the list once all has been read.
    pub(super) fn metadata(&self) -> &[Chunk] {
        &self.notes.metadata
    }

    pub(super) fn flac_blocks(&self) -> Option<&BlockList> {
        self.notes.flac_blocks.as_ref()
    }
}

/// Whether the file starts as audio files do.
pub fn looks_like_audio(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let mut source = Source::new(Box::new(file));
    source.peek(SIGNATURE_BYTES).is_ok_and(|signature| {
        Dialect::from_signature(signature).is_some() || compressed::has_signature(signature)
    })
}
