//! Writing WAV, AIFF and FLAC.

mod aiff;
mod chunked;
mod flac;
mod wav;

use std::fs::File;
use std::io::Write;

use anyhow::{Result, bail};

use super::layout::{layout_lost, surround_mask};
use super::read::Length;
use super::{Chunk, Container, Encoding, Format, Reader};
use chunked::Chunked;
pub use flac::FlacTags;

pub enum Sink {
    File(File),
    /// A pipe or a device, where a header cannot be corrected afterwards.
    Stream(Box<dyn Write>),
}

trait Encoder {
    fn encode(&mut self, samples: &[f64]) -> Result<()>;

    /// `late_metadata` was found only after the audio.
    fn finish(self: Box<Self>, late_metadata: &[Chunk]) -> Result<()>;
}

/// Writes a file that is as much like the one being read as its container allows.
pub struct Writer {
    encoder: Box<dyn Encoder>,
    encoding: Encoding,
    /// How many of the input's chunks are in the header, or `None` if they cannot be kept.
    early_chunks: Option<usize>,
    is_relay: bool,
    loses_layout: bool,
    clipped_samples: usize,
}

impl Writer {
    /// `tags` are for FLAC output from an input that has no FLAC tags of its own.
    pub fn new(sink: Sink, container: Container, input: &Reader, tags: FlacTags) -> Result<Self> {
        let is_same_kind = input.container() == Some(container);
        let metadata = if is_same_kind { input.metadata() } else { &[] };
        let encoding = nearest_encoding(input.format().encoding, container, is_same_kind);
        let format = Format { encoding, ..input.format() };
        let length = input.length();
        let encoder: Box<dyn Encoder> = match (container, sink) {
            (Container::Wav, sink) => {
                Box::new(Chunked::new(sink, wav::Wav::new(format, metadata, length), length)?)
            }
            (Container::Aiff, sink @ Sink::File(_)) => {
                Box::new(Chunked::new(sink, aiff::Aiff::new(format, metadata), length)?)
            }
            (Container::Flac, Sink::File(file)) => {
                let tags = input.flac_blocks().map_or(tags, FlacTags::from);
                Box::new(flac::Flac::new(file, format, tags)?)
            }
            (_, Sink::Stream(_)) => bail!("only WAV can go to a pipe or a device; name a file"),
        };
        let early_chunks = is_same_kind.then_some(metadata.len());
        // AIFF has a layout only in a chunk of Apple's, which is kept from AIFF alone.
        let loses_layout = container == Container::Aiff && surround_mask(&format).is_some();
        Ok(Self {
            encoder,
            encoding,
            early_chunks,
            is_relay: false,
            loses_layout,
            clipped_samples: 0,
        })
    }

    /// Relays WAV to another program, which will store the samples in `encoding`.
    pub fn relay(stream: Box<dyn Write>, format: Format, encoding: Encoding) -> Result<Self> {
        // Floats, since a reader may search integers for a bitstream that hides in them.
        let fits_singles = encoding.integer_bytes().map_or(encoding.bytes() == 4, |b| b <= 3);
        let carrier = if fits_singles { Encoding::Float32 } else { Encoding::Float64 };
        let layout = wav::Wav::new(Format { encoding: carrier, ..format }, &[], Length::Unknown);
        let encoder = Box::new(Chunked::new(Sink::Stream(stream), layout, Length::Unknown)?);
        Ok(Self {
            encoder,
            encoding,
            early_chunks: None,
            is_relay: true,
            loses_layout: false,
            clipped_samples: 0,
        })
    }

    /// Writes finite, interleaved samples, and leaves them rounded and clipped as they were stored.
    pub fn write(&mut self, samples: &mut [f64]) -> Result<()> {
        self.clipped_samples += self.encoding.quantise(samples);
        self.encoder.encode(samples)
    }

    /// Completes the file once `input` has been read to its end. Returns warnings of what was lost.
    pub fn finish(self, input: &Reader) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if self.clipped_samples > 0 {
            warnings.push(format!(
                "{} samples were clipped at full scale; lower Output (--gain) or use a float WAV",
                self.clipped_samples
            ));
        }
        // Lossy input is decoded to floats, but 24 bits lose nothing of it.
        if input.is_lossless() && is_narrower(self.encoding, input.format().encoding) {
            warnings.push("the samples were rounded to 24 bits; write WAV to keep them".into());
        }
        warnings.extend(self.loses_layout.then(|| layout_lost(input.format().channels)));
        let has = |id: &[u8; 4]| input.metadata().iter().any(|chunk| chunk.id == *id);
        // The program at the end of a relay makes chapters of a WAV file's markers.
        let loses_markers = has(b"MARK") || has(b"cue ") && !self.is_relay;
        let lost = match (has(b"bext"), loses_markers) {
            _ if self.early_chunks.is_some() => None,
            (true, true) => Some("timecode and markers are"),
            (true, false) => Some("the timecode is"),
            (false, true) => Some("markers are"),
            (false, false) => None,
        };
        warnings.extend(
            lost.map(|lost| format!("{lost} left out; write the input's format to keep all")),
        );
        self.encoder.finish(self.early_chunks.map_or(&[], |early| &input.metadata()[early..]))?;
        Ok(warnings)
    }
}

fn nearest_encoding(encoding: Encoding, container: Container, is_same_kind: bool) -> Encoding {
    match (container, encoding) {
        (Container::Wav, Encoding::Signed { bytes: 1 }) => Encoding::Unsigned8,
        (Container::Aiff, Encoding::Unsigned8) => Encoding::Signed { bytes: 1 },
        (Container::Aiff, Encoding::Padded24) => Encoding::Signed { bytes: 3 },
        // Few programs read 32-bit FLAC, so it is written only for those who bring it.
        (Container::Flac, _) if !is_same_kind => {
            Encoding::Signed { bytes: encoding.integer_bytes().map_or(3, |bytes| bytes.min(3)) }
        }
        _ => encoding,
    }
}

fn is_narrower(output: Encoding, input: Encoding) -> bool {
    output.integer_bytes().is_some_and(|bytes| input.integer_bytes().is_none_or(|had| bytes < had))
}
