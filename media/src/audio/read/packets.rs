//! A track's packets, decoded in turn and kept in time where some are damaged or missing.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::packet::Packet;

use super::codec::Codec;
use super::foreign::{Foreign, foreign};
use super::mp4::Clock;
use super::reader::{BLOCK_SAMPLES, Decoder, Notes};
use super::sieve::Tally;
use super::trim::Trim;
use crate::audio::Format;
use crate::audio::timeline::{LONGEST_GAP_S, Placed, Timeline};
use crate::interrupt::lock;

/// More than any codec puts in a packet.
const LONGEST_PACKET_FRAMES: u64 = 65_536;

pub struct Packets {
    demuxer: Box<dyn FormatReader>,
    codec: Codec,
    track_id: u32,
    format: Format,
    trim: Trim,
    tally: Arc<Mutex<Tally>>,
    /// In MP4, timestamps come from a clock. Elsewhere they count frames.
    clock: Option<(Clock, Timeline<Vec<f64>>)>,
    /// Packets that have been looked at and are yet to be decoded.
    ahead: VecDeque<Packet>,
    /// The timestamp that the next packet should have.
    next_timestamp: Option<i64>,
    /// Silence to give in place of missing audio, before `waiting`.
    gap_frames: u64,
    waiting: Vec<f64>,
    damaged_frames: u64,
    has_ended: bool,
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
        tally: Arc<Mutex<Tally>>,
        clock: Option<Clock>,
    ) -> Result<Self> {
        Ok(Self {
            format: codec.format()?,
            demuxer,
            codec,
            track_id,
            trim,
            tally,
            clock: clock.map(|clock| (clock, Timeline::default())),
            ahead: VecDeque::new(),
            next_timestamp: None,
            gap_frames: 0,
            waiting: Vec::new(),
            damaged_frames: 0,
            has_ended: false,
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
        while !self.has_ended {
            let packet = self.demuxer.next_packet();
            // Only in a pipe does this show so late.
            ensure!(!lock(&self.tally).format_changes, Foreign::FormatChanges);
            match packet {
                Ok(Some(packet)) if packet.track_id != self.track_id => {}
                Ok(Some(packet)) => return Ok(Some(packet)),
                // Ogg streams may be chained, one after another.
                Err(Error::ResetRequired) => {
                    let (track, codec) = codec_for(self.demuxer.default_track(TrackType::Audio))?;
                    (self.track_id, self.codec, self.next_timestamp) = (track.id, codec, None);
                }
                Err(Error::IoError(error)) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                end => (self.has_ended, self.ends_badly) = (true, end.is_err()),
            }
        }
        Ok(None)
    }

    /// The packet's samples, or if it is damaged, as many `frames` of silence.
    fn decode_packet(&mut self, packet: &Packet, frames: u64) -> Result<Vec<f64>> {
        let mut samples = Vec::new();
        if !self.codec.decode(packet, &mut samples) {
            let frames = frames.min(LONGEST_PACKET_FRAMES);
            self.damaged_frames += frames;
            return Ok(vec![0.0; frames as usize * self.format.channels]);
        }
        let Format { sample_rate_hz, channels, .. } = self.codec.format()?;
        ensure!(
            (sample_rate_hz, channels) == (self.format.sample_rate_hz, self.format.channels),
            Foreign::FormatChanges
        );
        Ok(samples)
    }

    /// Demuxers pass over what fails its checksum. Silence in its place keeps the rest in time.
    fn next_counted(&mut self, notes: &mut Notes) -> Result<bool> {
        let Some(packet) = self.next_packet()? else { return Ok(false) };
        let (start, frames) = (packet.pts.get(), packet.block_dur().get());
        let expected = self.next_timestamp.replace(start.saturating_add_unsigned(frames));
        let missing_frames = start.saturating_sub(expected.unwrap_or(start)).max(0).unsigned_abs();
        self.open_gap(self.format.seconds(missing_frames), notes);
        self.damaged_frames += self.gap_frames;
        self.waiting = self.decode_packet(&packet, frames)?;
        Ok(true)
    }

    fn next_clocked(
        &mut self,
        (clock, timeline): &mut (Clock, Timeline<Vec<f64>>),
        notes: &mut Notes,
    ) -> Result<bool> {
        while !timeline.is_ready()
            && let Some(packet) = self.next_packet()?
        {
            let (start_s, stated_s) = clock.start_and_length_s(&packet);
            let samples = self.decode_packet(&packet, self.format.frames(stated_s))?;
            let length_s = self.format.seconds((samples.len() / self.format.channels) as u64);
            timeline.push(start_s, length_s, samples);
        }
        let Some(Placed { piece, jump_s, lag_s }) = timeline.pop() else {
            notes.drift = timeline.drift();
            return Ok(false);
        };
        self.open_gap(jump_s.max(0.0), notes);
        self.trim.follow_clock(jump_s - self.format.seconds(self.gap_frames), lag_s);
        self.waiting = piece;
        Ok(true)
    }

    fn open_gap(&mut self, length_s: f64, notes: &mut Notes) {
        match length_s <= LONGEST_GAP_S {
            true => self.gap_frames = self.format.frames(length_s),
            false => notes.warn_of_jump(length_s),
        }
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
        let tally = *lock(&self.tally);
        if let Some((frames, claimed_frames)) = self.trim.shortfall() {
            notes.first_loss.get_or_insert(notes.warnings.len());
            notes.warn_cut_short(frames, claimed_frames, &self.format);
        } else if self.ends_badly || tally.is_cut_short {
            notes.warn_of_loss("it is cut short or damaged at its end".into());
        }
        notes.warn_unread(tally.unread_bytes);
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
        } else if !self.waiting.is_empty() {
            samples.append(&mut self.waiting);
        } else {
            let mut clock = self.clock.take();
            let has_more = match &mut clock {
                Some(clock) => self.next_clocked(clock, notes)?,
                None => self.next_counted(notes)?,
            };
            self.clock = clock;
            if !has_more {
                self.finish(notes)?;
            }
        }
        self.trim.apply(samples, start, channels);
        Ok(true)
    }
}
