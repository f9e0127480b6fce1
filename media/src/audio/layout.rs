//! Loudspeaker layouts, as the channel masks of an extensible WAV.

use super::Format;

const REAR_PAIR: u32 = 0x30;
const SIDE_PAIR: u32 = 0x600;

/// The layout of a FLAC file that names none, as the reference decoder and FFmpeg take it.
pub fn flac_default_mask(channels: usize) -> Option<u32> {
    [0x4, 0x3, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F].get(channels.checked_sub(1)?).copied()
}

/// Many formats have one name for a lone surround pair, whether beside or behind.
pub fn with_pair_behind(mask: u32) -> u32 {
    if mask & (SIDE_PAIR | REAR_PAIR) == SIDE_PAIR { mask ^ (SIDE_PAIR | REAR_PAIR) } else { mask }
}

/// The mask of more than two channels, if it names them all.
pub fn surround_mask(format: &Format) -> Option<u32> {
    format
        .channel_mask
        .filter(|mask| format.channels > 2 && mask.count_ones() as usize == format.channels)
}

/// The warning for a file that does not say which channel is for which loudspeaker.
pub fn layout_lost(channels: usize) -> String {
    format!(
        "the loudspeaker layout of the {channels} channels is lost; write WAV or FLAC to keep it"
    )
}
