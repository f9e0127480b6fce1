//! Keeping the cleaned track in step with the streams that are copied beside it.

use anyhow::{Result, ensure};

use super::codecs::Codec;
use super::containers::Container;
use super::probe::Source;
use super::process::Call;
use super::stream::Stream;

/// Their timestamps come from a clock, which starts anywhere and may jump.
const CLOCKED_FAMILIES: [&str; 3] = ["mpegts", "mpeg", "flv"];
/// By how much a track's length may differ from the span of such a clock.
const CLOCK_SLACK_S: f64 = 1.0;
const LIBAVFORMAT_OF_FFMPEG_6: u32 = 60;
const OPUS_DELAY_S: f64 = 0.0065;

/// The default suits a track that is written alone.
#[derive(Default)]
pub struct Timing {
    /// The time in the input that becomes zero in the output.
    pub origin_s: f64,
    /// The time in the output to give the first cleaned sample.
    pub start_s: f64,
    /// By what part of itself each second of the track is longer by the clock of the others.
    pub drift: f64,
    opus_lead_s: f64,
    /// The length that the track has if the input's clock never jumps.
    clock_span_s: Option<f64>,
}

impl Timing {
    /// For a cleaned track in `codec`, beside the other streams of `source`.
    pub fn beside(
        source: &Source,
        container: &Container,
        codec: Codec,
        drift: f64,
    ) -> Result<Self> {
        let is_clocked = CLOCKED_FAMILIES.contains(&source.family());
        let origin_s = source.format.start_time.filter(|_| is_clocked).unwrap_or(0.0);
        let has_opus = codec == Codec::Opus || source.streams.iter().any(Stream::is_opus);
        let opus_lead_s = if has_opus { opus_lead_s(container)? } else { 0.0 };
        let own_lead_s = if codec == Codec::Opus { opus_lead_s } else { 0.0 };
        let start_s = source.first_sample_s()? - origin_s + own_lead_s;
        // FLV states no length for each track.
        let clock_span_s = source.duration_s().filter(|_| is_clocked && source.family() != "flv");
        // These count samples, and have no timestamps to follow a clock with.
        let is_counted = ["avi", "ogg"].contains(&container.family)
            || (container.family, codec) == ("mov", Codec::Pcm);
        let drift = if is_counted { 0.0 } else { drift };
        Ok(Self { origin_s, start_s, drift, opus_lead_s, clock_span_s })
    }

    /// What to add to the timestamps of a copied stream.
    pub fn shift_s(&self, stream: &Stream) -> f64 {
        if stream.is_opus() { self.opus_lead_s - self.origin_s } else { -self.origin_s }
    }

    /// FFmpeg mends a clock's jumps as it decodes, but not in the streams that it copies for us.
    pub fn check_length(&self, written_s: f64) -> Result<()> {
        ensure!(
            self.clock_span_s.is_none_or(|span_s| (span_s - written_s).abs() < CLOCK_SLACK_S),
            "the input's timestamps jump, so the sound would not stay with the picture; \
             mend it first with `ffmpeg -i INPUT -map 0:v -map 0:a -c copy mended.mkv`"
        );
        Ok(())
    }
}

/// How much too early FFmpeg writes Opus. Up to version 5 it leaves the encoder's delay out of
/// Matroska's timestamps, though every reader takes it off them.
fn opus_lead_s(container: &Container) -> Result<f64> {
    if container.family != "matroska" {
        return Ok(0.0);
    }
    let versions =
        String::from_utf8_lossy(&Call::ffmpeg().words("-version").output()?).into_owned();
    let major = versions.lines().find_map(|line| {
        line.strip_prefix("libavformat")?.split('.').next()?.trim().parse::<u32>().ok()
    });
    Ok(if major.is_some_and(|major| major < LIBAVFORMAT_OF_FFMPEG_6) { OPUS_DELAY_S } else { 0.0 })
}
