//! What is particular to WAV: the `fmt ` chunk, and the metadata of big-endian files.

use anyhow::{Result, bail};

use super::adpcm::{Adpcm, Variant};
use super::fields::Fields;
use super::foreign::foreign;
use super::packing::Packing;
use crate::audio::{ByteOrder, Chunk, Encoding, Format, wav_tag};

/// `preview` is the start of the audio.
pub fn describe(fmt: Fields, preview: &[u8]) -> Result<(Format, Packing)> {
    let (channels, sample_rate_hz) = (usize::from(fmt.u16(2)?), fmt.u32(4)?);
    let (block_bytes, bits) = (usize::from(fmt.u16(12)?), usize::from(fmt.u16(14)?));
    let is_extensible = fmt.u16(0)? == wav_tag::EXTENSIBLE;
    let tag = match fmt.u16(if is_extensible { 24 } else { 0 })? {
        // In RIFX, some writers swap the GUID's first four bytes as one number.
        0 if is_extensible => fmt.u16(26)?,
        tag => tag,
    };
    let encoding = match (tag, bits) {
        (wav_tag::PCM, 1..=8) => Encoding::Unsigned8,
        (wav_tag::PCM, 17..=24) if block_bytes == 4 * channels => {
            let is_padded = fmt.order == ByteOrder::Little && is_padded_on_top(preview);
            if is_padded { Encoding::Padded24 } else { Encoding::Signed { bytes: 4 } }
        }
        (wav_tag::PCM, 9..=64) => Encoding::Signed { bytes: bits.div_ceil(8) },
        (wav_tag::FLOAT, 32) => Encoding::Float32,
        (wav_tag::FLOAT, 64) => Encoding::Float64,
        (wav_tag::A_LAW, _) => Encoding::ALaw,
        (wav_tag::MU_LAW, _) => Encoding::MuLaw,
        (wav_tag::MS_ADPCM | wav_tag::IMA_ADPCM, 4) => Encoding::Signed { bytes: 2 },
        _ => bail!(foreign(format!("its encoding is WAV format {tag:#06x}, of {bits} bits"))),
    };
    let mut format = Format::new(sample_rate_hz, channels, encoding)?;
    if is_extensible {
        format.channel_mask = Some(fmt.u32(20)?);
        format.is_ambisonic = fmt.bytes.get(26..40) == Some(wav_tag::AMBISONIC_GUID);
    }
    let packing = match tag {
        wav_tag::MS_ADPCM => Packing::Adpcm(Adpcm::new(Variant::Microsoft, block_bytes, &format)?),
        wav_tag::IMA_ADPCM => Packing::Adpcm(Adpcm::new(Variant::Ima, block_bytes, &format)?),
        _ => Packing::Pcm(fmt.order),
    };
    Ok((format, packing))
}

/// The standard puts the spare byte of 24 bits in 32 at the bottom, but ALSA puts it on top.
fn is_padded_on_top(audio: &[u8]) -> bool {
    let samples = audio.as_chunks::<4>().0;
    samples.iter().all(|sample| matches!(sample[3], 0 | 0xFF))
        && samples.iter().any(|sample| sample[0] != 0)
}

/// Turns the numbers in a RIFX chunk around, since the output is always little-endian.
pub fn make_little_endian(chunk: &mut Chunk) {
    let body = chunk.body.as_mut_slice();
    match &chunk.id {
        b"bext" => {
            // The timecode's two halves, the version, and five measures of loudness.
            [338, 342].into_iter().for_each(|offset| reverse(body, offset, 4));
            [346, 412, 414, 416, 418, 420].into_iter().for_each(|offset| reverse(body, offset, 2));
        }
        b"cue " | b"smpl" | b"plst" => {
            let numbers = body.chunks_exact_mut(4).filter(|word| word != b"data");
            numbers.for_each(<[u8]>::reverse);
        }
        b"LIST" => make_list_little_endian(body),
        _ => {}
    }
}

fn make_list_little_endian(list: &mut [u8]) {
    let mut entry = 4;
    while let fields = (Fields { bytes: list, order: ByteOrder::Big })
        && let (Ok(id), Ok(size)) = (fields.id(entry), fields.u32(entry + 4))
    {
        // The size, then the marker that a label is for, then a region's length.
        let numbers = match &id {
            b"labl" | b"note" => 2,
            b"ltxt" => 3,
            _ => 1,
        };
        (1..=numbers).for_each(|index| reverse(list, entry + 4 * index, 4));
        entry += 8 + (size as usize).min(list.len()).next_multiple_of(2);
    }
}

fn reverse(bytes: &mut [u8], offset: usize, width: usize) {
    if let Some(number) = bytes.get_mut(offset..offset + width) {
        number.reverse();
    }
}
