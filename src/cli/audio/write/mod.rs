//! Writing WAV, AIFF and FLAC.

mod aiff;
mod chunked;
mod flac;
mod wav;

use std::fs::File;
use std::io::Write;

use anyhow::{Result, bail};

use super::{Chunk, Container, Encoding, Format, Reader};
use chunked::Chunked;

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
    clipped_samples: usize,
}

impl Writer {
    pub fn new(sink: Sink, container: Container, input: &Reader) -> Result<Self> {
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
                Box::new(flac::Flac::new(file, format, input.flac_blocks())?)
            }
            (_, Sink::Stream(_)) => bail!("only WAV can go to a pipe or a device; name a file"),
        };
        let early_chunks = is_same_kind.then_some(metadata.len());
        Ok(Self { encoder, encoding, early_chunks, clipped_samples: 0 })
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
                "{} samples were clipped at full scale; lower the level or use a float WAV",
                self.clipped_samples
            ));
        }
        // Lossy input is decoded to floats, but 24 bits lose nothing of it.
        if input.container().is_some() && is_narrower(self.encoding, input.format().encoding) {
            warnings.push("the samples were rounded to 24 bits; write WAV to keep them".into());
        }
        let holds_times = |chunk: &Chunk| matches!(&chunk.id, b"bext" | b"cue " | b"MARK");
        if self.early_chunks.is_none() && input.metadata().iter().any(holds_times) {
            warnings.push(
                "timecode and markers are left out; only the input's format keeps them".into(),
            );
        }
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
    let width = |encoding: Encoding| encoding.integer_bytes().unwrap_or(usize::MAX);
    width(output) < width(input)
}
