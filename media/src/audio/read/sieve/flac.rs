//! The blocks and frames of a FLAC file (RFC 9639). A frame does not state its length.

use std::io::{self, ErrorKind};

use flac_codec::metadata::{Streaminfo, read_info};
use flac_codec::stream::{Frame, FrameHeader};

use super::Found;
use crate::audio::read::source::Source;

const MARK: &[u8] = b"fLaC";
const MARK_AND_INFO_BYTES: usize = 42;
const FRAME_HEADER_BYTES: usize = 16;
/// How far the next frame is searched for. The last is more than any frame can hold.
const WINDOWS_BYTES: [usize; 3] = [1 << 15, 1 << 18, 1 << 22];

pub(super) struct Frames {
    info: Streaminfo,
    place: Place,
}

enum Place {
    Mark,
    Blocks,
    /// With the number of the latest frame.
    Sound(Option<u64>),
}

impl Frames {
    /// If a FLAC file starts here.
    pub fn start(source: &mut Source) -> io::Result<Option<Self>> {
        let start = source.peek(MARK_AND_INFO_BYTES)?;
        let info = start.starts_with(MARK).then(|| read_info(start).ok()).flatten();
        Ok(info.map(|info| Self { info, place: Place::Mark }))
    }

    pub fn look(&mut self, source: &mut Source, is_in_step: bool) -> io::Result<Found> {
        let passed_on = |bytes| Found::Frame { bytes, frames: 0, format: None };
        let next = source.peek(FRAME_HEADER_BYTES)?;
        let latest = match (&self.place, next) {
            (Place::Mark, _) => {
                self.place = Place::Blocks;
                return Ok(passed_on(MARK.len()));
            }
            (Place::Blocks, &[kind, a, b, c, ..]) => {
                if kind & 0x80 != 0 {
                    self.place = Place::Sound(None);
                }
                return Ok(passed_on(4 + u32::from_be_bytes([0, a, b, c]) as usize));
            }
            (Place::Blocks, _) => return Ok(Found::CutFrame),
            _ if next.starts_with(MARK) => return Ok(Found::OtherFile),
            (&Place::Sound(latest), _) => latest,
        };
        let header = self.header(next).filter(|header| Some(header.frame_number.0) > latest);
        let Some(header) = header else { return Ok(Found::Nothing) };
        let found = self.measure(source, &header, is_in_step)?;
        if matches!(found, Found::Frame { .. }) {
            self.place = Place::Sound(Some(header.frame_number.0));
        }
        Ok(found)
    }

    fn header(&self, mut bytes: &[u8]) -> Option<FrameHeader> {
        let has_sync = matches!(bytes, [0xFF, 0xF8 | 0xF9, ..]);
        has_sync.then(|| FrameHeader::read(&mut bytes, &self.info).ok()).flatten()
    }

    /// A frame ends where the next in turn begins. Only if there is none must it be parsed.
    fn measure(
        &self,
        source: &mut Source,
        header: &FrameHeader,
        is_in_step: bool,
    ) -> io::Result<Found> {
        let (number, frames) = (header.frame_number.0, u64::from(u16::from(header.block_size)));
        let frame = |bytes| Found::Frame { bytes, frames, format: None };
        for window_bytes in WINDOWS_BYTES {
            let window = source.peek(window_bytes)?;
            let mut places = (1..window.len()).filter(|&at| window[at] == 0xFF);
            let next = places.find_map(|at| Some((at, self.header(&window[at..])?.frame_number.0)));
            // Frames are numbered in turn, or by their first sample.
            if let Some((at, next)) = next
                && is_in_step
                && [number + 1, number + frames].contains(&next)
            {
                return Ok(frame(at));
            }
            let mut rest = window;
            match Frame::read(&mut rest, &self.info) {
                Ok(_) => return Ok(frame(window.len() - rest.len())),
                Err(flac_codec::Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    if window.len() < window_bytes && is_in_step && next.is_none() {
                        return Ok(Found::CutFrame);
                    }
                }
                Err(_) => break,
            }
        }
        Ok(Found::Nothing)
    }
}
