//! A track, decoded by FFmpeg into a pipe.

use std::io::BufRead;

use anyhow::{Result, bail};

use super::probe::{Role, Source, Stream};
use super::process::{Call, Process};
use crate::audio::{Reader, read};

/// Where other tracks must stay in step, a jump in the timestamps of more than this is made good
/// with silence. It is less than a lost packet, and more than the jitter of a recorder's clock.
const LEAST_GAP_S: f64 = 0.015;

/// The process must be finished once all has been read: only it knows if the audio was whole.
pub fn decode(source: &Source) -> Result<(Reader, Process)> {
    let track = source.track();
    let mut call = Call::ffmpeg();
    call.words("-guess_layout_max 0").media(&source.path);
    call.words(format!("-map 0:{} -map_metadata -1 -map_chapters -1", track.index));
    if source.has_picture() || source.all(Role::Audio).count() > 1 {
        call.words(format!("-af aresample=async=1:min_hard_comp={LEAST_GAP_S}"));
    }
    call.words(format!("-c:a {} -f wav pipe:1", exact_codec(track)));
    let (mut process, mut output) = call.start_reading()?;
    if output.fill_buf()?.is_empty() {
        bail!(process.finish()?.unwrap_or_else(|| "FFmpeg finds no audio in it".into()));
    }
    Ok((read::open_stream(output)?.relayed(track.is_lossless()), process))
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
