//! What a caller can get wrong.

use crate::engine::bleed::MAX_MICROPHONES;
use crate::engine::limits::{CHANNEL_COUNTS, SAMPLE_RATES_HZ};

/// A format or a block that a denoiser cannot take. Making one never allocates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample rate, in hertz, is out of range.
    #[error("the sample rate is {0} Hz, but must be from {min} to {max} Hz", min = SAMPLE_RATES_HZ.start(), max = SAMPLE_RATES_HZ.end())]
    SampleRate(u32),
    /// The number of channels is out of range.
    #[error("there are {0} channels, but there must be from {min} to {max}", min = CHANNEL_COUNTS.start(), max = CHANNEL_COUNTS.end())]
    ChannelCount(usize),
    /// A block has more or fewer channels than the denoiser was made for.
    #[error("expected a block of {expected} channels, got {actual}")]
    BlockChannels {
        /// The denoiser's channel count.
        expected: usize,
        /// The block's channel count.
        actual: usize,
    },
    /// The channels of a block differ in length.
    #[error("expected {expected} samples in every channel, got {actual} in one")]
    BlockLength {
        /// The length of the first channel.
        expected: usize,
        /// The length that differs from it.
        actual: usize,
    },
    /// The channels and the sidechain's together are more than Bleed takes.
    #[error("there are {0} microphones, but Bleed takes at most {MAX_MICROPHONES}")]
    MicrophoneCount(usize),
}

pub fn check_format(sample_rate_hz: u32, channels: usize) -> Result<(), Error> {
    if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
        return Err(Error::SampleRate(sample_rate_hz));
    }
    if !CHANNEL_COUNTS.contains(&channels) {
        return Err(Error::ChannelCount(channels));
    }
    Ok(())
}

/// Returns the length that all of the block's channels share.
pub fn check_block(block: &[impl AsRef<[f32]>], channels: usize) -> Result<usize, Error> {
    if block.len() != channels {
        return Err(Error::BlockChannels { expected: channels, actual: block.len() });
    }
    let mut lengths = block.iter().map(|channel| channel.as_ref().len());
    let expected = lengths.next().unwrap_or(0);
    match lengths.find(|&length| length != expected) {
        Some(actual) => Err(Error::BlockLength { expected, actual }),
        None => Ok(expected),
    }
}
