//! Opening FLAC, MP3, Ogg and M4A, through Symphonia.

use std::io::ErrorKind;
use std::iter;
use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_FLAC};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::FORMAT_ID_FLAC;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::meta::StandardTag::{Encoder, EncoderSettings};

use super::codec::Codec;
use super::foreign::{Foreign, Scope, foreign};
use super::packets::{Packets, codec_for};
use super::reader::{Length, Notes, Reader};
use super::sieve::Sieve;
use super::signature::Kind;
use super::source::Source;
use super::tracks::check_track;
use super::trim::Trim;
use super::{flac, he_aac, mp4};
use crate::audio::Container;

pub const UNKNOWN: &str = "it is not WAV, AIFF, FLAC, MP3, Ogg Vorbis or M4A audio";
/// How many packets are looked at to tell whether a file is ours.
const SEARCHED_PACKETS: usize = 64;
/// HE-AAC is made for output at up to 48 kHz, so its lower half has at most this rate.
const HIGHEST_HALF_RATE_HZ: u32 = 24_000;

pub fn open(mut source: Source, kind: Kind, index: usize, scope: Scope) -> Result<Reader> {
    let mut movie = match kind {
        Kind::Mp4 => mp4::inspect(&mut source, index, scope)?,
        _ => mp4::Movie::default(),
    };
    let may_be_flac = matches!(kind, Kind::Flac | Kind::Frames);
    let flac_head = if may_be_flac { flac::head(&mut source)? } else { None };
    let (flac_blocks, flac_start) = flac_head.unzip();
    if kind != Kind::Flac && flac_blocks.is_none() {
        ensure!(!matches!(scope, Scope::Plain), foreign("it is not WAV, AIFF or FLAC"));
    }
    let mut notes = Notes { flac_blocks, ..Notes::default() };
    if flac_start.as_ref().is_some_and(Vec::is_empty)
        && let Some(format) = notes.flac_blocks.as_ref().and_then(flac::empty_format)
    {
        check_track(&[], index)?;
        let container = Some(Container::Flac);
        return Ok(Reader::new(format?, Length::Exact(0), container, notes, flac::Empty));
    }

    let (stream, tally, surveyed_frames): (Box<dyn MediaSource>, _, _) = if kind == Kind::Mp4 {
        (Box::new(source), Arc::new(Mutex::new(movie.tally)), None)
    } else {
        let (source, frames) = survey(source, kind, scope)?;
        let sieve = Sieve::new(source);
        let tally = sieve.tally();
        (Box::new(ReadOnlySource::new(sieve)), tally, frames)
    };
    let mut demuxer = probe(stream, kind)?;
    let tracks = audio_tracks(demuxer.as_ref(), &movie);
    if tracks.len() != 1 {
        scope.defer("it has several audio tracks, or none")?;
    }
    notes.tracks = tracks.iter().map(|&track| describe(track)).collect();
    check_track(&notes.tracks, index)?;
    let (track, codec) = codec_for(tracks.get(index).copied().flatten())?;
    let (track, mut format) = (track.clone(), codec.format()?);
    let parameters = parameters(&track).cloned().unwrap_or_default();
    if parameters.codec == CODEC_ID_FLAC {
        format.channel_mask = flac::channel_mask(demuxer.as_mut(), format.channels);
    } else if kind == Kind::Mp4 && format.channels > 2 {
        scope.defer("it has a surround layout")?;
        // For PCM, Symphonia makes the layout up.
        format.channel_mask.take_if(|_| parameters.codec != CODEC_ID_ALAC);
    }
    notes.has_foreign_tags = notes.flac_blocks.is_none() && has_tags(demuxer.as_mut());

    let trim = Trim::new(demuxer.as_mut(), &track, movie.edit.as_ref(), format.sample_rate_hz);
    let length = trim
        .frames()
        .or(surveyed_frames)
        .or(track.num_frames)
        .map_or(Length::Unknown, Length::Claimed);
    let container = (demuxer.format_info().format == FORMAT_ID_FLAC).then_some(Container::Flac);
    let mut packets = Packets::new(demuxer, codec, track.id, trim, tally, movie.clock.take())?;
    if container.is_some() {
        find_flac_start(&mut packets, flac_start.as_deref())?;
    } else if parameters.codec == CODEC_ID_AAC {
        check_plain_aac(&parameters, format.sample_rate_hz, &mut packets, scope)?;
    }
    if container.is_none() && matches!(kind, Kind::Frames | Kind::Unknown) {
        check_decodes(&parameters, &mut packets)?;
    }
    Ok(Reader::new(format, length, container, notes, packets))
}

