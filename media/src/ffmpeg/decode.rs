//! A track, decoded by FFmpeg into a pipe, with silence in its gaps.

use std::collections::VecDeque;
use std::io::BufRead;

use anyhow::{Result, bail};

use super::jumps::Jumps;
use super::probe::Source;
use super::process::{Call, Failure, Process};
use super::stream::Stream;
use crate::audio::Reader;
use crate::audio::read::{self, BLOCK_SAMPLES, Decoder, Length, Notes};
use crate::audio::timeline::LONGEST_GAP_S;

/// A longer step back is a clock that starts again, not sound that is there twice.
const LONGEST_OVERLAP_S: f64 = 1.0;

pub fn decode(source: &Source) -> Result<Reader> {
    let (track, jumps) = (source.track(), Jumps::find(source)?);
    let mut call = Call::ffmpeg();
    call.words("-guess_layout_max 0").media(&source.path);
    call.words(format!("-map 0:{} -map_metadata -1 -map_chapters -1", track.index));
    // FFmpeg would complain of timestamps that step back, though WAV has no use for them.
    call.words(format!("-af asetpts=N/SR/TB -c:a {} -f wav pipe:1", exact_codec(track)));
    let (mut process, mut output) = call.start_reading()?;
    if output.fill_buf()?.is_empty() {
        bail!(Failure(process.finish()?.unwrap_or_else(|| "FFmpeg finds no audio in it".into())));
    }
    let wav = read::open_stream(output)?;
    let mut format = wav.format();
    // Mono and stereo need no mask, and more programs read them without one.
    format.channel_mask.take_if(|_| format.channels <= 2);
    let rate_hz = f64::from(format.sample_rate_hz);

    let mut notes = Notes { drift: jumps.drift, ..Notes::default() };
    if source.family() == "mov" {
        notes.warn_unread(read::unread_bytes_of_mp4(&source.path)?);
    }
    let jumps = kept_jumps(jumps, source, &mut notes);
    let jumps = jumps.map(|(at, jump_s)| (at, (jump_s * rate_hz).round() as i64)).collect();
    let decoder = Decoding { wav, process: Some(process), jumps, block: Vec::new(), position: 0 };
    let frames = source.duration_s().map(|length_s| (length_s * rate_hz) as u64);
    let length = frames.map_or(Length::Unknown, Length::Claimed);
    Ok(Reader::new(format, length, None, notes, decoder).with_losslessness(track.is_lossless()))
}

/// Sound that overlaps is left out only where other tracks must stay in step.
fn kept_jumps(
    jumps: Jumps,
    source: &Source,
    notes: &mut Notes,
) -> impl Iterator<Item = (u64, f64)> + use<> {
    let least_s = if source.has_companions() { -LONGEST_OVERLAP_S } else { 0.0 };
    let (kept, passed): (Vec<_>, Vec<_>) =
        jumps.list.into_iter().partition(|(_, jump_s)| (least_s..=LONGEST_GAP_S).contains(jump_s));
    let mut passed_s = passed.iter().map(|&(_, jump_s)| jump_s).chain([jumps.closed_s]);
    if let Some(jump_s) = passed_s.find(|jump_s| jump_s.abs() > LONGEST_OVERLAP_S) {
        notes.warn_of_jump(jump_s);
    }
    let overlap_s: f64 = kept.iter().map(|(_, jump_s)| (-jump_s).max(0.0)).sum();
    if overlap_s > 0.0 {
        let warning =
            format!("{overlap_s:.3} s of it overlap in time, and are left out to stay in step");
        notes.warnings.push(warning);
    }
    kept.into_iter()
}

struct Decoding {
    wav: Reader,
    /// It is finished once all has been read: only it knows if the audio was whole.
    process: Option<Process>,
    /// After how many decoded frames how many are to be put in, or if negative, taken out.
    jumps: VecDeque<(u64, i64)>,
    /// Decoded and yet to be given out, from the frame at `position` on.
    block: Vec<f64>,
    position: u64,
}

impl Decoding {
    fn finish(&mut self, notes: &mut Notes) -> Result<()> {
        match self.process.take().map_or(Ok(None), |mut process| process.finish())? {
            Some(complaint) if self.position == 0 => bail!(Failure(complaint)),
            Some(complaint) => {
                notes.warn_of_loss(format!("it may be damaged or cut short: {complaint}"))
            }
            None => {}
        }
        Ok(())
    }
}

impl Decoder for Decoding {
    fn decode(&mut self, samples: &mut Vec<f64>, notes: &mut Notes) -> Result<bool> {
        if self.block.is_empty() && !self.wav.read(&mut self.block)? {
            return self.finish(notes).map(|()| false);
        }
        let channels = self.wav.format().channels;
        let mut frames = self.block.len() / channels;
        match self.jumps.front_mut() {
            Some((_, 0)) => {
                self.jumps.pop_front();
                return Ok(true);
            }
            Some((at, silence @ 1..)) if *at <= self.position => {
                let frames = (*silence).min((BLOCK_SAMPLES / channels) as i64);
                *silence -= frames;
                samples.resize(samples.len() + frames as usize * channels, 0.0);
                return Ok(true);
            }
            Some((at, overlap)) if *at <= self.position => {
                frames = frames.min(overlap.unsigned_abs() as usize);
                *overlap += frames as i64;
            }
            next => {
                let until_jump = next.map_or(u64::MAX, |(at, _)| *at - self.position);
                frames = until_jump.min(frames as u64) as usize;
                samples.extend_from_slice(&self.block[..frames * channels]);
            }
        }
        self.block.drain(..frames * channels);
        self.position += frames as u64;
        Ok(true)
    }
}

/// The narrowest that holds all that the decoder gives.
fn exact_codec(track: &Stream) -> &'static str {
    match (track.sample_fmt.trim_end_matches('p'), track.bits_per_raw_sample) {
        ("u8", _) => "pcm_u8",
        ("s16", _) => "pcm_s16le",
        ("s32", Some(1.0..=24.0)) => "pcm_s24le",
        ("s32", _) => "pcm_s32le",
        ("dbl" | "s64", _) => "pcm_f64le",
        _ => "pcm_f32le",
    }
}
