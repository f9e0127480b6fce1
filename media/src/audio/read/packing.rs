//! How the frames of a WAV or AIFF file are stored.

use super::adpcm::Adpcm;
use crate::audio::ByteOrder;

pub enum Packing {
    Pcm(ByteOrder),
    Adpcm(Adpcm),
}
