//! What follows the place where a WAV or AIFF header says that the audio ends.

use anyhow::Result;

use super::appended::{TAG_WINDOW_BYTES, leading_zeros, tag_bytes};
use super::chunks::{Chunks, HEADER_BYTES, MAX_METADATA_MIB, parse_header};
use super::reader::Notes;
use super::signature::Kind;

/// Fewer unknown bytes than this after the audio are not taken for more of it.
const LEAST_UNCOUNTED_BYTES: usize = 4096;
/// Writers pad to the block of a disk. More zeros than this are silence.
const MOST_PADDING_BYTES: usize = 16_384;

#[derive(PartialEq)]
enum Piece {
    End,
    Tag(usize),
    Chunk,
    /// Another file, or a second chunk of audio.
    OtherSound,
    Unknown,
}

impl Chunks {
    /// Whether audio goes on where the header says that it ends, as it does when a recorder
    /// stops before it can update the header.
    pub fn audio_goes_on(&mut self, counted_bytes: u64) -> Result<bool> {
        let next = self.source.peek(MOST_PADDING_BYTES + 1)?;
        let is_substantial = next.len() >= LEAST_UNCOUNTED_BYTES;
        let zeros = if counted_bytes == 0 { 0 } else { leading_zeros(next) };
        for padding in [0, counted_bytes as usize % 2, zeros.min(MOST_PADDING_BYTES)] {
            if self.piece_at(padding)? != Piece::Unknown {
                return Ok(false);
            }
        }
        Ok(counted_bytes == 0 || is_substantial)
    }

    /// Walks from the end of the audio to the end of the file.
    pub fn read_rest(&mut self, audio_bytes: u64, notes: &mut Notes) -> Result<()> {
        self.skip_padding(audio_bytes)?;
        loop {
            match (leading_zeros(self.source.peek(MOST_PADDING_BYTES)?), self.piece_at(0)?) {
                (_, Piece::Tag(bytes)) | (bytes @ 1.., Piece::Unknown) => {
                    self.source.skip(bytes as u64)?;
                }
                (_, Piece::Chunk) => {
                    if let Some((id, size)) = self.next_header()? {
                        self.take_in(id, size, notes)?;
                    }
                }
                _ => break,
            }
        }
        let end = self.source.position();
        self.source.skip(u64::MAX)?;
        notes.warn_unread(self.source.position() - end);
        Ok(())
    }

    /// Samples can look like the header of a chunk, so one that the file's own size does not
    /// count must also be followed by something known.
    fn piece_at(&mut self, offset: usize) -> Result<Piece> {
        let (piece, size) = self.glance_at(offset)?;
        let end = (offset + HEADER_BYTES) as u64 + size;
        if piece != Piece::Chunk || self.source.position() + end <= self.form_end {
            return Ok(piece);
        }
        let is_there =
            size <= MAX_METADATA_MIB << 20 && self.source.peek(end as usize)?.len() as u64 == end;
        let is_followed = is_there
            && (self.glance_at(end as usize)?.0 != Piece::Unknown
                || self.glance_at((end + size % 2) as usize)?.0 != Piece::Unknown);
        Ok(if is_followed { Piece::Chunk } else { Piece::Unknown })
    }

    /// What the bytes at `offset` look like, and the size that a chunk there states.
    fn glance_at(&mut self, offset: usize) -> Result<(Piece, u64)> {
        let next = self.source.peek(offset + TAG_WINDOW_BYTES)?.get(offset..).unwrap_or_default();
        let is_file =
            matches!(Kind::of(next), Kind::Chunked(_) | Kind::Flac | Kind::Ogg | Kind::Mp4);
        Ok(match (tag_bytes(next), parse_header(self.dialect.fields(next))) {
            _ if next.is_empty() => (Piece::End, 0),
            _ if is_file => (Piece::OtherSound, 0),
            (Some(bytes), _) => (Piece::Tag(bytes), 0),
            (_, Some((id, 1..))) if [b"data", b"SSND"].contains(&&id) => (Piece::OtherSound, 0),
            (_, Some((_, size))) => (Piece::Chunk, size.into()),
            (None, None) => (Piece::Unknown, 0),
        })
    }
}
