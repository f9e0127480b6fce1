//! What `ffprobe` says of a file.

use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::listing::Listing;
use super::process::Call;
use super::stream::{Fields, Role, Stream, number};
use crate::audio::read::check_track;

/// How much of a track is weighed if the file does not state its bit rate.
const WEIGHED_S: u32 = 600;
/// The kinds of file whose start FFmpeg may move to that of the streams that it reads.
const REBASED_FAMILIES: [&str; 3] = ["mpegts", "mpeg", "ogg"];

/// A file, and the audio track in it that is to be cleaned.
#[derive(Deserialize)]
pub struct Source {
    #[serde(skip)]
    pub path: PathBuf,
    /// The track's place in `streams`.
    #[serde(skip)]
    position: usize,
    pub format: FileFormat,
    #[serde(default)]
    pub streams: Vec<Stream>,
    #[serde(default)]
    pub chapters: Vec<Chapter>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FileFormat {
    format_name: String,
    #[serde(deserialize_with = "number")]
    pub start_time: Option<f64>,
    #[serde(deserialize_with = "number")]
    duration: Option<f64>,
    pub tags: Fields,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Chapter {
    #[serde(deserialize_with = "number")]
    pub start_time: Option<f64>,
    #[serde(deserialize_with = "number")]
    pub end_time: Option<f64>,
    pub tags: Fields,
}

impl Source {
    /// With no track chosen.
    pub(super) fn describe(path: &Path) -> Result<Self> {
        // A name such as /dev/stdin would mean another file in another program.
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut call = Call::ffprobe();
        let json = call
            .words("-show_format -show_streams -show_chapters -of json")
            .media(&path)
            .output()?;
        let source: Self = serde_json::from_str(&String::from_utf8_lossy(&json))
            .context("ffprobe's answer cannot be understood; install FFmpeg again")?;
        Ok(Self { path, ..source })
    }

    /// `track` counts the audio tracks from 0.
    pub fn probe(path: &Path, track: usize) -> Result<Self> {
        let source = Self::describe(path)?;
        let tracks = source.tracks();
        ensure!(!tracks.is_empty(), "it has no audio track");
        check_track(&tracks, track)?;
        let positions =
            (0..source.streams.len()).filter(|&at| source.streams[at].role() == Role::Audio);
        let position = positions.take(track + 1).last().unwrap_or(0);
        Ok(Self { position, ..source })
    }

    pub(super) fn track(&self) -> &Stream {
        &self.streams[self.position]
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(move |stream| stream.role() == role)
    }

    /// A description of each audio track.
    pub fn tracks(&self) -> Vec<String> {
        self.all(Role::Audio).map(Stream::describe).collect()
    }

    /// FFmpeg's first name for the kind of file, such as `mov` for all that are like MP4.
    pub fn family(&self) -> &str {
        self.format.format_name.split(',').next().unwrap_or_default()
    }

    pub(super) fn has_picture(&self) -> bool {
        self.all(Role::Picture).next().is_some()
    }

    pub fn duration_s(&self) -> Option<f64> {
        self.track().duration.or(self.format.duration)
    }

    /// How much later than the picture the track starts.
    pub fn delay_after_picture_s(&self) -> Option<f64> {
        Some(self.track().start_time? - self.all(Role::Picture).next()?.start_time?)
    }

    /// Whether there is a picture or other sound that the track must stay in step with.
    pub fn has_companions(&self) -> bool {
        self.has_picture() || self.all(Role::Audio).count() > 1
    }

    /// The option that adds `shift_s` to the file's timestamps. If that brought the file's start
    /// exactly to zero, FFmpeg 5 would bring the start of the stream that it reads there instead.
    pub(super) fn shift_option(&self, shift_s: f64) -> String {
        let microseconds = |seconds: f64| (seconds * 1e6).round() as i64;
        let shift = microseconds(shift_s);
        let is_to_zero = REBASED_FAMILIES.contains(&self.family())
            && self.format.start_time.map(microseconds) == Some(-shift);
        format!("-itsoffset {}us", shift + i64::from(is_to_zero))
    }

    /// When the first decoded sample is heard. The start that a track states may include its
    /// encoder's delay.
    pub(super) fn first_sample_s(&self) -> Result<f64> {
        let options = format!("-map 0:{} -frames:a 1 -f framecrc pipe:1", self.track().index);
        let mut call = Call::ffmpeg();
        call.words(format!("-copyts {}", self.shift_option(0.0))).media(&self.path);
        let (lines, mut listing) = (call.words(options).output()?, Listing::default());
        String::from_utf8_lossy(&lines)
            .lines()
            .find_map(|line| Some(listing.read(line)?.start_s))
            .context("FFmpeg cannot tell when the input's audio starts; write WAV instead")
    }

    /// The track's bit rate, stated or measured.
    pub(super) fn kbps(&self) -> Result<Option<f64>> {
        if let Some(bits_per_s) = self.track().bit_rate {
            return Ok(Some(bits_per_s / 1000.0));
        }
        let mut call = Call::ffprobe();
        call.words(format!("-select_streams {} -read_intervals %+{WEIGHED_S}", self.track().index));
        call.words("-show_entries packet=pts_time,size -of csv=p=0").media(&self.path);
        let (mut process, packets) = call.start_reading()?;
        let (mut first_s, mut bytes, mut kbps) = (None, 0.0, None);
        for line in packets.lines() {
            let line = line?;
            let mut numbers = line.split(',').map_while(|text| text.parse::<f64>().ok());
            if let (Some(time_s), Some(size)) = (numbers.next(), numbers.next()) {
                let span_s = time_s - *first_s.get_or_insert(time_s);
                kbps = (span_s > 0.0).then(|| 8.0 * bytes / span_s / 1000.0);
                bytes += size;
            }
        }
        process.finish().map(|_| kbps)
    }
}
