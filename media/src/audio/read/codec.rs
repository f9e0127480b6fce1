//! Packets to samples, through Symphonia's decoders.

use anyhow::{Result, ensure};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::foreign::foreign;
use super::surround_vorbis::SurroundVorbis;
use crate::audio::{Encoding, Format};

/// Where an ALAC configuration gives the bits of a sample.
const ALAC_DEPTH_OFFSET: usize = 5;

pub enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    SurroundVorbis(Box<SurroundVorbis>),
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        ensure!(parameters.codec != CODEC_ID_OPUS, foreign("it is Opus"));
        let (is_vorbis, channels) = (parameters.codec == CODEC_ID_VORBIS, &parameters.channels);
        if is_vorbis && channels.as_ref().is_none_or(|channels| channels.count() > 2) {
            let decoder = SurroundVorbis::new(parameters, channels.as_ref().and_then(channel_mask));
            return Ok(Self::SurroundVorbis(Box::new(decoder?)));
        }
        // Symphonia would also cut an MP3 where its guess from the bit rate says that it ends.
        let options = AudioDecoderOptions::default().gapless(is_vorbis);
        let decoder = symphonia::default::get_codecs().make_audio_decoder(parameters, &options);
        decoder.map(Self::Symphonia).map_err(|_| foreign("its codec is not built in"))
    }

    pub fn format(&self) -> Result<Format> {
        match self {
            Self::Symphonia(decoder) => format_of(decoder.as_ref()),
            Self::SurroundVorbis(decoder) => Ok(decoder.format()),
        }
    }

    /// Appends the packet's frames. Returns `false`, with none, if the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> bool {
        let decoded = match self {
            Self::Symphonia(decoder) => decoder.decode(packet),
            Self::SurroundVorbis(decoder) => return decoder.decode(packet, samples),
        };
        let Ok(decoded) = decoded else { return false };
        let start = samples.len();
        samples.resize(start + decoded.samples_interleaved(), 0.0);
        decoded.copy_to_slice_interleaved(&mut samples[start..]);
        true
    }
}

fn format_of(decoder: &dyn AudioDecoder) -> Result<Format> {
    let (parameters, buffer) = (decoder.codec_params(), decoder.last_decoded());
    let bits = match (parameters.codec, &parameters.extra_data) {
        (CODEC_ID_ALAC, Some(data)) => data.get(ALAC_DEPTH_OFFSET).map(|&bits| bits.into()),
        _ => parameters.bits_per_sample,
    };
    let encoding = match (&buffer, bits) {
        (GenericAudioBufferRef::F64(_), _) => Encoding::Float64,
        (GenericAudioBufferRef::F32(_), _) => Encoding::Float32,
        (_, Some(bits @ 1..=32)) => Encoding::Signed { bytes: bits.div_ceil(8) as usize },
        _ => Encoding::Float32,
    };
    // A decoder may not know its format before the first packet, but then the container does.
    let (sample_rate_hz, channels) = match &parameters.channels {
        Some(channels) if buffer.num_planes() == 0 => {
            (parameters.sample_rate.unwrap_or(0), channels)
        }
        _ => (buffer.spec().rate(), buffer.spec().channels()),
    };
    let format = Format::new(sample_rate_hz, channels.count(), encoding)?;
    Ok(Format { channel_mask: channel_mask(channels), ..format })
}

/// Mono and stereo need no mask, and more programs read them without one.
fn channel_mask(channels: &Channels) -> Option<u32> {
    match channels {
        Channels::Positioned(positions) if channels.count() > 2 => positions.bits().try_into().ok(),
        _ => None,
    }
}
