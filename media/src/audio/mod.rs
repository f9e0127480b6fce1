//! Audio files, read and written as streams of interleaved `f64` with full scale at 1.

mod g711;
pub mod gain_tags;
pub mod layout;
mod pcm;
pub mod read;
pub mod timeline;
mod write;

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::paths::extension;
pub use pcm::Encoding;
pub use read::Reader;
pub use write::{FlacTags, Sink, Writer};

const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;
const CHANNEL_COUNTS: RangeInclusive<usize> = 1..=64;

/// The kinds of file that are written here.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Wav,
    Aiff,
    Flac,
}

impl Container {
    pub fn from_extension(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }
}

/// The form of a track's sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    /// From 8 to 384 kHz.
    pub sample_rate_hz: u32,
    /// From 1 to 64.
    pub channels: usize,
    /// For compressed audio, an encoding that holds all that the decoder gives.
    pub(crate) encoding: Encoding,
    /// Which loudspeaker each channel is for, as in an extensible WAV.
    pub(crate) channel_mask: Option<u32>,
    is_ambisonic: bool,
}

impl Format {
    /// The only way to make one, so that no buffer is sized by an unchecked header.
    fn new(sample_rate_hz: u32, channels: usize, encoding: Encoding) -> Result<Self> {
        let (lowest, highest) = SAMPLE_RATES_HZ.into_inner();
        ensure!(
            SAMPLE_RATES_HZ.contains(&sample_rate_hz),
            "the sample rate is {sample_rate_hz} Hz; \
             resample it to between {lowest} and {highest} Hz"
        );
        let (fewest, most) = CHANNEL_COUNTS.into_inner();
        ensure!(
            CHANNEL_COUNTS.contains(&channels),
            "it has {channels} channels; export it with {fewest} to {most}"
        );
        Ok(Self { sample_rate_hz, channels, encoding, channel_mask: None, is_ambisonic: false })
    }

    /// How long so many frames last.
    pub fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }

    fn frames(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.sample_rate_hz)).round() as u64
    }

    fn frame_bytes(&self) -> usize {
        self.channels * self.encoding.bytes()
    }
}

/// A piece of metadata, as its container stores it.
pub struct Chunk {
    id: [u8; 4],
    body: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum ByteOrder {
    Little,
    Big,
}

/// The codes that name an encoding in a WAV file.
mod wav_tag {
    pub const PCM: u16 = 1;
    pub const MS_ADPCM: u16 = 2;
    pub const FLOAT: u16 = 3;
    pub const A_LAW: u16 = 6;
    pub const MU_LAW: u16 = 7;
    pub const IMA_ADPCM: u16 = 0x11;
    pub const EXTENSIBLE: u16 = 0xFFFE;
    /// What follows the code in the GUID of an extensible file.
    pub const PLAIN_GUID: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    pub const AMBISONIC_GUID: &[u8] = b"\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0";
}
