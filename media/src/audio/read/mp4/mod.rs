//! What Symphonia does not tell of an MP4 file: the edit lists, which mark the encoder's delay, and
//! whether it would read a track rightly.

mod boxes;
mod clock;
mod extent;

use std::ops::Range;

use anyhow::{Result, ensure};
use symphonia::core::io::MediaSource;

use super::foreign::{Scope, foreign};
use super::sieve::Tally;
use super::source::Source;
use boxes::{FIELD_BYTES, FullBox, children, find, read};
pub use clock::Clock;
use extent::Extent;
pub use extent::unread_bytes_of_mp4;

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
    /// Those of the chosen track.
    pub edit: Option<Edit>,
    pub clock: Option<Clock>,
    pub tally: Tally,
}

/// Looks at the audio track at `index`, and leaves `source` ready for Symphonia.
pub fn inspect(source: &mut Source, index: usize, scope: Scope) -> Result<Movie> {
    ensure!(source.is_seekable(), "M4A and MP4 cannot be read from a pipe; name the file");
    let whole_file = 0..source.byte_len().unwrap_or(0);
    let movie = find(source, whole_file.clone(), &[b"moov"])?.unwrap_or_default();
    let Extent { end, is_cut_short, unread_bytes, fragments } = Extent::of(source, whole_file.end)?;
    let tally = Tally { is_cut_short, unread_bytes, ..Tally::default() };
    let mut found = Movie { tally, ..Movie::default() };
    for track in children(source, movie.clone(), b"trak")? {
        match read(source, &track, &[b"mdia", b"hdlr"])?.get(8..12) {
            Some(b"soun") => {}
            Some(b"vide") => {
                // Symphonia holds the picture's index in memory too.
                scope.defer("it is a video")?;
                continue;
            }
            _ => continue,
        }
        let id = FullBox::new(&read(source, &track, &[b"tkhd"])?).after_dates().unwrap_or(0);
        if found.track_ids.len() == index {
            check_byte_order(&read(source, &track, &[b"mdia", b"minf", b"stbl", b"stsd"])?)?;
            found.edit = edit(source, &movie, &track)?;
            found.clock = Clock::new(source, &track, id, &fragments)?;
        }
        found.track_ids.push(id);
    }
    source.go_to(0)?;
    // Symphonia reads nothing of a box that it sees to be cut short, and trips on what follows.
    source.set_length(end);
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
    let (Some(movie_tick_s), Some(media_tick_s)) = (movie.tick_s(), media.tick_s()) else {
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
