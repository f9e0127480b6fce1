//! A track's packets, decoded in turn and kept in time where some are damaged.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::{iter, mem};

use anyhow::{Result, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_MP2, FORMAT_ID_MP3};
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::packet::Packet;

use super::codec::Codec;
use super::foreign::foreign;
use super::reader::{BLOCK_SAMPLES, Decoder, Notes};
use super::trim::Trim;
use crate::audio::Format;

/// A longer jump in the timestamps is taken for a bad timestamp, not for lost audio.
const LONGEST_GAP_S: u64 = 60;
/// In a file of bare frames, damage hides the frames. If they are found but fail for longer than
/// this, they are of another format, as where two files were joined.
const LONGEST_FAILURE_S: f64 = 0.25;
const CHANGES: &str = "its sample rate or channels change part of the way through";

pub struct Packets {
    demuxer: Box<dyn FormatReader>,
    codec: Codec,
    track_id: u32,
    format: Format,
    trim: Trim,
    /// Packets that have been looked at and are yet to be decoded.
    ahead: VecDeque<Packet>,
    /// The timestamp that the next packet should have.
    next_timestamp: Option<i64>,
    /// Silence to give in place of damaged audio, before `waiting` is decoded.
    gap_frames: u64,
    waiting: Option<Packet>,
    /// The length of the latest frames, if they failed. Their silence waits for one that does not.
    failed_frames: u64,
    damaged_frames: u64,
    ends_badly: bool,
    is_finished: bool,
}

pub fn codec_for(track: Option<&Track>) -> Result<(&Track, Codec)> {
    let known = track.and_then(|track| Some((track, track.codec_params.as_ref()?.audio()?)));
    let (track, parameters) =
        known.ok_or_else(|| foreign("it holds no audio of a built-in kind"))?;
    Ok((track, Codec::new(parameters)?))
}

impl Packets {
    pub fn new(
        demuxer: Box<dyn FormatReader>,
        codec: Codec,
        track_id: u32,
        trim: Trim,
    ) -> Result<Self> {
        Ok(Self {
            format: codec.format()?,
            demuxer,
            codec,
            track_id,
            trim,
            ahead: VecDeque::new(),
            next_timestamp: None,
            gap_frames: 0,
            waiting: None,
            failed_frames: 0,
            damaged_frames: 0,
            ends_badly: false,
            is_finished: false,
        })
    }

    /// The first `count` packets, or all that there are.
    pub fn peek(&mut self, count: usize) -> Result<&[Packet]> {
        while self.ahead.len() < count
            && let Some(packet) = self.demux()?
        {
            self.ahead.push_back(packet);
        }
        Ok(self.ahead.make_contiguous())
    }

    /// Audio missing between `timestamp` and the first packet is damage. None is missing before it.
    pub fn start_at(&mut self, timestamp: i64) {
        self.next_timestamp = Some(timestamp);
        self.trim.allow_missing(timestamp.unsigned_abs());
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        self.ahead.pop_front().map_or_else(|| self.demux(), |packet| Ok(Some(packet)))
    }

    fn demux(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.demuxer.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track_id => {}
                Ok(packet) => return Ok(packet),
                // Ogg streams may be chained, one after another.
                Err(Error::ResetRequired) => {
                    let (track, codec) = codec_for(self.demuxer.default_track(TrackType::Audio))?;
                    (self.track_id, self.codec, self.next_timestamp) = (track.id, codec, None);
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Err(_) => {
                    self.ends_badly = true;
                    return Ok(None);
                }
            }
        }
    }

    /// Demuxers pass over what fails its checksum. Silence in its place keeps the rest in time.
    fn note_timestamp(&mut self, packet: &Packet) {
        let (start, frames) = (packet.pts.get(), packet.block_dur().get());
        let expected = self.next_timestamp.replace(start.saturating_add_unsigned(frames));
        self.open_gap(start.saturating_sub(expected.unwrap_or(start)).max(0).unsigned_abs());
    }

    fn open_gap(&mut self, frames: u64) {
        if frames <= LONGEST_GAP_S * u64::from(self.format.sample_rate_hz) {
            self.gap_frames = frames;
            self.damaged_frames += frames;
        }
    }

    fn decode_packet(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<()> {
        let start = samples.len();
        if !self.codec.decode(packet, samples) {
            return self.note_failure(packet.block_dur().get());
        }
        let Format { sample_rate_hz, channels, .. } = self.codec.format()?;
        ensure!(
            (sample_rate_hz, channels) == (self.format.sample_rate_hz, self.format.channels),
            foreign(CHANGES)
        );
        self.silence_failures(samples, start);
        Ok(())
    }

    fn note_failure(&mut self, frames: u64) -> Result<()> {
        let kind = self.demuxer.format_info().format;
        if [FORMAT_ID_MP2, FORMAT_ID_MP3, FORMAT_ID_ADTS].contains(&kind) {
            self.failed_frames += frames;
            ensure!(self.format.seconds(self.failed_frames) <= LONGEST_FAILURE_S, foreign(CHANGES));
        } else {
            self.open_gap(frames);
        }
        Ok(())
    }

    fn silence_failures(&mut self, samples: &mut Vec<f64>, at: usize) {
        let frames = mem::take(&mut self.failed_frames);
        self.damaged_frames += frames;
        samples.splice(at..at, iter::repeat_n(0.0, frames as usize * self.format.channels));
    }

    fn finish(&mut self, notes: &mut Notes) -> Result<()> {
        self.is_finished = true;
        if self.damaged_frames > 0 {
            ensure!(
                self.damaged_frames < self.trim.decoded_frames(),
                "it is damaged throughout; copy or export it again"
            );
            notes.warn_damaged(self.damaged_frames, &self.format);
        }
        notes.has_losses |= self.ends_badly || self.trim.shortfall().is_some();
        if let Some((frames, claimed_frames)) = self.trim.shortfall() {
            notes.warn_cut_short(frames, claimed_frames, &self.format);
        } else if self.ends_badly {
            notes.warnings.push("it is cut short or damaged at its end".into());
        }
        Ok(())
    }
}

impl Decoder for Packets {
    fn decode(&mut self, samples: &mut Vec<f64>, notes: &mut Notes) -> Result<bool> {
        let (start, channels) = (samples.len(), self.format.channels);
        if self.is_finished {
            return Ok(false);
        } else if self.gap_frames > 0 {
            let frames = self.gap_frames.min((BLOCK_SAMPLES / channels) as u64);
            self.gap_frames -= frames;
            samples.resize(start + frames as usize * channels, 0.0);
        } else if let Some(packet) = self.waiting.take() {
            self.decode_packet(&packet, samples)?;
        } else if let Some(packet) = self.next_packet()? {
            self.note_timestamp(&packet);
            self.waiting = Some(packet);
        } else if self.failed_frames > 0 {
            self.silence_failures(samples, start);
        } else {
            self.finish(notes)?;
        }
        self.trim.apply(samples, start, channels);
        Ok(true)
    }
}
