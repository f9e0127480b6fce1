//! Taking off the delay and the padding that a lossy encoder adds.

use std::ops::Range;

use symphonia::core::formats::well_known::{FORMAT_ID_FLAC, FORMAT_ID_ISOMP4, FORMAT_ID_MP3};
use symphonia::core::formats::{FormatReader, Track};

use super::mp4::Edit;

/// Timestamps in milliseconds are this far off by their rounding alone.
const ROUNDING_S: f64 = 0.002;

pub struct Trim {
    delay_frames: u64,
    /// The length of the audio, if the file states it.
    frames: Option<u64>,
    /// Whatever follows the padding is audio again, as in MP3 files that were joined.
    padding_frames: u64,
    /// By how much the stated length may be too long in a file that is whole.
    slack_frames: u64,
    decoded_frames: u64,
    sample_rate_hz: u32,
    /// The jumps in the timestamps that no silence makes good.
    passed_s: f64,
    /// By how much the stated length, which is told by the file's clock, exceeds the sound's.
    lag_frames: i64,
}

impl Trim {
    pub fn new(
        demuxer: &mut dyn FormatReader,
        track: &Track,
        edit: Option<&Edit>,
        sample_rate_hz: u32,
    ) -> Self {
        let kind = demuxer.format_info().format;
        let (delay_frames, frames, padding_frames) = match kind {
            // Without a LAME tag the length may be a guess.
            FORMAT_ID_MP3 => track.delay.map_or((0, None, 0), |delay| {
                (delay.into(), track.num_frames, track.padding.unwrap_or(0).into())
            }),
            FORMAT_ID_ISOMP4 => {
                let edited = edit.map(|edit| edit.delay_and_frames(sample_rate_hz));
                let (delay, frames) = match (edited, itunes_delay_and_frames(demuxer)) {
                    (None | Some((0, _)), Some((delay, frames))) => (delay, Some(frames)),
                    (edited, _) => edited.unwrap_or_default(),
                };
                (delay, frames, u64::MAX)
            }
            FORMAT_ID_FLAC => (0, track.num_frames, 0),
            // The Vorbis decoder does its own trimming.
            _ => (0, None, 0),
        };
        let frames = frames.filter(|&frames| frames > 0);
        // Some MP4 writers count the delay into the length.
        let slack_frames = if kind == FORMAT_ID_ISOMP4 { delay_frames } else { 0 };
        Self {
            delay_frames,
            frames,
            padding_frames,
            slack_frames,
            decoded_frames: 0,
            sample_rate_hz,
            passed_s: 0.0,
            lag_frames: 0,
        }
    }

    /// For a file cut from a longer one, whose header may still count the frames before the cut.
    pub fn allow_missing(&mut self, frames: u64) {
        self.slack_frames += frames;
    }

    /// A clock that is not quite that of the samples must cost none of them at the end.
    pub fn follow_clock(&mut self, passed_jump_s: f64, lag_s: f64) {
        self.passed_s += passed_jump_s;
        let lag_s = Some(self.passed_s + lag_s).filter(|lag_s| lag_s.abs() > ROUNDING_S);
        self.lag_frames = (lag_s.unwrap_or(0.0) * f64::from(self.sample_rate_hz)).round() as i64;
    }

    pub fn frames(&self) -> Option<u64> {
        self.frames.map(|frames| frames.saturating_sub_signed(self.lag_frames))
    }

    pub fn decoded_frames(&self) -> u64 {
        self.decoded_frames
    }

    /// How many frames were there and how many should be, if some are missing.
    pub fn shortfall(&self) -> Option<(u64, u64)> {
        let found = self.decoded_frames.saturating_sub(self.delay_frames);
        self.frames()
            .filter(|&frames| found.saturating_add(self.slack_frames) < frames)
            .map(|frames| (found, frames))
    }

    /// Trims the newly decoded frames, which begin at `samples[start]`.
    pub fn apply(&mut self, samples: &mut Vec<f64>, start: usize, channels: usize) {
        let first = self.decoded_frames;
        self.decoded_frames += ((samples.len() - start) / channels) as u64;
        let index = |frame: u64| {
            start + (frame.clamp(first, self.decoded_frames) - first) as usize * channels
        };
        let mut remove =
            |frames: Range<u64>| drop(samples.drain(index(frames.start)..index(frames.end)));
        if let Some(frames) = self.frames() {
            let end = self.delay_frames.saturating_add(frames);
            remove(end..end.saturating_add(self.padding_frames));
        }
        remove(0..self.delay_frames);
    }
}

/// Apple's `iTunSMPB` tag holds hexadecimal numbers: zero, the delay, the padding and the length.
fn itunes_delay_and_frames(demuxer: &mut dyn FormatReader) -> Option<(u64, u64)> {
    let metadata = demuxer.metadata();
    let tag =
        metadata.current()?.media.tags.iter().find(|tag| tag.raw.key.ends_with("iTunSMPB"))?;
    let text = tag.raw.value.to_string();
    let number = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
    number(1).zip(number(3))
}
