//! Vorbis of more than two channels, through Lewton. Symphonia 0.6 undoes the coupling of channels
//! in the wrong order, which garbles 5.1, and stops at eight channels.

use anyhow::Result;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::packet::Packet;

use super::foreign::foreign;
use crate::audio::{Encoding, Format};

const IDENTIFICATION_BYTES: usize = 30;

pub struct SurroundVorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    format: Format,
}

impl SurroundVorbis {
    pub fn new(parameters: &AudioCodecParameters, channel_mask: Option<u32>) -> Result<Self> {
        let damaged = || foreign("its Vorbis header is damaged");
        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        let (first, second) = headers.split_at_checked(IDENTIFICATION_BYTES).ok_or_else(damaged)?;
        let identification = read_header_ident(first).ok().ok_or_else(damaged)?;
        let IdentHeader { audio_sample_rate, audio_channels, blocksize_0, blocksize_1, .. } =
            identification;
        let mut format = Format::new(audio_sample_rate, audio_channels.into(), Encoding::Float32)?;
        format.channel_mask = channel_mask;
        let setup = read_header_setup(second, audio_channels, (blocksize_0, blocksize_1));
        let setup = setup.ok().ok_or_else(damaged)?;
        Ok(Self { identification, setup, overlap: PreviousWindowRight::new(), format })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> bool {
        let Self { identification, setup, overlap, format } = self;
        let decoded = read_audio_packet_generic(identification, setup, &packet.data, overlap);
        let Ok::<Vec<Vec<f32>>, _>(planes) = decoded else { return false };
        let frames = planes.iter().map(Vec::len).min().unwrap_or(0);
        let order = wav_order(format.channels);
        let end = frames.saturating_sub(packet.trim_end.get() as usize);
        for frame in packet.trim_start.get() as usize..end {
            let plane = |channel| &planes[order.get(channel).copied().unwrap_or(channel)];
            samples.extend((0..format.channels).map(|channel| f64::from(plane(channel)[frame])));
        }
        true
    }
}

/// The Vorbis channel for each WAV channel, where the two differ.
fn wav_order(channels: usize) -> &'static [usize] {
    match channels {
        3 | 5 => &[0, 2, 1],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    }
}
