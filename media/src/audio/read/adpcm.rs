//! Blocks of ADPCM, handed to Symphonia's decoder.

use anyhow::{Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::Codec;
use super::foreign::foreign;
use crate::audio::Format;

#[derive(Clone, Copy)]
pub enum Variant {
    Microsoft,
    Ima,
    QuickTime,
}

impl Variant {
    /// The frames in the first `bytes` of a block: those in its header, then two to a byte.
    fn frames_in(self, bytes: usize, channels: usize) -> usize {
        let bytes = bytes / channels;
        match self {
            Self::Microsoft => bytes.checked_sub(7).map_or(0, |rest| 2 + 2 * rest),
            // Stereo takes turns of four bytes.
            Self::Ima if channels > 1 => bytes.checked_sub(4).map_or(0, |rest| 1 + rest / 4 * 8),
            Self::Ima => bytes.checked_sub(4).map_or(0, |rest| 1 + 2 * rest),
            // One channel follows the other, so part of a block is of no use.
            Self::QuickTime => bytes / 34 * 64,
        }
    }
}

pub struct Adpcm {
    codec: Codec,
    variant: Variant,
    channels: usize,
    block_bytes: usize,
    block_frames: u64,
    damaged_frames: u64,
}

impl Adpcm {
    pub fn new(variant: Variant, block_bytes: usize, format: &Format) -> Result<Self> {
        let channels = format.channels;
        ensure!(channels <= 2, foreign(format!("it is ADPCM of {channels} channels")));
        let block_frames = variant.frames_in(block_bytes, channels) as u64;
        ensure!(block_frames > 0, "its ADPCM blocks are too small to hold audio; export it again");
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(match variant {
                Variant::Microsoft => well_known::CODEC_ID_ADPCM_MS,
                Variant::Ima => well_known::CODEC_ID_ADPCM_IMA_WAV,
                Variant::QuickTime => well_known::CODEC_ID_ADPCM_IMA_QT,
            })
            .with_sample_rate(format.sample_rate_hz)
            .with_channels(Channels::Discrete(channels as u16))
            .with_frames_per_block(block_frames)
            .with_max_frames_per_packet(block_frames);
        let codec = Codec::new(&parameters)?;
        Ok(Self { codec, variant, channels, block_bytes, block_frames, damaged_frames: 0 })
    }

    pub fn block_bytes(&self) -> usize {
        self.block_bytes
    }

    pub fn frames_in(&self, bytes: u64) -> u64 {
        let (blocks, rest) = (bytes / self.block_bytes as u64, bytes % self.block_bytes as u64);
        let last_frames = self.variant.frames_in(rest as usize, self.channels) as u64;
        blocks * self.block_frames + last_frames
    }

    pub fn damaged_frames(&self) -> u64 {
        self.damaged_frames
    }

    /// Appends the frames of one block, which may be cut short, or silence if it is damaged.
    pub fn decode(&mut self, block: &[u8], samples: &mut Vec<f64>) {
        let end =
            samples.len() + self.channels * self.variant.frames_in(block.len(), self.channels);
        if end > samples.len() {
            let mut whole = block.to_vec();
            whole.resize(self.block_bytes, 0);
            let packet = Packet::new(0, Timestamp::ZERO, Duration::new(self.block_frames), whole);
            if !self.codec.decode(&packet, samples) {
                self.damaged_frames += self.frames_in(block.len() as u64);
            }
            samples.resize(end, 0.0);
        }
    }
}
