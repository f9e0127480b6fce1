//! The frames of an MP3, AAC, Ogg or FLAC stream, without what lies around them.
//!
//! Symphonia passes over what it does not know without a word, and loses the FLAC frame before it.
//! So it is given whole frames only, and all else is told apart here: tags, padding, and the rest.

mod bare;
mod flac;
mod ogg;

use std::io::{self, Read};
use std::mem;
use std::sync::{Arc, Mutex};

use super::appended::{LEAST_UNREAD_BYTES, TAG_WINDOW_BYTES, leading_zeros, tag_bytes};
use super::source::Source;
use crate::interrupt::lock;

/// How far a file is searched for its first frame.
const SEARCHED_BYTES: u64 = 1 << 20;
/// The first byte of each kind of frame, and of `fLaC`.
const FIRST_BYTES: [u8; 3] = [0xFF, b'O', b'f'];

/// What has been found so far.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub frames: u64,
    pub sound_bytes: u64,
    pub unread_bytes: u64,
    /// Whether unread bytes lie between frames, as they would in a container that is not ours.
    pub is_interrupted: bool,
    pub is_cut_short: bool,
    pub format_changes: bool,
}

/// What stands at a place in the stream.
enum Found {
    /// `format` differs between frames that one decoder cannot read.
    Frame {
        bytes: usize,
        frames: u64,
        format: Option<u128>,
    },
    /// A frame that the end of the file cuts off.
    CutFrame,
    /// Another file, whose frames must not be taken for this one's.
    OtherFile,
    Nothing,
}

enum Framing {
    Bare,
    Ogg(ogg::Pages),
    Flac(flac::Frames),
}

pub struct Sieve {
    source: Source,
    framing: Option<Framing>,
    format: Option<u128>,
    /// What is yet to be passed on of the current frame.
    left_bytes: usize,
    tally: Arc<Mutex<Tally>>,
}

impl Sieve {
    pub fn new(source: Source) -> Self {
        Self { source, framing: None, format: None, left_bytes: 0, tally: Arc::default() }
    }

    /// Grows as the stream is read.
    pub fn tally(&self) -> Arc<Mutex<Tally>> {
        self.tally.clone()
    }

    /// Looks through a file, and returns to its start. FLAC, whose header tells all, is not.
    pub fn survey(source: Source) -> io::Result<(Source, Tally)> {
        let mut sieve = Self::new(source);
        while !matches!(sieve.framing, Some(Framing::Flac(_)))
            && let bytes @ 1.. = sieve.advance()?
        {
            sieve.source.skip(bytes as u64)?;
        }
        sieve.source.go_to(0)?;
        let tally = *lock(&sieve.tally);
        Ok((sieve.source, tally))
    }

    /// Moves to the next piece to pass on, and returns its length, which is 0 at the end.
    fn advance(&mut self) -> io::Result<usize> {
        let start = self.source.position();
        let (mut stray_bytes, mut zeros, mut follows_tag) = (0, 0, false);
        let bytes = loop {
            let is_in_step = self.framing.is_some() && self.source.position() == start;
            match self.look(is_in_step)? {
                Found::Frame { bytes, frames, format } => {
                    // Zeros right between two frames stand where others were.
                    stray_bytes += if self.format.is_some() && !follows_tag { zeros } else { 0 };
                    self.count_frame(bytes, frames, format, stray_bytes);
                    break bytes;
                }
                Found::CutFrame => {
                    lock(&self.tally).is_cut_short = true;
                    return self.source.skip(u64::MAX).map(|()| 0);
                }
                Found::OtherFile => {
                    self.source.skip(u64::MAX)?;
                    stray_bytes = self.source.position() - start;
                }
                Found::Nothing => {}
            }
            let next = self.source.peek(TAG_WINDOW_BYTES)?;
            let is_tidy = stray_bytes < LEAST_UNREAD_BYTES;
            let step = match (tag_bytes(next).filter(|_| is_tidy), leading_zeros(next)) {
                _ if next.is_empty() => break 0,
                _ if self.framing.is_none() && stray_bytes > SEARCHED_BYTES => break 0,
                // Symphonia reads the tag that a file starts with.
                (Some(bytes), _) if self.framing.is_none() && next.starts_with(b"ID3") => {
                    break bytes;
                }
                (Some(bytes), _) => {
                    follows_tag = true;
                    bytes
                }
                (None, bytes @ 1..) if is_tidy => {
                    zeros += bytes as u64;
                    bytes
                }
                (None, _) => {
                    let is_skipped = |byte: &&u8| !is_tidy && !FIRST_BYTES.contains(byte);
                    let bytes = 1 + next[1..].iter().take_while(is_skipped).count();
                    stray_bytes += bytes as u64 + mem::take(&mut zeros);
                    bytes
                }
            };
            self.source.skip(step as u64)?;
        };
        lock(&self.tally).unread_bytes += stray_bytes;
        Ok(bytes)
    }

    /// `is_in_step` says that a frame has just ended here, so that less proof is needed.
    fn look(&mut self, is_in_step: bool) -> io::Result<Found> {
        let source = &mut self.source;
        let mut framing = match self.framing.take() {
            Some(framing) => {
                return self.framing.insert(framing).look(source, is_in_step, self.format);
            }
            None if source.peek(4)? == b"OggS" => Framing::Ogg(ogg::Pages::default()),
            None => flac::Frames::start(source)?.map_or(Framing::Bare, Framing::Flac),
        };
        let found = framing.look(source, false, None)?;
        self.framing = matches!(found, Found::Frame { .. }).then_some(framing);
        Ok(found)
    }

    fn count_frame(&mut self, bytes: usize, frames: u64, format: Option<u128>, stray_bytes: u64) {
        let mut tally = lock(&self.tally);
        tally.is_interrupted |= tally.sound_bytes > 0 && stray_bytes > 0;
        tally.format_changes |= self.format.zip(format).is_some_and(|(old, new)| old != new);
        tally.sound_bytes += bytes as u64;
        tally.frames = tally.frames.saturating_add(frames);
        self.format = format.or(self.format);
    }
}

impl Framing {
    fn look(
        &mut self,
        source: &mut Source,
        is_in_step: bool,
        format: Option<u128>,
    ) -> io::Result<Found> {
        match self {
            Self::Bare => bare::look(source, format.filter(|_| is_in_step)),
            Self::Ogg(pages) => pages.look(source, is_in_step),
            Self::Flac(frames) => frames.look(source, is_in_step),
        }
    }
}

impl Read for Sieve {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left_bytes == 0 {
            self.left_bytes = self.advance()?;
        }
        let wanted = buffer.len().min(self.left_bytes);
        let count = self.source.read(&mut buffer[..wanted])?;
        self.left_bytes -= count;
        Ok(count)
    }
}
