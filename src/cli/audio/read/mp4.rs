//! The edit lists of an MP4 file, which mark the encoder's delay. Symphonia does not apply them.

use std::ops::Range;

use anyhow::Result;
use symphonia::core::io::MediaSource;

use super::fields::Fields;
use super::source::Source;
use crate::audio::ByteOrder;

/// Enough of a box for every field that is read here.
const FIELD_BYTES: usize = 64;
/// How many boxes in a row to look through, and so the most tracks.
const MAX_BOXES: usize = 64;

/// The part of a track that is meant to be heard.
pub struct Edit {
    pub track_id: u32,
    start_s: f64,
    /// `None` if the file leaves it open.
    end_s: Option<f64>,
}

impl Edit {
    pub fn delay_and_frames(&self, sample_rate_hz: u32) -> (u64, Option<u64>) {
        let frames = |seconds: f64| (seconds * f64::from(sample_rate_hz)).round() as u64;
        (frames(self.start_s), self.end_s.map(|end_s| frames(end_s - self.start_s)))
    }
}

/// One edit for each track that can be made out. What is damaged is Symphonia's to report.
pub fn edits(source: &mut Source) -> Result<Vec<Edit>> {
    let Some(movie) = find(source, whole_file(source), &[b"moov"])? else { return Ok(Vec::new()) };
    let movie_header = read(source, &movie, &[b"mvhd"])?;
    let mut edits = Vec::new();
    for track in children(source, movie, b"trak")? {
        let track_header = read(source, &track, &[b"tkhd"])?;
        let media_header = read(source, &track, &[b"mdia", b"mdhd"])?;
        let list = read(source, &track, &[b"edts", b"elst"])?;
        let boxes = [&movie_header, &track_header, &media_header, &list];
        edits.extend(parse(boxes.map(|bytes| FullBox(Fields { bytes, order: ByteOrder::Big }))));
    }
    Ok(edits)
}

pub fn has_whole_media(source: &mut Source) -> Result<bool> {
    Ok(find(source, whole_file(source), &[b"mdat"])?.is_some())
}

fn whole_file(source: &Source) -> Range<u64> {
    0..source.byte_len().unwrap_or(0)
}

fn parse([movie, track, media, list]: [FullBox; 4]) -> Option<Edit> {
    let track_id = track.after_dates()?;
    let movie_tick_s = f64::from(movie.after_dates().filter(|&rate| rate > 0)?).recip();
    let media_tick_s = f64::from(media.after_dates().filter(|&rate| rate > 0)?).recip();
    let media_s = media.time(8 + 2 * media.time_bytes()).map(|ticks| ticks * media_tick_s);

    // An entry is a duration, a start and a speed. One with no start only delays the track.
    let entry_bytes = 2 * list.time_bytes() + 4;
    let count = list.0.u32(4).unwrap_or(0) as usize;
    let first = (0..count.min(2)).find_map(|index| {
        let entry = 8 + index * entry_bytes;
        Some((index, list.time(entry)?, list.time(entry + list.time_bytes())?))
    });
    let Some((index, duration, start)) = first else {
        return Some(Edit { track_id, start_s: 0.0, end_s: None });
    };
    let start_s = start * media_tick_s;
    let end_s = (duration > 0.0 && index + 1 == count).then_some(start_s + duration * movie_tick_s);
    // The list is often rounded to milliseconds, while the track's own length is exact.
    let end_s = end_s.map(|end_s| {
        media_s.filter(|&media_s| (media_s - end_s).abs() < movie_tick_s).unwrap_or(end_s)
    });
    Some(Edit { track_id, start_s, end_s })
}

/// A box whose first byte says whether its times have 32 or 64 bits.
#[derive(Clone, Copy)]
struct FullBox<'a>(Fields<'a>);

impl FullBox<'_> {
    fn time_bytes(self) -> usize {
        if self.0.bytes.first() == Some(&1) { 8 } else { 4 }
    }

    /// `None` if the time is missing or all ones, which stands for "none".
    fn time(self, offset: usize) -> Option<f64> {
        match self.time_bytes() {
            8 => self.0.u64(offset).ok().filter(|&time| time != u64::MAX).map(|time| time as f64),
            _ => self.0.u32(offset).ok().filter(|&time| time != u32::MAX).map(f64::from),
        }
    }

    /// A header's field after the dates of creation and change: a track's id, or ticks per second.
    fn after_dates(self) -> Option<u32> {
        self.0.u32(4 + 2 * self.time_bytes()).ok()
    }
}

/// The start of the box at `path`, or nothing if there is none.
fn read(source: &mut Source, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>> {
    let Some(body) = find(source, parent.clone(), path)? else { return Ok(Vec::new()) };
    source.go_to(body.start)?;
    Ok(source.read_up_to((body.end - body.start).min(FIELD_BYTES as u64))?)
}

fn find(source: &mut Source, parent: Range<u64>, path: &[&[u8; 4]]) -> Result<Option<Range<u64>>> {
    let Some((id, rest)) = path.split_first() else { return Ok(Some(parent)) };
    let child = children(source, parent, id)?.into_iter().next();
    child.map_or(Ok(None), |child| find(source, child, rest))
}

/// The bodies of the boxes named `id` that lie directly in `parent`.
fn children(source: &mut Source, mut parent: Range<u64>, id: &[u8; 4]) -> Result<Vec<Range<u64>>> {
    let mut bodies = Vec::new();
    for _ in 0..MAX_BOXES {
        source.go_to(parent.start)?;
        let header = Fields { bytes: source.peek(16)?, order: ByteOrder::Big };
        let available = parent.end - parent.start;
        let (header_bytes, size) = match header.u32(0).unwrap_or(0) {
            0 => (8, available),
            1 => (16, header.u64(8).unwrap_or(0)),
            size => (8, size.into()),
        };
        if !(header_bytes..=available).contains(&size) {
            break;
        }
        if header.id(4).is_ok_and(|found| found == *id) {
            bodies.push(parent.start + header_bytes..parent.start + size);
        }
        parent.start += size;
    }
    Ok(bodies)
}
