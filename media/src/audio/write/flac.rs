//! FLAC output.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::rc::Rc;

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::fields::CHANNEL_MASK;
use flac_codec::metadata::{BlockList, ChannelMask, Picture, VorbisComment};

use super::Encoder;
use crate::audio::gain_tags::is_gain_key;
use crate::audio::layout::{flac_default_mask, surround_mask};
use crate::audio::pcm::full_scale;
use crate::audio::{Chunk, Format};

const MAX_CHANNELS: usize = 8;

#[derive(Default)]
pub struct FlacTags {
    pub comment: Option<VorbisComment>,
    pub pictures: Vec<Picture>,
}

impl From<&BlockList> for FlacTags {
    fn from(blocks: &BlockList) -> Self {
        let mut comment: Option<VorbisComment> = blocks.get().cloned();
        comment.iter_mut().for_each(|comment| comment.fields.retain(|field| !is_gain_key(field)));
        Self { comment, pictures: blocks.get_all().cloned().collect() }
    }
}

pub struct Flac {
    encoder: FlacSampleWriter<SharedFile>,
    file: SharedFile,
    scale: f64,
    buffer: Vec<i32>,
}

impl Flac {
    pub fn new(file: File, format: Format, mut tags: FlacTags) -> Result<Self> {
        let Format { sample_rate_hz, channels, encoding, .. } = format;
        ensure!(
            channels <= MAX_CHANNELS,
            "FLAC holds at most {MAX_CHANNELS} channels, not {channels}; write WAV instead"
        );
        let bits = 8 * encoding.bytes() as u32;
        let mut options = Options::default();
        if let Some(mask) =
            surround_mask(&format).filter(|&mask| Some(mask) != flac_default_mask(channels))
        {
            tags.comment.get_or_insert_default().set(CHANNEL_MASK, ChannelMask::from(mask));
        }
        options.add_blocks(tags.comment);
        options.add_blocks(tags.pictures);
        let file = SharedFile(Rc::new(RefCell::new(BufWriter::new(file))));
        let encoder = FlacSampleWriter::new(
            file.clone(),
            options,
            sample_rate_hz,
            bits,
            channels as u8,
            None,
        )
        .map_err(plain)?;
        Ok(Self { encoder, file, scale: full_scale(encoding.bytes()), buffer: Vec::new() })
    }
}

impl Encoder for Flac {
    fn encode(&mut self, samples: &[f64]) -> Result<()> {
        self.buffer.clear();
        self.buffer.extend(samples.iter().map(|sample| (sample * self.scale) as i32));
        self.encoder.write(&self.buffer).map_err(plain)
    }

    fn finish(mut self: Box<Self>, _: &[Chunk]) -> Result<()> {
        match self.encoder.finalize() {
            // The first header is already that of a file with no audio.
            Ok(()) | Err(flac_codec::Error::NoSamples) => Ok(self.file.flush()?),
            Err(error) => Err(plain(error)),
        }
    }
}

/// Unwraps an error of the disk, so that callers can tell its kind.
fn plain(error: flac_codec::Error) -> anyhow::Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        error => error.into(),
    }
}

/// The encoder keeps its writer and never flushes it, which would hide a last failed write.
#[derive(Clone)]
struct SharedFile(Rc<RefCell<BufWriter<File>>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().flush()
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.borrow_mut().seek(target)
    }
}
