//! What Symphonia does not tell of an MP4 file: the edit lists, which mark the encoder's delay, and
//! whether it would read a track rightly.

use std::ops::Range;

use anyhow::{Result, ensure};
use symphonia::core::io::MediaSource;

use super::fields::Fields;
use super::foreign::{Scope, foreign};
use super::source::Source;
use crate::audio::ByteOrder;

/// Enough of a box for every field that is read here.
const FIELD_BYTES: usize = 256;
/// How many boxes in a row to look through, and so the most tracks.
const MAX_BOXES: usize = 64;
const NORMAL_SPEED: u32 = 0x1_0000;
/// Symphonia takes these for little-endian, which they are only with the mark.
const PCM_OF_EITHER_ORDER: [&[u8; 4]; 4] = [b"in24", b"in32", b"fl32", b"fl64"];
const LITTLE_ENDIAN_MARK: &[u8] = b"enda\0\x01";

/// The part of a track that is meant to be heard.
pub struct Edit {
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

/// The audio tracks that can be made out. What is damaged is Symphonia's to report.
#[derive(Default)]
pub struct Movie {
    pub track_ids: Vec<u32>,
    /// That of the chosen track.
    pub edit: Option<Edit>,
}

/// Looks at the audio track at `index`, and leaves `source` ready for Symphonia.
pub fn inspect(source: &mut Source, index: usize, scope: Scope) -> Result<Movie> {
    ensure!(source.is_seekable(), "M4A and MP4 cannot be read from a pipe; name the file");
    let whole_file = 0..source.byte_len().unwrap_or(0);
    let movie = find(source, whole_file.clone(), &[b"moov"])?.unwrap_or_default();
    let mut found = Movie::default();
    for track in children(source, movie.clone(), b"trak")? {
        match read(source, &track, &[b"mdia", b"hdlr"])?.get(8..12) {
            Some(b"soun") => {}
            Some(b"vide") => {
                // Symphonia holds the picture's index in memory too, and closes gaps in the sound.
                scope.defer("it is a video")?;
                continue;
            }
            _ => continue,
        }
        if found.track_ids.len() == index {
            check_byte_order(&read(source, &track, &[b"mdia", b"minf", b"stbl", b"stsd"])?)?;
            found.edit = edit(source, &movie, &track)?;
        }
        let header = read(source, &track, &[b"tkhd"])?;
        found.track_ids.push(FullBox::new(&header).after_dates().unwrap_or(0));
    }
    let has_whole_media = find(source, whole_file, &[b"mdat"])?.is_some();
    source.go_to(0)?;
    // Symphonia reads nothing of a file that is cut short, unless it cannot see the end.
    if !has_whole_media {
        source.treat_as_pipe();
    }
    Ok(found)
}

fn check_byte_order(description: &[u8]) -> Result<()> {
    let codec = description.get(12..16).unwrap_or_default();
    let is_marked = description.windows(LITTLE_ENDIAN_MARK.len()).any(|b| b == LITTLE_ENDIAN_MARK);
    let is_big_endian = PCM_OF_EITHER_ORDER.iter().any(|id| codec == *id) && !is_marked;
    ensure!(!is_big_endian, foreign("it is big-endian PCM in QuickTime"));
    Ok(())
}

fn edit(source: &mut Source, movie: &Range<u64>, track: &Range<u64>) -> Result<Option<Edit>> {
    let movie_header = read(source, movie, &[b"mvhd"])?;
    let media_header = read(source, track, &[b"mdia", b"mdhd"])?;
    let list = read(source, track, &[b"edts", b"elst"])?;
    let [movie, media, list] = [&movie_header, &media_header, &list].map(|b| FullBox::new(b));
    let tick_s =
        |header: FullBox| Some(f64::from(header.after_dates().filter(|&n| n > 0)?).recip());
    let (Some(movie_tick_s), Some(media_tick_s)) = (tick_s(movie), tick_s(media)) else {
        return Ok(None);
    };
    let Some((duration, start)) = only_entry(list)? else { return Ok(None) };
    let start_s = start * media_tick_s;
    let end_s = (duration > 0.0).then_some(start_s + duration * movie_tick_s);
    // The list is often rounded to milliseconds, while the track's own length is exact.
    let media_s = media.time(8 + 2 * media.time_bytes()).map(|ticks| ticks * media_tick_s);
    let end_s = end_s.map(|end_s| {
        media_s.filter(|&media_s| (media_s - end_s).abs() < movie_tick_s).unwrap_or(end_s)
    });
    Ok(Some(Edit { start_s, end_s }))
}

/// The duration and the start of the one part that is played, in ticks of the movie and the track.
fn only_entry(list: FullBox) -> Result<Option<(f64, f64)>> {
    // An entry is a duration, a start and a speed. One with no start is a pause.
    let (time_bytes, count) = (list.time_bytes(), list.0.u32(4).unwrap_or(0) as usize);
    let entries = (0..count.min(FIELD_BYTES)).map(|index| 8 + index * (2 * time_bytes + 4));
    let mut parts = entries.filter_map(|entry| {
        Some((list.time(entry + time_bytes)?, list.time(entry), list.0.u32(entry + 2 * time_bytes)))
    });
    let Some((start, duration, speed)) = parts.next() else { return Ok(None) };
    let is_plain = parts.next().is_none() && speed.is_ok_and(|speed| speed == NORMAL_SPEED);
    ensure!(is_plain, foreign("it has an edit list that cuts, repeats or changes speed"));
    Ok(Some((duration.unwrap_or(0.0), start)))
}

/// A box whose first byte says whether its times have 32 or 64 bits.
#[derive(Clone, Copy)]
struct FullBox<'a>(Fields<'a>);

impl<'a> FullBox<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self(Fields { bytes, order: ByteOrder::Big })
    }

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
