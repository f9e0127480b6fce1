//! The codecs that FFmpeg is asked to write, and the options for each.

use anyhow::{Result, ensure};

use super::layouts;
use super::stream::Stream;
use crate::audio::{Encoding, Format};

/// At low sample rates a default is held to this, which is ample, since encoders refuse much more.
const AMPLE_BITS_PER_SAMPLE: u32 = 3;
/// Above this, the Vorbis encoder takes a quality and no bit rate.
const HIGHEST_MANAGED_VORBIS_HZ: u32 = 50_000;
const VORBIS_QUALITY: u32 = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Codec {
    Aac,
    Mp3,
    Mp2,
    Opus,
    Vorbis,
    Ac3,
    Eac3,
    Alac,
    Flac,
    Pcm,
}

/// What a lossy codec takes, for a given format.
struct Limits {
    encoder: &'static str,
    /// For each channel of speech.
    default_kbps: u32,
    least_kbps: u32,
    most_kbps: u32,
    highest_rate_hz: u32,
    most_channels: usize,
}

/// How the cleaned track is encoded.
pub struct Recipe {
    pub codec: Codec,
    /// Each is an option's name, which the caller aims at the track, and its value.
    pub options: Vec<(&'static str, String)>,
    /// What the encoder is given, and how that is rounded.
    pub format: Format,
    pub encoding: Encoding,
    pub warning: Option<String>,
}

/// Where a bit rate comes from.
pub enum Kbps {
    Asked(u32),
    Inherited(f64),
    Default,
}

/// Takes `96`, `96k` and `96000` alike.
pub fn parse_kbps(text: &str) -> Result<u32, &'static str> {
    let kbps = match text.strip_suffix(['k', 'K']) {
        Some(kbps) => kbps.parse().ok(),
        None => text.parse().ok().map(|number| if number < 6000 { number } else { number / 1000 }),
    };
    kbps.filter(|kbps| (6..6000).contains(kbps)).ok_or("expected kbit/s from 6 to 5999, such as 96")
}

impl Codec {
    /// The codec of `track`, if it is among `codecs`.
    pub fn of(track: &Stream, codecs: &[Self]) -> Option<Self> {
        let is_pcm = track.codec_name.starts_with("pcm_");
        let name = if is_pcm { "pcm" } else { &track.codec_name };
        codecs
            .iter()
            .copied()
            .find(|codec| codec.name().replace('-', "").eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Aac => "AAC",
            Self::Mp3 => "MP3",
            Self::Mp2 => "MP2",
            Self::Opus => "Opus",
            Self::Vorbis => "Vorbis",
            Self::Ac3 => "AC-3",
            Self::Eac3 => "E-AC-3",
            Self::Alac => "ALAC",
            Self::Flac => "FLAC",
            Self::Pcm => "PCM",
        }
    }

    pub fn is_lossy(self) -> bool {
        !matches!(self, Self::Alac | Self::Flac | Self::Pcm)
    }

    fn limits(self, format: &Format) -> Option<Limits> {
        let (rate_hz, channels) = (format.sample_rate_hz, format.channels as u32);
        let mpeg = |most| if rate_hz < 32_000 { (8, 160) } else { (32, most) };
        let (encoder, default_kbps, (least_kbps, most_kbps), highest_rate_hz, most_channels) =
            match self {
                Self::Aac => ("aac", 96, (8 * channels, 6 * rate_hz * channels / 1000), 96_000, 8),
                Self::Mp3 => ("libmp3lame", 96, mpeg(320), 48_000, 2),
                Self::Mp2 => ("mp2", 128, mpeg(384), 48_000, 2),
                Self::Opus => ("libopus", 48, (6 * channels, 256 * channels), 48_000, 64),
                Self::Vorbis => ("libvorbis", 80, vorbis_kbps(format), 192_000, 8),
                Self::Ac3 => ("ac3", 96, (32, 640), 48_000, 6),
                Self::Eac3 => ("eac3", 96, (32, 4096), 48_000, 6),
                Self::Alac | Self::Flac | Self::Pcm => return None,
            };
        Some(Limits {
            encoder,
            default_kbps,
            least_kbps,
            most_kbps,
            highest_rate_hz,
            most_channels,
        })
    }

    /// `twin` is the input's track, if that has this codec.
    pub fn recipe(self, format: Format, twin: Option<&Stream>, kbps: Kbps) -> Result<Recipe> {
        match self.limits(&format) {
            Some(limits) => self.lossy(&limits, format, twin, kbps),
            None => Ok(self.lossless(format, twin)),
        }
    }

