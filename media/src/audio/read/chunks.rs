//! The walk over the chunks of a WAV or AIFF file.

use anyhow::{Result, ensure};

use super::fields::Fields;
use super::reader::Notes;
use super::source::Source;
use super::wav;
use crate::audio::{ByteOrder, Chunk, Container, gain_tags};

/// The name, the size and the kind of the chunk that holds all others.
const FORM_BYTES: usize = 12;
pub const HEADER_BYTES: usize = 8;
pub const MAX_METADATA_MIB: u64 = 16;
const MAX_METADATA_CHUNKS: usize = 1024;
/// No more of a chunk that describes the format is needed.
const DESCRIPTION_BYTES: usize = 64;
/// Padding, and chunks whose content no longer holds once the samples change.
const DROPPED: [&[u8; 4]; 15] = [
    b"JUNK", b"junk", b"PAD ", b"FLLR", b"Fake", b"FVER", b"fact", b"PEAK", b"levl", b"MD5 ",
    b"ovwf", b"data", b"SSND", b"hash", b"rgad",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// RF64 and BW64 too.
    Riff,
    Rifx,
    Aiff,
    Aifc,
}

impl Dialect {
    pub fn from_signature(signature: &[u8]) -> Option<Self> {
        match (signature.get(..4)?, signature.get(8..FORM_BYTES)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Some(Self::Riff),
            (b"RIFX", b"WAVE") => Some(Self::Rifx),
            (b"FORM", b"AIFF") => Some(Self::Aiff),
            (b"FORM", b"AIFC") => Some(Self::Aifc),
            _ => None,
        }
    }

    pub fn container(self) -> Container {
        match self {
            Self::Riff | Self::Rifx => Container::Wav,
            Self::Aiff | Self::Aifc => Container::Aiff,
        }
    }

    pub fn fields(self, bytes: &[u8]) -> Fields<'_> {
        Fields { bytes, order: if self == Self::Riff { ByteOrder::Little } else { ByteOrder::Big } }
    }
}

pub struct Chunks {
    pub source: Source,
    pub dialect: Dialect,
    /// The start of the `fmt ` or `COMM` chunk, once it has been passed.
    pub description: Option<Vec<u8>>,
    /// Where the file's own size says that it ends, or 0 if that is left open.
    pub form_end: u64,
    /// The size of the audio according to an RF64 file's `ds64` chunk.
    long_audio_bytes: Option<u64>,
}

impl Chunks {
    pub fn new(mut source: Source, dialect: Dialect) -> Result<Self> {
        let form_end = match dialect.fields(source.peek(FORM_BYTES)?).u32(4)? {
            u32::MAX => 0,
            size => HEADER_BYTES as u64 + u64::from(size),
        };
        source.skip(FORM_BYTES as u64)?;
        Ok(Self { source, dialect, description: None, form_end, long_audio_bytes: None })
    }

    /// Walks to the first byte of audio. Returns how many there are, if the header knows.
    pub fn find_audio(&mut self, notes: &mut Notes) -> Result<Option<u64>> {
        while let Some((id, size)) = self.next_header()? {
            match &id {
                b"data" => return Ok(self.audio_bytes(size)),
                b"SSND" => {
                    let offset = self.dialect.fields(self.source.peek(4)?).u32(0)?;
                    let preamble = 8 + u64::from(offset);
                    self.source.skip(preamble)?;
                    return Ok(self.audio_bytes(size).map(|size| size.saturating_sub(preamble)));
                }
                _ => self.take_in(id, size, notes)?,
            }
        }
        // An AIFF file of no frames may leave the chunk out.
        let frames = self.description.as_ref().and_then(|description| description.get(2..6));
        ensure!(
            self.dialect.container() == Container::Aiff && frames == Some(&[0; 4]),
            "it is damaged or cut short before any audio; copy or export it again"
        );
        Ok(Some(0))
    }

    fn audio_bytes(&self, size: u32) -> Option<u64> {
        let is_there = self.source.remaining().is_some_and(|left| left >= size.into());
        match (size, self.long_audio_bytes) {
            (u32::MAX, Some(long)) => (long < i64::MAX as u64).then_some(long),
            // What FFmpeg, SoX and arecord write when they cannot go back to fill in the size.
            (u32::MAX, None) => None,
            (0x7EFF_F000..=0x7F00_0008 | 0x7FFF_0000..=0x8000_0000, _) if !is_there => None,
            _ => Some(size.into()),
        }
    }

    pub fn next_header(&mut self) -> Result<Option<([u8; 4], u32)>> {
        let header = parse_header(self.dialect.fields(self.source.peek(HEADER_BYTES)?));
        if header.is_some() {
            self.source.skip(HEADER_BYTES as u64)?;
        }
        Ok(header)
    }

    pub fn take_in(&mut self, id: [u8; 4], size: u32, notes: &mut Notes) -> Result<()> {
        let end = self.source.position() + u64::from(size);
        let start = self.source.peek(DESCRIPTION_BYTES.min(size as usize))?;
        match &id {
            b"fmt " | b"COMM" => _ = self.description.get_or_insert_with(|| start.to_vec()),
            b"ds64" => {
                let sizes = self.dialect.fields(start);
                self.form_end = sizes.u64(0)?.checked_add(HEADER_BYTES as u64).unwrap_or(0);
                self.long_audio_bytes = Some(sizes.u64(8)?);
            }
            _ if DROPPED.contains(&&id) => {}
            _ => self.keep(id, size.into(), notes)?,
        }
        self.source.skip(end - self.source.position())?;
        self.skip_padding(size.into())
    }

    fn keep(&mut self, id: [u8; 4], size: u64, notes: &mut Notes) -> Result<()> {
        let name = id.escape_ascii();
        if self.source.remaining().is_none_or(|remaining| size <= remaining) {
            let kept: u64 = notes.metadata.iter().map(|chunk| chunk.body.len() as u64).sum();
            ensure!(
                kept + size <= MAX_METADATA_MIB << 20 && notes.metadata.len() < MAX_METADATA_CHUNKS,
                "its '{name}' chunk of {size} bytes takes the metadata past the limit of \
                 {MAX_METADATA_MIB} MiB or {MAX_METADATA_CHUNKS} chunks; export it with less"
            );
            let mut chunk = Chunk { id, body: self.source.read_up_to(size)? };
            if chunk.body.len() as u64 == size {
                if self.dialect == Dialect::Rifx {
                    wav::make_little_endian(&mut chunk);
                }
                if id.eq_ignore_ascii_case(b"id3 ") {
                    gain_tags::strip_id3(&mut chunk.body);
                }
                notes.metadata.push(chunk);
                return Ok(());
            }
        }
        notes.warn_of_loss(format!("its '{name}' chunk is cut short and is left out"));
        Ok(())
    }

    /// A chunk of odd size should be followed by a spare byte, which some writers forget.
    pub fn skip_padding(&mut self, size: u64) -> Result<()> {
        if size % 2 == 1 && self.source.peek(1)?.first().is_some_and(|b| !b.is_ascii_alphabetic()) {
            self.source.skip(1)?;
        }
        Ok(())
    }
}

pub fn parse_header(fields: Fields) -> Option<([u8; 4], u32)> {
    let (id, size) = (fields.id(0).ok()?, fields.u32(4).ok()?);
    id.iter().all(|byte| matches!(byte, b' '..=b'~')).then_some((id, size))
}
