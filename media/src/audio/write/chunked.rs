//! What WAV and AIFF output share: a header, the samples, and the header again with true sizes.

use std::io::{Seek, Write};

use anyhow::Result;

use super::{Encoder, Sink};
use crate::audio::read::Length;
use crate::audio::{ByteOrder, Chunk, Format};

pub trait Layout {
    const ORDER: ByteOrder;

    fn format(&self) -> Format;

    /// All that comes before the samples. Its length does not depend on the arguments.
    fn header(&self, audio_bytes: Option<u64>, trailer_bytes: u64) -> Result<Vec<u8>>;
}

pub struct Chunked<L> {
    sink: Sink,
    layout: L,
    /// The size that the first header gave.
    promised_bytes: Option<u64>,
    audio_bytes: u64,
    buffer: Vec<u8>,
}

impl<L: Layout> Chunked<L> {
    pub fn new(mut sink: Sink, layout: L, length: Length) -> Result<Self> {
        let promised_bytes = match length {
            Length::Exact(frames) => Some(frames * layout.format().frame_bytes() as u64),
            Length::Claimed(_) | Length::Unknown => None,
        };
        write(&mut sink, &layout.header(promised_bytes, 0)?)?;
        Ok(Self { sink, layout, promised_bytes, audio_bytes: 0, buffer: Vec::new() })
    }
}

impl<L: Layout> Encoder for Chunked<L> {
    fn encode(&mut self, samples: &[f64]) -> Result<()> {
        self.layout.format().encoding.encode(samples, L::ORDER, &mut self.buffer);
        self.audio_bytes += self.buffer.len() as u64;
        write(&mut self.sink, &self.buffer)
    }

    fn finish(mut self: Box<Self>, late_metadata: &[Chunk]) -> Result<()> {
        let padding = &[0][..self.audio_bytes as usize % 2];
        match &mut self.sink {
            Sink::File(file) => {
                let trailer = serialise(late_metadata, L::ORDER);
                file.write_all(&[padding, &trailer].concat())?;
                file.rewind()?;
                file.write_all(&self.layout.header(Some(self.audio_bytes), trailer.len() as u64)?)?;
            }
            // After a header with no size, whatever follows would be taken for audio.
            Sink::Stream(stream) if self.promised_bytes.is_none() => stream.flush()?,
            Sink::Stream(stream) => stream.write_all(padding).and_then(|()| stream.flush())?,
        }
        Ok(())
    }
}

fn write(sink: &mut Sink, bytes: &[u8]) -> Result<()> {
    match sink {
        Sink::File(file) => file.write_all(bytes)?,
        Sink::Stream(stream) => stream.write_all(bytes)?,
    }
    Ok(())
}

pub fn chunk(id: &[u8; 4], body: &[u8], order: ByteOrder) -> Vec<u8> {
    let size = body.len() as u32;
    let size = if order == ByteOrder::Big { size.to_be_bytes() } else { size.to_le_bytes() };
    [id, &size, body, &[0][..body.len() % 2]].concat()
}

pub fn serialise(chunks: &[Chunk], order: ByteOrder) -> Vec<u8> {
    chunks.iter().flat_map(|Chunk { id, body }| chunk(id, body, order)).collect()
}
