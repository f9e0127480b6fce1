//! A file or a pipe that can be looked into before it is read.

use std::io::{self, Read, Seek, SeekFrom};
use std::mem;

use symphonia::core::io::MediaSource;

/// A file is read in pieces of at least this size. A pipe is not, since it could keep us waiting.
const LEAST_READ_BYTES: usize = 16_384;

pub struct Source {
    inner: Box<dyn MediaSource>,
    /// Taken from `inner`. All but the first `used` bytes are yet to be read.
    peeked: Vec<u8>,
    used: usize,
    position: u64,
    /// `None` for a pipe.
    length: Option<u64>,
}

impl Source {
    pub fn new(inner: Box<dyn MediaSource>) -> Self {
        let length = inner.byte_len().filter(|_| inner.is_seekable());
        Self { inner, peeked: Vec::new(), used: 0, position: 0, length }
    }

    /// Makes a file seem to end there, for those who ask.
    pub fn set_length(&mut self, length: u64) {
        self.length = Some(length);
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// How many bytes are left, unless this is a pipe.
    pub fn remaining(&self) -> Option<u64> {
        self.length.map(|length| length.saturating_sub(self.position))
    }

    /// The next `count` bytes, or all that are left, without moving on.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.peeked.len() - self.used);
        if missing > 0 {
            if self.used > self.peeked.len() / 2 {
                self.peeked.drain(..mem::take(&mut self.used));
            }
            let wanted = missing.max(if self.length.is_some() { LEAST_READ_BYTES } else { 0 });
            self.inner.by_ref().take(wanted as u64).read_to_end(&mut self.peeked)?;
        }
        Ok(&self.peeked[self.used..self.peeked.len().min(self.used + count)])
    }

    /// The next `count` bytes, or all that are left. Memory grows only with what is really there.
    pub fn read_up_to(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Moves on by `count` bytes, or to the end.
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        match self.remaining() {
            Some(remaining) => self.go_to(self.position + count.min(remaining)),
            None => io::copy(&mut self.take(count), &mut io::sink()).map(drop),
        }
    }

    pub fn go_to(&mut self, position: u64) -> io::Result<()> {
        match position.checked_sub(self.position) {
            Some(step) if step <= (self.peeked.len() - self.used) as u64 => {
                (self.used, self.position) = (self.used + step as usize, position);
                Ok(())
            }
            _ => self.seek(SeekFrom::Start(position)).map(drop),
        }
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.used == self.peeked.len() {
            self.inner.read(buffer)?
        } else {
            let count = (&self.peeked[self.used..]).read(buffer)?;
            self.used += count;
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = self.inner.seek(SeekFrom::Start(match target {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(step) => self.length.unwrap_or(0).saturating_add_signed(step),
        }))?;
        self.used = self.peeked.len();
        Ok(self.position)
    }
}

impl MediaSource for Source {
    fn is_seekable(&self) -> bool {
        self.length.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length
    }
}
