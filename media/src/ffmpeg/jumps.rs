//! Where a track's timestamps jump. WAV carries none, so FFmpeg lists them in a pass of its own.

use std::collections::VecDeque;
use std::io::BufRead;

use anyhow::Result;

use super::listing::Listing;
use super::probe::Source;
use super::process::Call;
use crate::audio::timeline::{Drift, LONGEST_GAP_S, Placed, Timeline};

/// The kinds of file whose sound has timestamps even when it is alone.
const TIMED_FAMILIES: [&str; 9] =
    ["matroska", "mov", "ogg", "mpegts", "mpeg", "flv", "asf", "nut", "rm"];

#[derive(Default)]
pub struct Jumps {
    /// How many decoded frames come before each, and its length, which is negative for an overlap.
    pub list: VecDeque<(u64, f64)>,
    pub drift: Drift,
    /// What FFmpeg has closed by itself, taking it for a clock that starts again.
    pub closed_s: f64,
}

impl Jumps {
    pub fn find(source: &Source) -> Result<Self> {
        let mut jumps = Self::default();
        if !source.has_companions() && !TIMED_FAMILIES.contains(&source.family()) {
            return Ok(jumps);
        }
        let mut call = Call::ffmpeg();
        if source.family() == "ogg" {
            // FFmpeg would take a gap of over ten seconds for the start of a chained file.
            call.words(format!("-dts_delta_threshold {LONGEST_GAP_S}"));
        }
        call.words("-guess_layout_max 0").media(&source.path);
        call.words(format!("-map 0:{} -c:a pcm_u8 -f framecrc pipe:1", source.track().index));
        // What goes wrong here goes wrong again as the track is decoded, and is told then.
        let (_process, lines) = call.start_reading()?;
        let (mut listing, mut timeline, mut position) =
            (Listing::default(), Timeline::default(), 0);
        for line in lines.split(b'\n') {
            let Some(piece) = listing.read(&String::from_utf8_lossy(&line?)) else { continue };
            timeline.push(piece.start_s, piece.length_s, position);
            position += piece.frames;
            while timeline.is_ready() {
                jumps.note(timeline.pop());
            }
        }
        while let placed @ Some(_) = timeline.pop() {
            jumps.note(placed);
        }
        let drift = timeline.drift();
        let span_s = source.duration_s().filter(|_| source.family().starts_with("mpeg"));
        let closed_s = span_s.map_or(0.0, |span_s| span_s - timeline.length_s() - drift.at_end_s);
        Ok(Self { drift, closed_s, ..jumps })
    }

    fn note(&mut self, placed: Option<Placed<u64>>) {
        self.list.extend(placed.filter(|it| it.jump_s != 0.0).map(|it| (it.piece, it.jump_s)));
    }
}