    fn lossless(self, format: Format, twin: Option<&Stream>) -> Recipe {
        let bytes = format.encoding.integer_bytes().map(|bytes| bytes.max(2));
        if self == Self::Pcm {
            let (kind, encoding) = match (bytes, format.encoding) {
                (Some(bytes @ ..=4), _) => (format!("s{}", 8 * bytes), Encoding::Signed { bytes }),
                (_, Encoding::Float32) => ("f32".into(), Encoding::Float32),
                _ => ("f64".into(), Encoding::Float64),
            };
            let is_big_endian = twin.is_some_and(|twin| twin.codec_name.ends_with("be"));
            let encoder = format!("pcm_{kind}{}", if is_big_endian { "be" } else { "le" });
            return Recipe {
                codec: self,
                options: vec![("c", encoder)],
                format,
                encoding,
                warning: None,
            };
        }
        let bytes = bytes.map_or(3, |bytes| bytes.min(3));
        let planar = if self == Self::Alac { "p" } else { "" };
        let options = vec![
            ("c", self.name().to_lowercase()),
            ("sample_fmt", format!("s{}{planar}", 8 * bytes.next_power_of_two())),
            ("bits_per_raw_sample", (8 * bytes).to_string()),
        ];
        Recipe { codec: self, options, format, encoding: Encoding::Signed { bytes }, warning: None }
    }

    fn lossy(
        self,
        limits: &Limits,
        mut format: Format,
        twin: Option<&Stream>,
        kbps: Kbps,
    ) -> Result<Recipe> {
        let (name, rate_hz) = (self.name(), format.sample_rate_hz);
        let mut options = vec![("c", limits.encoder.to_owned())];
        options.extend(layouts::fit(self, limits.most_channels, &mut format)?);
        let is_vorbis_by_quality = self == Self::Vorbis
            && match kbps {
                Kbps::Asked(_) => false,
                Kbps::Inherited(_) => rate_hz > HIGHEST_MANAGED_VORBIS_HZ,
                Kbps::Default => true,
            };
        options.push(match is_vorbis_by_quality {
            true => ("q", VORBIS_QUALITY.to_string()),
            false => ("b", format!("{}k", self.kbps(limits, &format, twin, kbps)?)),
        });
        // Opus is always decoded at 48 kHz. Left to choose, FFmpeg would take 32 kHz down to 24.
        let (highest_hz, is_too_fast) = (limits.highest_rate_hz, rate_hz > limits.highest_rate_hz);
        if is_too_fast || self == Self::Opus {
            options.push(("ar", highest_hz.to_string()));
        }
        let warning = is_too_fast
            .then(|| format!("{name} cannot hold {rate_hz} Hz, so it is now {highest_hz} Hz"));
        Ok(Recipe { codec: self, options, format, encoding: Encoding::Float32, warning })
    }

    fn kbps(
        self,
        limits: &Limits,
        format: &Format,
        twin: Option<&Stream>,
        kbps: Kbps,
    ) -> Result<u32> {
        let (least, most, channels) = (limits.least_kbps, limits.most_kbps, format.channels as u32);
        // The codecs with a list of rates have every low multiple of 16 in it.
        let ample =
            (AMPLE_BITS_PER_SAMPLE * format.sample_rate_hz * channels / 16_000 * 16).max(24);
        let default = (limits.default_kbps * channels).min(ample);
        let kbps = match kbps {
            Kbps::Asked(kbps) => {
                ensure!(
                    (least..=most).contains(&kbps),
                    "--bitrate is {kbps}, but must be from {least} to {most} for this audio as {}",
                    self.name()
                );
                kbps
            }
            // FFmpeg writes only plain AAC, which needs about twice the bits.
            Kbps::Inherited(kbps)
                if twin.is_some_and(|twin| twin.profile.starts_with("HE-AAC")) =>
            {
                default.max(kbps as u32)
            }
            Kbps::Inherited(kbps) => kbps.round() as u32,
            Kbps::Default => default,
        };
        Ok(kbps.clamp(least, most))
    }
}

/// The least and the most. The encoder fails outside the rates that it has been tuned for.
fn vorbis_kbps(format: &Format) -> (u32, u32) {
    let (least, most) = match format.sample_rate_hz {
        40_000.. => (32, 240),
        26_000.. => (30, 190),
        15_000.. => (16, 86),
        9_000.. => (12, 44),
        _ => (8, 32),
    };
    let channels = format.channels as u32;
    // A stereo pair shares some of its bits.
    (if channels == 2 { least * 3 / 2 } else { least * channels }, most * channels)
}
