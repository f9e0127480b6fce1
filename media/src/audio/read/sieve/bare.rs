//! Frames with no container: MPEG audio (ISO/IEC 11172-3 and 13818-3), and AAC in ADTS.

use std::io;

use super::Found;
use crate::audio::read::appended::tag_bytes;
use crate::audio::read::source::Source;

const HEADER_BYTES: usize = 7;
/// Any bytes may look like a header. This many in a row do not.
const PROVING_FRAMES: usize = 3;
const LARGEST_FRAME_BYTES: usize = 8192;
const MPEG1_RATES_HZ: [usize; 3] = [44_100, 48_000, 32_000];
const LAYER_2_KBPS: [usize; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const LAYER_3_KBPS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBPS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

struct Header {
    bytes: usize,
    frames: usize,
    format: u128,
}

/// `expected` is the format of the frame that ends here, if one does.
pub(super) fn look(source: &mut Source, expected: Option<u128>) -> io::Result<Found> {
    let Some(Header { bytes, frames, format }) = parse(source.peek(HEADER_BYTES)?) else {
        return Ok(Found::Nothing);
    };
    let frame = Found::Frame { bytes, frames: frames as u64, format: Some(format) };
    if expected == Some(format) {
        return Ok(if source.peek(bytes)?.len() == bytes { frame } else { Found::CutFrame });
    }
    let mut rest = source.peek(PROVING_FRAMES * LARGEST_FRAME_BYTES)?;
    for proven in 0..PROVING_FRAMES {
        let header = parse(rest).filter(|header| header.format == format);
        match header.map(|header| rest.get(header.bytes..)) {
            Some(Some(after)) => rest = after,
            Some(None) if proven > 0 => break,
            None if rest.len() < HEADER_BYTES || tag_bytes(rest).is_some() => break,
            _ => return Ok(Found::Nothing),
        }
    }
    Ok(frame)
}

fn parse(bytes: &[u8]) -> Option<Header> {
    let &[0xFF, second @ 0xE0..=0xFF, third, fourth, fifth, sixth, ..] = bytes else { return None };
    let (version, layer) = (second >> 3 & 3, second >> 1 & 3);
    if layer == 0 {
        let bytes = (u32::from_be_bytes([0, fourth & 3, fifth, sixth]) >> 5) as usize;
        let format = u32::from_be_bytes([1, 0, third & 0xFD, fourth & 0xC0]).into();
        let is_valid = version >= 2 && third >> 2 & 0xF < 13 && bytes > HEADER_BYTES;
        return is_valid.then_some(Header { bytes, frames: 1024, format });
    }
    let (bit_rates, frames) = match (version, layer) {
        (3, 1) => (LAYER_3_KBPS, 1152),
        (3, 2) => (LAYER_2_KBPS, 1152),
        (0 | 2, 1) => (MPEG2_KBPS, 576),
        (0 | 2, 2) => (MPEG2_KBPS, 1152),
        _ => return None,
    };
    let kbps = bit_rates.get(usize::from(third >> 4).checked_sub(1)?)?;
    let rate_hz = MPEG1_RATES_HZ.get(usize::from(third >> 2 & 3))? >> (3 - version).min(2);
    let bytes = frames * kbps * 125 / rate_hz + usize::from(third >> 1 & 1);
    let is_mono = fourth >> 6 == 3;
    let format = u32::from_be_bytes([0, second & 0x1E, third & 0x0C, is_mono.into()]).into();
    Some(Header { bytes, frames, format })
}
