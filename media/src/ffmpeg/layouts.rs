//! Fitting the channels to a codec. Left alone, FFmpeg would mix them into a layout that it has, or
//! take a microphone for the subwoofer.

use anyhow::{Result, ensure};

use super::codecs::Codec;
use crate::audio::Format;
use crate::audio::layout::{surround_mask, with_pair_behind};

/// Quad, 5.0 and 5.1, with their surround pair at the sides.
const SIDE_SURROUND_MASKS: [u32; 3] = [0x603, 0x607, 0x60F];
/// The layouts of three to eight channels that Opus and Vorbis can name.
const XIPH_MASKS: [u32; 6] = [0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];

/// Returns an option for the encoder, if it needs one.
pub fn fit(
    codec: Codec,
    most_channels: usize,
    format: &mut Format,
) -> Result<Option<(&'static str, String)>> {
    let (name, channels) = (codec.name(), format.channels);
    ensure!(
        channels <= most_channels,
        "{name} holds at most {most_channels} channels, not {channels}; write WAV instead"
    );
    let is_xiph = matches!(codec, Codec::Opus | Codec::Vorbis);
    let moves_pair = |mask| (is_xiph || codec == Codec::Aac) && SIDE_SURROUND_MASKS.contains(&mask);
    format.channel_mask = surround_mask(format)
        .map(|mask| if moves_pair(mask) { with_pair_behind(mask) } else { mask })
        .filter(|mask| !is_xiph || XIPH_MASKS.contains(mask));
    let is_named = format.channels <= 2 || format.channel_mask.is_some();
    ensure!(
        is_named || codec == Codec::Opus,
        "its {channels} channels are in no loudspeaker layout that {name} has; \
         write WAV, FLAC or Opus instead"
    );
    Ok((!is_named).then(|| ("mapping_family", "255".into())))
}
