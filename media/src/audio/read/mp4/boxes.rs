//! The boxes that an MP4 file is made of (ISO/IEC 14496-12).

use std::ops::Range;

use anyhow::Result;

use crate::audio::ByteOrder;
use crate::audio::read::fields::Fields;
use crate::audio::read::source::Source;

/// Enough of a box for every field that is read here.
pub const FIELD_BYTES: usize = 256;
/// How many boxes in a row to look through, and so the most tracks.
const MAX_BOXES: usize = 64;

/// A box whose first byte says whether its times have 32 or 64 bits.
#[derive(Clone, Copy)]
pub struct FullBox<'a>(pub Fields<'a>);

impl<'a> FullBox<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(Fields { bytes, order: ByteOrder::Big })
    }

    pub fn time_bytes(self) -> usize {
        if self.0.bytes.first() == Some(&1) { 8 } else { 4 }
    }

    /// `None` if the time is missing or all ones, which stands for "none".
    pub fn time(self, offset: usize) -> Option<f64> {
        match self.time_bytes() {
            8 => self.0.u64(offset).ok().filter(|&time| time != u64::MAX).map(|time| time as f64),
            _ => self.0.u32(offset).ok().filter(|&time| time != u32::MAX).map(f64::from),
        }
    }

    /// A header's field after the dates of creation and change: a track's id, or ticks per second.
    pub fn after_dates(self) -> Option<u32> {
        self.0.u32(4 + 2 * self.time_bytes()).ok()
    }

    /// The length of a tick, from the header of a movie or of a track's media.
    pub fn tick_s(self) -> Option<f64> {
        Some(f64::from(self.after_dates().filter(|&ticks| ticks > 0)?).recip())
    }
}

/// The start of the box at `path`, or nothing if there is none.
pub fn read(source: &mut Source, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>> {
    let Some(body) = find(source, parent.clone(), path)? else { return Ok(Vec::new()) };
    source.go_to(body.start)?;
    Ok(source.read_up_to((body.end - body.start).min(FIELD_BYTES as u64))?)
}

pub fn find(
    source: &mut Source,
    parent: Range<u64>,
    path: &[&[u8; 4]],
) -> Result<Option<Range<u64>>> {
    let Some((id, rest)) = path.split_first() else { return Ok(Some(parent)) };
    let child = children(source, parent, id)?.into_iter().next();
    child.map_or(Ok(None), |child| find(source, child, rest))
}

/// The bodies of the boxes named `id` that lie directly in `parent`.
pub fn children(
    source: &mut Source,
    mut parent: Range<u64>,
    id: &[u8; 4],
) -> Result<Vec<Range<u64>>> {
    let mut bodies = Vec::new();
    for _ in 0..MAX_BOXES {
        let child = header(source, parent.clone())?.filter(|(_, body)| body.end <= parent.end);
        let Some((found, body)) = child else { break };
        parent.start = body.end;
        bodies.extend((found == *id).then_some(body));
    }
    Ok(bodies)
}

/// The name and the body of the box at the start of `room`. The body may claim to end past that.
pub fn header(source: &mut Source, room: Range<u64>) -> Result<Option<([u8; 4], Range<u64>)>> {
    source.go_to(room.start)?;
    let header = Fields { bytes: source.peek(16)?, order: ByteOrder::Big };
    let (header_bytes, size) = match header.u32(0).unwrap_or(0) {
        0 => (8, room.end - room.start),
        1 => (16, header.u64(8).unwrap_or(0)),
        size => (8, size.into()),
    };
    let body = room.start + header_bytes..room.start.saturating_add(size);
    Ok(header.id(4).ok().filter(|_| size >= header_bytes).map(|id| (id, body)))
}
