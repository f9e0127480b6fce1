//! The pages of an Ogg file (RFC 3533).

use std::io;
use std::mem;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::Found;
use crate::audio::read::source::Source;

const HEADER_BYTES: usize = 27;
const FIRST_PAGE_FLAG: u8 = 2;

#[derive(Default)]
pub(super) struct Pages {
    /// The serial number of the stream of sound, in the latest of the files that were chained.
    serial: Option<[u8; 4]>,
    /// How many frames that stream has had.
    granule: u64,
    is_past_first_pages: bool,
}

impl Pages {
    pub fn look(&mut self, source: &mut Source, is_in_step: bool) -> io::Result<Found> {
        let start = source.peek(HEADER_BYTES + 255)?;
        if !start.starts_with(b"OggS\0") {
            return Ok(Found::Nothing);
        }
        let body_at = HEADER_BYTES + start.get(HEADER_BYTES - 1).map_or(0, |&count| count.into());
        let segments = start.get(HEADER_BYTES..body_at).unwrap_or_default();
        let bytes = body_at + segments.iter().map(|&size| usize::from(size)).sum::<usize>();
        let page = source.peek(bytes)?;
        if page.len() < bytes {
            return Ok(if is_in_step { Found::CutFrame } else { Found::Nothing });
        }
        let mut checksum = Crc32::new(0);
        [&page[..22], &[0; 4], &page[26..]]
            .iter()
            .for_each(|part| checksum.process_buf_bytes(part));
        if checksum.crc().to_le_bytes() != page[22..26] {
            return Ok(Found::Nothing);
        }

        let (serial, is_first) =
            (page[14..].first_chunk().copied(), page[5] & FIRST_PAGE_FLAG != 0);
        if mem::replace(&mut self.is_past_first_pages, !is_first) && is_first {
            (self.serial, self.granule) = (None, 0);
        }
        let format = format(&page[body_at..]).filter(|_| is_first && self.serial.is_none());
        if format.is_some() {
            self.serial = serial;
        }
        let granule = page[6..].first_chunk().map_or(0, |&field| i64::from_le_bytes(field));
        let granule = if serial == self.serial { granule.max(0).unsigned_abs() } else { 0 };
        let frames = granule.saturating_sub(self.granule);
        self.granule += frames;
        Ok(Found::Frame { bytes, frames, format })
    }
}

/// The codec, the channels and the sample rate, from the first packet of a stream of sound.
fn format(packet: &[u8]) -> Option<u128> {
    let fields = match packet {
        _ if packet.starts_with(b"\x01vorbis") => packet.get(..16)?,
        _ if packet.starts_with(b"\x7FFLAC") => packet.get(27..30)?,
        _ if packet.starts_with(b"OpusHead") => packet.get(..10)?,
        _ if packet.starts_with(b"Speex   ") => &packet[..8],
        _ => return None,
    };
    Some(fields.iter().fold(0, |number, &byte| number << 8 | u128::from(byte)))
}
