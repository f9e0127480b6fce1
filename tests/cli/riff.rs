//! WAV files put together and taken apart by hand, so that tests can break them at will.

use std::io::Cursor;

pub const RATE_HZ: u32 = 16_000;
pub const PCM: u16 = 1;
pub const FLOAT: u16 = 3;
pub const A_LAW: u16 = 6;
pub const MU_LAW: u16 = 7;

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn fmt_body(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame_bytes = channels.wrapping_mul(bits.div_ceil(8));
    let rates = [RATE_HZ, RATE_HZ * u32::from(frame_bytes)].map(u32::to_le_bytes).concat();
    let pair = |values: [u16; 2]| values.map(u16::to_le_bytes).concat();
    [pair([tag, channels]), rates, pair([frame_bytes, bits])].concat()
}

pub fn fmt(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    chunk(b"fmt ", &fmt_body(tag, channels, bits))
}

pub fn wav(tag: u16, channels: u16, bits: u16, audio: &[u8]) -> Vec<u8> {
    riff(&[fmt(tag, channels, bits), chunk(b"data", audio)])
}

pub fn float_wav(channels: &[Vec<f32>]) -> Vec<u8> {
    let frames = (0..channels[0].len()).flat_map(|n| channels.iter().map(move |plane| plane[n]));
    wav(FLOAT, channels.len() as u16, 32, &frames.flat_map(f32::to_le_bytes).collect::<Vec<_>>())
}

/// The file with the 32-bit number at `offset` replaced.
pub fn patched(file: &[u8], offset: usize, value: u32) -> Vec<u8> {
    [&file[..offset], &value.to_le_bytes(), &file[offset + 4..]].concat()
}

/// Every chunk of a WAV file, whose sizes must all be right.
#[track_caller]
pub fn chunks(file: &[u8]) -> Vec<(&[u8], &[u8])> {
    let size = |bytes: &[u8]| u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    assert_eq!((&file[..4], size(file) + 8), (&b"RIFF"[..], file.len()));
    let (mut rest, mut chunks) = (&file[12..], Vec::new());
    while !rest.is_empty() {
        chunks.push((&rest[..4], &rest[8..8 + size(rest)]));
        rest = &rest[8 + size(rest).next_multiple_of(2)..];
    }
    chunks
}

#[track_caller]
pub fn body<'a>(file: &'a [u8], id: &[u8; 4]) -> &'a [u8] {
    let found = chunks(file).into_iter().find(|(found, _)| found == id);
    found.unwrap_or_else(|| panic!("no {} chunk", id.escape_ascii())).1
}

/// The samples as an independent library reads them.
pub fn samples<S: hound::Sample>(file: &[u8]) -> Vec<S> {
    hound::WavReader::new(Cursor::new(file)).unwrap().into_samples().map(Result::unwrap).collect()
}
