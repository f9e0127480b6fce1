//! Telling the kind of a file from its first bytes.

use super::chunks::Dialect;

/// Enough to see a transport stream's marker three times.
pub const SIGNATURE_BYTES: usize = 400;
/// Still pictures use the boxes of MP4 too.
const PICTURE_BRANDS: [&[u8]; 6] = [b"heic", b"heix", b"mif1", b"msf1", b"avif", b"crx "];
/// Where a mark stands, the mark, and the kind of file that it means.
const FOREIGN_MARKS: [(usize, &[u8], &str); 16] = [
    (0, b"\x1A\x45\xDF\xA3", "Matroska or WebM"),
    (0, b"caff", "CAF"),
    (0, b"riff\x2E\x91", "Wave64"),
    (8, b"AVI ", "AVI"),
    (0, b"FLV\x01", "FLV"),
    (0, b"\x30\x26\xB2\x75", "Windows Media"),
    (0, b"\0\0\x01\xBA", "an MPEG program stream"),
    (0, b"\x06\x0E\x2B\x34", "MXF"),
    (0, b"#!AMR", "AMR"),
    (0, b".snd", "Sun audio"),
    (0, b"wvpk", "WavPack"),
    (0, b"\x0B\x77", "AC-3"),
    (4, b"moov", "QuickTime"),
    (4, b"mdat", "QuickTime"),
    (0, b"\0\0\0\x08wide", "QuickTime"),
    (0, b"\0\0\0\x14pnot", "QuickTime"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Chunked(Dialect),
    Flac,
    Ogg,
    Mp4,
    /// Frames of MP3 or AAC, or a tag in front of them.
    Frames,
    /// A container that is not ours, by name. Frames inside it could pass for a file of frames.
    Foreign(&'static str),
    Unknown,
}

impl Kind {
    pub fn of(start: &[u8]) -> Self {
        if let Some(dialect) = Dialect::from_signature(start) {
            return Self::Chunked(dialect);
        }
        let has = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|s| s.starts_with(mark));
        let has_packets = |first, size| (0..3).all(|n: usize| has(first + n * size, b"G"));
        match start {
            _ if has(0, b"fLaC") => Self::Flac,
            _ if has(0, b"OggS") => Self::Ogg,
            _ if has(4, b"ftyp") && !PICTURE_BRANDS.iter().any(|brand| has(8, brand)) => Self::Mp4,
            [b'I', b'D', b'3', ..] | [0xFF, 0xE2 | 0xE3 | 0xF0..=0xFD, ..] => Self::Frames,
            _ if has_packets(0, 188) || has_packets(4, 192) => {
                Self::Foreign("an MPEG transport stream")
            }
            _ => FOREIGN_MARKS
                .iter()
                .find(|(at, mark, _)| has(*at, mark))
                .map_or(Self::Unknown, |(.., name)| Self::Foreign(name)),
        }
    }
}