/// Turns a file down now if it would prove foreign later. Returns about how many frames it has.
fn survey(source: Source, kind: Kind, scope: Scope) -> Result<(Source, Option<u64>)> {
    if source.remaining().is_none() {
        return Ok((source, None));
    }
    let (source, tally) = Sieve::survey(source)?;
    ensure!(!tally.format_changes, Foreign::FormatChanges);
    let is_mostly_unread = tally.frames > 0 && tally.unread_bytes > tally.sound_bytes;
    if is_mostly_unread || kind == Kind::Unknown && tally.is_interrupted {
        scope.defer(UNKNOWN)?;
    }
    Ok((source, Some(tally.frames).filter(|&frames| frames > 0)))
}

/// Frames that are whole and yet mostly fail use a part of their codec that is not built in.
fn check_decodes(parameters: &AudioCodecParameters, packets: &mut Packets) -> Result<()> {
    let (mut codec, first) = (Codec::new(parameters)?, packets.peek(SEARCHED_PACKETS)?);
    let failures = first.iter().filter(|packet| !codec.decode(packet, &mut Vec::new())).count();
    ensure!(2 * failures <= first.len(), foreign("it is damaged, or of a rare kind"));
    Ok(())
}

fn probe(stream: Box<dyn MediaSource>, kind: Kind) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(stream, Default::default());
    let probe = symphonia::default::get_probe();
    probe.probe(&Hint::new(), stream, Default::default(), Default::default()).map_err(|error| {
        match error {
            Error::IoError(error) if error.kind() != ErrorKind::UnexpectedEof => error.into(),
            _ if kind == Kind::Unknown => foreign(UNKNOWN),
            _ => foreign(format!("it is damaged, cut short or of a rare kind ({error})")),
        }
    })
}

/// In the file's order. Symphonia cannot tell that an MP4 track of an unknown codec is audio.
fn audio_tracks<'a>(demuxer: &'a dyn FormatReader, movie: &mp4::Movie) -> Vec<Option<&'a Track>> {
    let tracks = demuxer.tracks().iter();
    if movie.track_ids.is_empty() {
        let audio = tracks.filter(|track| track.track_type() == Some(TrackType::Audio));
        return audio.map(Some).collect();
    }
    movie.track_ids.iter().map(|&id| tracks.clone().find(|track| track.id == id)).collect()
}

fn parameters(track: &Track) -> Option<&AudioCodecParameters> {
    track.codec_params.as_ref()?.audio()
}

fn describe(track: Option<&Track>) -> String {
    let parameters = track.and_then(parameters);
    match parameters.and_then(|it| Some((it.channels.as_ref()?.count(), it.sample_rate?))) {
        Some((channels, rate_hz)) => format!("{channels} ch, {rate_hz} Hz"),
        None => "of an unknown kind".into(),
    }
}

/// The name of the encoder does not count.
fn has_tags(demuxer: &mut dyn FormatReader) -> bool {
    let has_chapters = demuxer.chapters().is_some();
    has_chapters
        || demuxer.metadata().current().is_some_and(|revision| {
            let mut tags = revision.media.tags.iter();
            !revision.media.visuals.is_empty()
                || tags.any(|tag| !matches!(tag.std, Some(Encoder(_) | EncoderSettings(_))))
        })
}

/// A file cut from a longer one starts with a whole frame of a later number. If instead something
/// else comes before the first whole frame, that is damaged audio.
fn find_flac_start(packets: &mut Packets, first_bytes: Option<&[u8]>) -> Result<()> {
    let Some(first) = packets.peek(1)?.first() else { return Ok(()) };
    let is_whole =
        first_bytes.is_none_or(|bytes| iter::zip(bytes, &first.data).all(|(a, b)| a == b));
    let start = if is_whole { first.pts.get() } else { 0 };
    packets.start_at(start);
    Ok(())
}

fn check_plain_aac(
    parameters: &AudioCodecParameters,
    sample_rate_hz: u32,
    packets: &mut Packets,
    scope: Scope,
) -> Result<()> {
    let is_extended = match parameters.extra_data.as_deref().and_then(he_aac::is_declared) {
        Some(is_extended) => is_extended,
        None => {
            if sample_rate_hz <= HIGHEST_HALF_RATE_HZ {
                scope.defer("it may be HE-AAC")?;
            }
            let first = packets.peek(SEARCHED_PACKETS)?.iter().map(|packet| &packet.data[..]);
            he_aac::is_found_in(&first.collect::<Vec<_>>())
        }
    };
    ensure!(!is_extended, foreign("it is HE-AAC"));
    Ok(())
}
