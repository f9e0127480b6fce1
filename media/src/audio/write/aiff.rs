//! The header of an AIFF file, or of AIFF-C for samples that are not integers.

use anyhow::{Context, Result};

use super::chunked::{Layout, chunk, serialise};
use crate::audio::{ByteOrder, Chunk, Encoding, Format};

const AIFC_VERSION: u32 = 0xA280_5140;
/// An offset and a block size, both unused, come before the samples.
const SOUND_PREAMBLE: [u8; 8] = [0; 8];

pub struct Aiff {
    format: Format,
    metadata: Vec<u8>,
}

impl Aiff {
    pub fn new(format: Format, metadata: &[Chunk]) -> Self {
        Self { format, metadata: serialise(metadata, Self::ORDER) }
    }

    /// The code of the compression, and an empty name for it.
    fn compression(&self) -> Option<&'static [u8]> {
        match self.format.encoding {
            Encoding::Float32 => Some(b"fl32\0\0"),
            Encoding::Float64 => Some(b"fl64\0\0"),
            Encoding::ALaw => Some(b"alaw\0\0"),
            Encoding::MuLaw => Some(b"ulaw\0\0"),
            Encoding::Signed { .. } | Encoding::Unsigned8 | Encoding::Padded24 => None,
        }
    }

    fn comm(&self, frames: u32) -> Vec<u8> {
        // The rate is an 80-bit float.
        let exponent = self.format.sample_rate_hz.ilog2();
        let mantissa = u64::from(self.format.sample_rate_hz) << (63 - exponent);
        let fields: [&[u8]; _] = [
            &(self.format.channels as u16).to_be_bytes(),
            &frames.to_be_bytes(),
            &(8 * self.format.encoding.bytes() as u16).to_be_bytes(),
            &(16_383 + exponent as u16).to_be_bytes(),
            &mantissa.to_be_bytes(),
            self.compression().unwrap_or_default(),
        ];
        fields.concat()
    }
}

impl Layout for Aiff {
    const ORDER: ByteOrder = ByteOrder::Big;

    fn format(&self) -> Format {
        self.format
    }

    fn header(&self, audio_bytes: Option<u64>, trailer_bytes: u64) -> Result<Vec<u8>> {
        let audio_bytes = audio_bytes.unwrap_or(0);
        let frames = audio_bytes / self.format.frame_bytes() as u64;
        let mut form = match self.compression() {
            Some(_) => {
                [b"AIFC", &chunk(b"FVER", &AIFC_VERSION.to_be_bytes(), Self::ORDER)[..]].concat()
            }
            None => b"AIFF".to_vec(),
        };
        form.extend(chunk(b"COMM", &self.comm(frames as u32), Self::ORDER));
        form.extend(&self.metadata);
        let sound_bytes = SOUND_PREAMBLE.len() as u64 + audio_bytes;
        form.extend([b"SSND", &(sound_bytes as u32).to_be_bytes(), &SOUND_PREAMBLE[..]].concat());
        let form_bytes = form.len() as u64 + audio_bytes.next_multiple_of(2) + trailer_bytes;
        let form_bytes = u32::try_from(form_bytes).ok();
        let form_bytes =
            form_bytes.context("AIFF holds at most 4 GiB; write WAV or FLAC instead")?;
        Ok([b"FORM", &form_bytes.to_be_bytes(), &form[..]].concat())
    }
}
