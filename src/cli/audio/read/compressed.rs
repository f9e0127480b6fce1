//! FLAC, MP3, Ogg and M4A, through Symphonia.

use std::io::{BufRead, BufReader, ErrorKind};

use anyhow::{Result, anyhow, bail, ensure};
use flac_codec::metadata::BlockList;
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_FLAC;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::codec::{self, Codec};
use super::source::Source;
use super::trim::Trim;
use super::{BLOCK_SAMPLES, Decoder, Length, Notes, Reader, SIGNATURE_BYTES, WAY_OUT, mp4};
use crate::audio::{Container, Encoding, Format};

/// A longer jump in the timestamps is taken for a bad timestamp, not for lost audio.
const LONGEST_GAP_S: u64 = 60;

pub fn has_signature(signature: &[u8]) -> bool {
    let is_mpeg_frame = matches!(signature, [0xFF, 0xE2 | 0xE3 | 0xF0..=0xFD, ..]);
    let is_m4a = matches!(signature.get(4..11), Some(b"ftypM4A" | b"ftypM4B"));
    let names: [&[u8]; _] = [b"fLaC", b"OggS", b"ID3"];
    is_mpeg_frame || is_m4a || names.iter().any(|name| signature.starts_with(name))
}

struct Compressed {
    demuxer: Box<dyn FormatReader>,
    codec: Box<dyn Codec>,
    track_id: u32,
    format: Format,
    trim: Trim,
    /// The timestamp that the next packet should have.
    next_timestamp: Option<i64>,
    /// Silence to give in place of damaged audio, before `waiting` is decoded.
    gap_frames: u64,
    waiting: Option<Packet>,
    damaged_frames: u64,
    ends_badly: bool,
    is_finished: bool,
}

pub fn open(mut source: Source) -> Result<Reader> {
    let signature = source.peek(SIGNATURE_BYTES)?.to_vec();
    let mut notes = Notes::default();
    let mut edits = Vec::new();
    if signature.get(4..8) == Some(b"ftyp") {
        ensure!(source.is_seekable(), "M4A cannot be read from a pipe; name the file");
        edits = mp4::edits(&mut source)?;
        let is_whole = mp4::has_whole_media(&mut source)?;
        source.go_to(0)?;
        // Symphonia reads nothing of a file that is cut short, unless it cannot see the end.
        if !is_whole {
            source.treat_as_pipe();
        }
    } else if signature.starts_with(b"fLaC") && source.is_seekable() {
        let mut buffered = BufReader::new(&mut source);
        notes.flac_blocks = BlockList::read(&mut buffered).ok();
        if buffered.fill_buf()?.is_empty()
            && let Some(format) = empty_flac_format(&notes)
        {
            let (length, container) = (Length::Exact(0), Some(Container::Flac));
            return Ok(Reader {
                format: format?,
                length,
                container,
                notes,
                decoder: Box::new(Empty),
            });
        }
        source.go_to(0)?;
    }
    let mut demuxer = probe(source, &signature)?;
    let (track, codec) = open_track(demuxer.as_ref())?;
    let format = codec.format()?;
    let edit = edits.iter().find(|edit| edit.track_id == track.id);
    let trim = Trim::new(demuxer.as_mut(), &track, edit, format.sample_rate_hz);
    let length = trim.frames().or(track.num_frames).map_or(Length::Unknown, Length::Claimed);
    let container = (demuxer.format_info().format == FORMAT_ID_FLAC).then_some(Container::Flac);
    let decoder = Box::new(Compressed {
        demuxer,
        codec,
        track_id: track.id,
        format,
        trim,
        next_timestamp: container.map(|_| 0),
        gap_frames: 0,
        waiting: None,
        damaged_frames: 0,
        ends_badly: false,
        is_finished: false,
    });
    Ok(Reader { format, length, container, notes, decoder })
}

/// The format of a FLAC file whose header promises no audio. Symphonia insists on some.
fn empty_flac_format(notes: &Notes) -> Option<Result<Format>> {
    let info = notes.flac_blocks.as_ref()?.streaminfo();
    let encoding = Encoding::Signed { bytes: u32::from(info.bits_per_sample).div_ceil(8) as usize };
    let format = Format::new(info.sample_rate, info.channels.get().into(), encoding);
    info.total_samples.is_none().then_some(format)
}

struct Empty;

impl Decoder for Empty {
    fn decode(&mut self, _: &mut Vec<f64>, _: &mut Notes) -> Result<bool> {
        Ok(false)
    }
}

fn probe(source: Source, signature: &[u8]) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let probe = symphonia::default::get_probe();
    probe.probe(&Hint::new(), stream, Default::default(), Default::default()).map_err(|error| {
        match error {
            Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.into(),
            _ if has_signature(signature) => {
                anyhow!("it is damaged or cut short ({error}); copy or export it again")
            }
            _ => anyhow!("it is not WAV, AIFF, FLAC, MP3, Ogg Vorbis or M4A audio; {WAY_OUT}"),
        }
    })
}

fn open_track(demuxer: &dyn FormatReader) -> Result<(Track, Box<dyn Codec>)> {
    let track = demuxer.default_track(TrackType::Audio);
    let parameters = track.and_then(|track| track.codec_params.as_ref()?.audio());
    let (Some(track), Some(parameters)) = (track, parameters) else {
        bail!("it holds no audio of a known kind; {WAY_OUT}");
    };
    Ok((track.clone(), codec::new(parameters)?))
}

impl Compressed {
    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            match self.demuxer.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track_id => {}
                Ok(packet) => return Ok(packet),
                // Ogg streams may be chained, one after another.
                Err(Error::ResetRequired) => {
                    let (track, codec) = open_track(self.demuxer.as_ref())?;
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
        if !self.codec.decode(packet, samples) {
            self.open_gap(packet.block_dur().get());
            return Ok(());
        }
        let Format { sample_rate_hz, channels, .. } = self.codec.format()?;
        ensure!(
            (sample_rate_hz, channels) == (self.format.sample_rate_hz, self.format.channels),
            "its sample rate or channels change part of the way through; {WAY_OUT}"
        );
        Ok(())
    }

    fn finish(&mut self, notes: &mut Notes) -> Result<()> {
        self.is_finished = true;
        if self.damaged_frames > 0 {
            ensure!(
                self.damaged_frames < self.trim.decoded_frames(),
                "it is damaged throughout; {WAY_OUT}"
            );
            notes.warn_damaged(self.damaged_frames, &self.format);
        }
        if let Some((frames, claimed_frames)) = self.trim.shortfall() {
            notes.warn_cut_short(frames, claimed_frames, &self.format);
        } else if self.ends_badly {
            notes.warnings.push("it is cut short or damaged at its end".into());
        }
        Ok(())
    }
}

impl Decoder for Compressed {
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
        } else {
            self.finish(notes)?;
        }
        self.trim.apply(samples, start, channels);
        Ok(true)
    }
}
