//! The audio in a WAV or AIFF file, however wrong the header is about its length.

use std::io::Read;

use anyhow::{Context, Result};

use super::chunks::{Chunks, Dialect};
use super::packing::Packing;
use super::reader::{BLOCK_SAMPLES, Decoder, Length, Notes, Reader};
use super::source::Source;
use super::{aiff, wav};
use crate::audio::{Container, Format};

/// How much audio a parser may look at to settle an unclear header.
const PREVIEW_BYTES: u64 = 65_536;

struct Chunked {
    chunks: Chunks,
    format: Format,
    packing: Packing,
    /// `None` means up to the end of the file.
    total_bytes: Option<u64>,
    read_bytes: u64,
    /// Whether what follows the audio has been looked at. In a pipe that must wait.
    is_end_known: bool,
    is_finished: bool,
    buffer: Vec<u8>,
}

pub fn open(source: Source, dialect: Dialect) -> Result<Reader> {
    let mut notes = Notes::default();
    let mut chunks = Chunks::new(source, dialect)?;
    let mut total_bytes = chunks.find_audio(&mut notes)?;
    let available_bytes = chunks.source.remaining();
    if let (Some(counted), Some(available)) = (total_bytes, available_bytes)
        && counted <= available
    {
        // A writer that goes on past 4 GiB leaves only the low 32 bits of the size.
        let wrapped_bytes = (available - counted) >> 32 << 32;
        let (start, counted) = (chunks.source.position(), counted + wrapped_bytes);
        if wrapped_bytes > 0 {
            chunks.form_end = chunks.form_end.saturating_add(wrapped_bytes);
            notes.warnings.push("it is longer than its header can count; all is read".into());
        }
        chunks.source.skip(counted)?;
        total_bytes = look_past_audio(&mut chunks, counted, &mut notes)?;
        chunks.source.go_to(start)?;
    }
    let (format, packing) = describe(&mut chunks, total_bytes)?;
    let decoder = Chunked {
        chunks,
        format,
        packing,
        total_bytes,
        read_bytes: 0,
        is_end_known: available_bytes.is_some(),
        is_finished: false,
        buffer: Vec::new(),
    };
    let length = match (total_bytes, available_bytes) {
        (_, Some(bytes)) => {
            Length::Exact(decoder.frames_in(total_bytes.unwrap_or(bytes).min(bytes)))
        }
        (Some(bytes @ 1..), None) => Length::Claimed(decoder.frames_in(bytes)),
        _ => Length::Unknown,
    };
    Ok(Reader::new(format, length, Some(dialect.container()), notes, decoder))
}

fn describe(chunks: &mut Chunks, total_bytes: Option<u64>) -> Result<(Format, Packing)> {
    let description = chunks.description.as_ref();
    let description = description.context("its header names no format; export it again")?;
    let fields = chunks.dialect.fields(description);
    if chunks.dialect.container() == Container::Aiff {
        return aiff::describe(fields, chunks.dialect == Dialect::Aifc);
    }
    let preview_bytes = total_bytes.unwrap_or(u64::MAX).min(PREVIEW_BYTES);
    wav::describe(fields, chunks.source.peek(preview_bytes as usize)?)
}

/// Starts where the header says that the audio ends, and returns the audio's true size.
fn look_past_audio(chunks: &mut Chunks, counted: u64, notes: &mut Notes) -> Result<Option<u64>> {
    if !chunks.audio_goes_on(counted)? {
        chunks.read_rest(counted, notes)?;
        return Ok(Some(counted));
    }
    // In a pipe, a size of 0 is one more way to say "unknown".
    if counted > 0 || chunks.source.remaining().is_some() {
        let warning = "its header was never finished, so all up to its end is taken as audio";
        notes.warnings.push(warning.into());
    }
    Ok(None)
}

impl Chunked {
    fn frames_in(&self, bytes: u64) -> u64 {
        match &self.packing {
            Packing::Pcm(_) => bytes / self.format.frame_bytes() as u64,
            Packing::Adpcm(adpcm) => adpcm.frames_in(bytes),
        }
    }

    /// Fills the buffer with whole frames or one ADPCM block. Only the last falls short.
    fn fill_buffer(&mut self, notes: &mut Notes) -> Result<()> {
        let wanted = match &self.packing {
            Packing::Pcm(_) => BLOCK_SAMPLES / self.format.channels * self.format.frame_bytes(),
            Packing::Adpcm(adpcm) => adpcm.block_bytes(),
        };
        self.buffer.clear();
        self.buffer.reserve(wanted);
        self.top_up(wanted)?;
        if !self.is_end_known && self.total_bytes == Some(self.read_bytes) {
            self.is_end_known = true;
            self.total_bytes = look_past_audio(&mut self.chunks, self.read_bytes, notes)?;
            self.top_up(wanted)?;
        }
        self.is_finished = self.buffer.len() < wanted;
        Ok(())
    }

    fn warn_of_losses(&self, notes: &mut Notes) {
        let frames = self.frames_in(self.read_bytes);
        let claimed_frames = self.frames_in(self.total_bytes.unwrap_or(0));
        if frames < claimed_frames {
            notes.warn_cut_short(frames, claimed_frames, &self.format);
        }
        if let Packing::Adpcm(adpcm) = &self.packing
            && adpcm.damaged_frames() > 0
        {
            notes.warn_damaged(adpcm.damaged_frames(), &self.format);
        }
    }

    fn top_up(&mut self, wanted: usize) -> Result<()> {
        let left = self.total_bytes.map_or(u64::MAX, |total| total - self.read_bytes);
        let mut source =
            self.chunks.source.by_ref().take(left.min((wanted - self.buffer.len()) as u64));
        self.read_bytes += source.read_to_end(&mut self.buffer)? as u64;
        Ok(())
    }
}

impl Decoder for Chunked {
    fn decode(&mut self, samples: &mut Vec<f64>, notes: &mut Notes) -> Result<bool> {
        if self.is_finished {
            return Ok(false);
        }
        self.fill_buffer(notes)?;
        match &mut self.packing {
            Packing::Pcm(order) => {
                let whole = self.buffer.len() - self.buffer.len() % self.format.frame_bytes();
                self.format.encoding.decode(&mut self.buffer[..whole], *order, samples);
            }
            Packing::Adpcm(adpcm) => adpcm.decode(&self.buffer, samples),
        }
        if self.is_finished {
            self.warn_of_losses(notes);
        }
        Ok(true)
    }
}
