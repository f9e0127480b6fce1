//! What Symphonia leaves out of FLAC: the blocks to keep, files of no audio, and the layout.

use std::io::{BufReader, Read};

use anyhow::Result;
use flac_codec::metadata::fields::CHANNEL_MASK;
use flac_codec::metadata::{BlockList, ChannelMask};
use symphonia::core::formats::FormatReader;

use super::appended::{TAG_WINDOW_BYTES, tag_bytes};
use super::reader::{Decoder, Notes};
use super::source::Source;
use crate::audio::layout::flac_default_mask;
use crate::audio::{Encoding, Format};

/// Enough of a frame to tell it from any other.
const FRAME_START_BYTES: u64 = 16;

/// The metadata and the first bytes after it, unless the file is a pipe or they are damaged.
pub fn head(source: &mut Source) -> Result<Option<(BlockList, Vec<u8>)>> {
    if source.remaining().is_none() {
        return Ok(None);
    }
    let tag_bytes = tag_bytes(source.peek(TAG_WINDOW_BYTES)?).unwrap_or(0);
    source.skip(tag_bytes as u64)?;
    let mut buffered = BufReader::new(&mut *source);
    let blocks = BlockList::read(&mut buffered).ok();
    let mut frame_start = Vec::new();
    buffered.take(FRAME_START_BYTES).read_to_end(&mut frame_start)?;
    source.go_to(0)?;
    Ok(blocks.map(|blocks| (blocks, frame_start)))
}

/// The format of a file whose header promises no audio. Symphonia insists on some.
pub fn empty_format(blocks: &BlockList) -> Option<Result<Format>> {
    let info = blocks.streaminfo();
    let encoding = Encoding::Signed { bytes: u32::from(info.bits_per_sample).div_ceil(8) as usize };
    let format = Format::new(info.sample_rate, info.channels.get().into(), encoding);
    info.total_samples.is_none().then_some(format)
}

pub struct Empty;

impl Decoder for Empty {
    fn decode(&mut self, _: &mut Vec<f64>, _: &mut Notes) -> Result<bool> {
        Ok(false)
    }
}

/// A layout other than the usual one for the number of channels is given in a tag.
pub fn channel_mask(demuxer: &mut dyn FormatReader, channels: usize) -> Option<u32> {
    let metadata = demuxer.metadata();
    let tags = metadata.current().map_or(&[][..], |revision| &revision.media.tags);
    let tag = tags.iter().find(|tag| tag.raw.key.eq_ignore_ascii_case(CHANNEL_MASK));
    let tagged = tag.and_then(|tag| tag.raw.value.to_string().parse::<ChannelMask>().ok());
    let usual = flac_default_mask(channels);
    tagged.map(u32::from).or(usual).filter(|&mask| channels > 2 || Some(mask) != usual)
}
