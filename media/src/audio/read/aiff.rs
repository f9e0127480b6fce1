//! What is particular to AIFF: the `COMM` chunk.

use anyhow::{Result, bail};

use super::adpcm::{Adpcm, Variant};
use super::fields::Fields;
use super::foreign::foreign;
use super::packing::Packing;
use crate::audio::{ByteOrder, Encoding, Format};

const QUICKTIME_BLOCK_BYTES: usize = 34;

pub fn describe(comm: Fields, is_aifc: bool) -> Result<(Format, Packing)> {
    let (channels, bits) = (usize::from(comm.u16(0)?), usize::from(comm.u16(6)?));
    // An 80-bit float. A negative one has a huge exponent here, and so is refused.
    let exponent = i32::from(comm.u16(8)?) - 16_383 - 63;
    let sample_rate_hz = (comm.u64(10)? as f64 * 2_f64.powi(exponent)).round() as u32;
    let mut compression = if is_aifc { comm.id(18)? } else { *b"none" };
    compression.make_ascii_lowercase();
    let encoding = match (&compression, bits) {
        (b"none" | b"twos" | b"sowt", 1..=64) => Encoding::Signed { bytes: bits.div_ceil(8) },
        (b"in24" | b"42ni" | b"42n1", _) => Encoding::Signed { bytes: 3 },
        (b"in32" | b"23ni", _) => Encoding::Signed { bytes: 4 },
        (b"raw ", 8) => Encoding::Unsigned8,
        (b"fl32", _) => Encoding::Float32,
        (b"fl64", _) => Encoding::Float64,
        (b"alaw", _) => Encoding::ALaw,
        (b"ulaw", _) => Encoding::MuLaw,
        (b"ima4", _) => Encoding::Signed { bytes: 2 },
        _ => bail!(foreign(format!(
            "its encoding is AIFF '{}', of {bits} bits",
            compression.escape_ascii()
        ))),
    };
    let format = Format::new(sample_rate_hz, channels, encoding)?;
    let packing = match &compression {
        b"ima4" => {
            let block_bytes = QUICKTIME_BLOCK_BYTES * channels;
            Packing::Adpcm(Adpcm::new(Variant::QuickTime, block_bytes, &format)?)
        }
        b"sowt" | b"42ni" | b"42n1" | b"23ni" => Packing::Pcm(ByteOrder::Little),
        _ => Packing::Pcm(ByteOrder::Big),
    };
    Ok((format, packing))
}
