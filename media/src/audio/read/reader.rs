//! An open file, and what each of our decoders gives it.

use anyhow::Result;
use flac_codec::metadata::BlockList;

use super::appended::LEAST_UNREAD_BYTES;
use crate::audio::timeline::Drift;
use crate::audio::{Chunk, Container, Format};

/// About how many samples one read gives: few enough to stay in the processor's cache.
pub const BLOCK_SAMPLES: usize = 8192;

#[derive(Clone, Copy, PartialEq)]
pub enum Length {
    /// This many frames will come.
    Exact(u64),
    /// A header promises this many frames.
    Claimed(u64),
    Unknown,
}

/// What a file holds besides its samples.
#[derive(Default)]
pub struct Notes {
    pub metadata: Vec<Chunk>,
    pub flac_blocks: Option<BlockList>,
    /// A description of each audio track, in a kind of file that may hold several.
    pub tracks: Vec<String>,
    /// Whether there are tags that only another program can carry over.
    pub has_foreign_tags: bool,
    pub warnings: Vec<String>,
    /// The place among them of the first that tells of something that could not be read.
    pub first_loss: Option<usize>,
    pub drift: Drift,
}

impl Notes {
    pub fn warn_of_loss(&mut self, warning: String) {
        self.first_loss.get_or_insert(self.warnings.len());
        self.warnings.push(warning);
    }

    pub fn warn_unread(&mut self, bytes: u64) {
        if bytes >= LEAST_UNREAD_BYTES {
            self.warn_of_loss(format!(
                "{bytes} bytes of it are neither its sound nor its tags, and are left out; \
                 it may be damaged, or several files joined"
            ));
        }
    }

    pub fn warn_of_jump(&mut self, jump_s: f64) {
        let warning =
            format!("its timestamps jump by {jump_s:.0} s, and the sound just goes on there");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn warn_damaged(&mut self, frames: u64, format: &Format) {
        let seconds = format.seconds(frames);
        self.warn_of_loss(format!("{seconds:.3} s of it are damaged and are now silence"));
    }

    pub fn warn_cut_short(&mut self, frames: u64, claimed_frames: u64, format: &Format) {
        let (found_s, claimed_s) = (format.seconds(frames), format.seconds(claimed_frames));
        self.warnings
            .push(format!("it is cut short: only {found_s:.3} s of {claimed_s:.3} s are there"));
    }
}

pub trait Decoder {
    /// Appends some whole frames, perhaps none. Returns `false`, with none, at the end.
    fn decode(&mut self, samples: &mut Vec<f64>, notes: &mut Notes) -> Result<bool>;
}

/// An open audio file of any kind, told by its content. Errors leave the name to the caller.
pub struct Reader {
    format: Format,
    length: Length,
    container: Option<Container>,
    is_lossless: bool,
    notes: Notes,
    decoder: Box<dyn Decoder>,
}

impl Reader {
    pub fn new(
        format: Format,
        length: Length,
        container: Option<Container>,
        notes: Notes,
        decoder: impl Decoder + 'static,
    ) -> Self {
        let is_lossless = container.is_some();
        Self { format, length, container, is_lossless, notes, decoder: Box::new(decoder) }
    }

    /// For a file that is not of a kind that is written here, which counts as lossy otherwise.
    pub fn with_losslessness(self, is_lossless: bool) -> Self {
        Self { is_lossless, ..self }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// How many frames to expect. A damaged or compressed file may hold more or fewer.
    pub fn expected_frames(&self) -> Option<u64> {
        match self.length {
            Length::Exact(frames) | Length::Claimed(frames) => Some(frames),
            Length::Unknown => None,
        }
    }

    /// The file's own kind, if that can be written.
    pub fn container(&self) -> Option<Container> {
        self.container
    }

    /// Replaces `samples` with the next frames, interleaved. Returns `false` when none are left.
    pub fn read(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        samples.clear();
        while samples.len() < BLOCK_SAMPLES / 2 && self.decoder.decode(samples, &mut self.notes)? {}
        Ok(!samples.is_empty())
    }

    /// What was wrong with the file. The list is complete once all has been read.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    pub fn warn(&mut self, warning: String) {
        self.notes.warnings.push(warning);
    }

    /// By how much the file's clock runs ahead of its sound. Our decoders know only at the end.
    pub fn drift(&self) -> Drift {
        self.notes.drift
    }

    /// The first of the warnings so far that tells of something that could not be read.
    pub fn warning_of_loss(&self) -> Option<&str> {
        Some(&self.notes.warnings[self.notes.first_loss?])
    }

    /// A description of each audio track, or nothing in a kind of file that holds only one.
    pub fn tracks(&self) -> &[String] {
        &self.notes.tracks
    }

    pub fn has_foreign_tags(&self) -> bool {
        self.notes.has_foreign_tags
    }

    pub(in crate::audio) fn is_lossless(&self) -> bool {
        self.is_lossless
    }

    pub(in crate::audio) fn length(&self) -> Length {
        self.length
    }

    /// From a pipe, chunks that follow the audio join the list once all has been read.
    pub(in crate::audio) fn metadata(&self) -> &[Chunk] {
        &self.notes.metadata
    }

    pub fn flac_blocks(&self) -> Option<&BlockList> {
        self.notes.flac_blocks.as_ref()
    }
}
