//! Packets to samples, through Symphonia's decoders.

use anyhow::{Result, anyhow, ensure};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use super::WAY_OUT;
use super::surround_vorbis::SurroundVorbis;
use crate::audio::{Encoding, Format};

/// Where an ALAC configuration gives the bits of a sample.
const ALAC_DEPTH_OFFSET: usize = 5;

pub trait Codec {
    fn format(&self) -> Result<Format>;

    /// Appends the packet's frames. Returns `false`, with none, if the packet is damaged.
    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> bool;
}

pub fn new(parameters: &AudioCodecParameters) -> Result<Box<dyn Codec>> {
    ensure!(parameters.codec != CODEC_ID_OPUS, "Opus is not supported; {WAY_OUT}");
    let is_vorbis = parameters.codec == CODEC_ID_VORBIS;
    if is_vorbis && parameters.channels.as_ref().is_none_or(|channels| channels.count() > 2) {
        return Ok(Box::new(SurroundVorbis::new(parameters)?));
    }
    // Symphonia would also cut an MP3 where its guess from the bit rate says that it ends.
    let options = AudioDecoderOptions::default().gapless(is_vorbis);
    match symphonia::default::get_codecs().make_audio_decoder(parameters, &options) {
        Ok(decoder) => Ok(Box::new(Symphonia(decoder))),
        Err(error) => Err(anyhow!("its codec cannot be decoded ({error}); {WAY_OUT}")),
    }
}

/// Mono and stereo need no mask, and more programs read them without one.
pub fn channel_mask(channels: &Channels) -> Option<u32> {
    match channels {
        Channels::Positioned(positions) if channels.count() > 2 => positions.bits().try_into().ok(),
        _ => None,
    }
}

struct Symphonia(Box<dyn AudioDecoder>);

impl Codec for Symphonia {
    fn format(&self) -> Result<Format> {
        let (parameters, buffer) = (self.0.codec_params(), self.0.last_decoded());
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

    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> bool {
        let Ok(decoded) = self.0.decode(packet) else { return false };
        let start = samples.len();
        samples.resize(start + decoded.samples_interleaved(), 0.0);
        decoded.copy_to_slice_interleaved(&mut samples[start..]);
        true
    }
}
