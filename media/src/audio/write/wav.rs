//! The header of a WAV file, which turns into RF64 (EBU Tech 3306) past 4 GiB.

use anyhow::{Result, ensure};

use super::chunked::{Layout, chunk, serialise};
use crate::audio::read::Length;
use crate::audio::{ByteOrder, Chunk, Encoding, Format, wav_tag};

/// Stands for a size that is unknown, or that is in the `ds64` chunk.
const NO_SIZE: u32 = u32::MAX;
const DS64_BYTES: usize = 28;
/// Audio up to this size leaves room under 4 GiB for any metadata.
const SURELY_SMALL_BYTES: u64 = 4_000_000_000;

pub struct Wav {
    format: Format,
    metadata: Vec<u8>,
    /// Whether to hold a place for `ds64`. Without it, simple files get the classic 44 bytes.
    may_be_long: bool,
}

impl Wav {
    pub fn new(format: Format, metadata: &[Chunk], length: Length) -> Self {
        let small_frames = SURELY_SMALL_BYTES / format.frame_bytes() as u64;
        let may_be_long = !matches!(length, Length::Exact(frames) if frames <= small_frames);
        Self { format, metadata: serialise(metadata, Self::ORDER), may_be_long }
    }

    fn tag(&self) -> u16 {
        match self.format.encoding {
            Encoding::Signed { .. } | Encoding::Unsigned8 | Encoding::Padded24 => wav_tag::PCM,
            Encoding::Float32 | Encoding::Float64 => wav_tag::FLOAT,
            Encoding::ALaw => wav_tag::A_LAW,
            Encoding::MuLaw => wav_tag::MU_LAW,
        }
    }

    fn fmt(&self) -> Vec<u8> {
        let Format { sample_rate_hz, channels, encoding, channel_mask, is_ambisonic } = self.format;
        let frame_bytes = self.format.frame_bytes() as u16;
        let bits = if encoding == Encoding::Padded24 { 24 } else { 8 * encoding.bytes() as u16 };
        let (tag, extension) = match channel_mask {
            Some(mask) => {
                let guid = if is_ambisonic { wav_tag::AMBISONIC_GUID } else { wav_tag::PLAIN_GUID };
                let fields: [&[u8]; _] = [
                    &22_u16.to_le_bytes(),
                    &bits.to_le_bytes(),
                    &mask.to_le_bytes(),
                    &self.tag().to_le_bytes(),
                    guid,
                ];
                (wav_tag::EXTENSIBLE, fields.concat())
            }
            None if self.tag() == wav_tag::PCM => (wav_tag::PCM, Vec::new()),
            None => (self.tag(), vec![0; 2]),
        };
        let fields: [&[u8]; _] = [
            &tag.to_le_bytes(),
            &(channels as u16).to_le_bytes(),
            &sample_rate_hz.to_le_bytes(),
            &(sample_rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            &bits.to_le_bytes(),
            &extension,
        ];
        fields.concat()
    }
}

impl Layout for Wav {
    const ORDER: ByteOrder = ByteOrder::Little;

    fn format(&self) -> Format {
        self.format
    }

    fn header(&self, audio_bytes: Option<u64>, trailer_bytes: u64) -> Result<Vec<u8>> {
        let short = |size: Option<u64>| size.and_then(|size| u32::try_from(size).ok());
        let field = |size: Option<u64>| short(size).unwrap_or(NO_SIZE).to_le_bytes();
        let frames = audio_bytes.map(|bytes| bytes / self.format.frame_bytes() as u64);
        let mut chunks = chunk(b"fmt ", &self.fmt(), Self::ORDER);
        if self.tag() != wav_tag::PCM {
            chunks.extend(chunk(b"fact", &field(frames), Self::ORDER));
        }
        chunks.extend(&self.metadata);
        let mut first =
            if self.may_be_long { chunk(b"JUNK", &[0; DS64_BYTES], Self::ORDER) } else { vec![] };
        let other_bytes = (4 + first.len() + chunks.len() + 8) as u64 + trailer_bytes;
        let riff_bytes = audio_bytes.map(|bytes| other_bytes + bytes.next_multiple_of(2));
        let (mut id, mut data_size) = (b"RIFF", field(audio_bytes));
        if riff_bytes.is_some() && short(riff_bytes).is_none() {
            ensure!(self.may_be_long, "the input grew while it was read; try again");
            let sizes = [riff_bytes, audio_bytes, frames].into_iter().flatten();
            let mut ds64: Vec<u8> = sizes.flat_map(u64::to_le_bytes).collect();
            ds64.resize(DS64_BYTES, 0);
            (id, data_size, first) = (b"RF64", field(None), chunk(b"ds64", &ds64, Self::ORDER));
        }
        Ok([id, &field(riff_bytes), b"WAVE", &first[..], &chunks, b"data", &data_size].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A test of the whole program would have to write 4 GiB.
    #[test]
    fn the_header_turns_into_rf64_in_the_same_space_once_the_size_overflows() {
        let format = Format::new(48_000, 1, Encoding::Signed { bytes: 2 }).unwrap();
        let wav = Wav::new(format, &[], Length::Unknown);
        let largest = (1 << 32) - 74;
        let header = |audio_bytes| wav.header(Some(audio_bytes), 0).unwrap();
        let (riff, rf64) = (header(largest), header(largest + 2));
        assert_eq!((riff.len(), rf64.len()), (80, 80));
        assert!(riff.starts_with(b"RIFF\xFE\xFF\xFF\xFFWAVEJUNK"));
        let sizes = [1 << 32, largest + 2, largest / 2 + 1].map(u64::to_le_bytes).concat();
        assert!(
            rf64.starts_with(&[b"RF64\xFF\xFF\xFF\xFFWAVEds64\x1C\0\0\0", &sizes[..]].concat())
        );
        assert!(rf64.ends_with(b"data\xFF\xFF\xFF\xFF"));
    }
}
