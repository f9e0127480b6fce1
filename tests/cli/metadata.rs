//! WAV to WAV keeps what a recorder wrote.

use crate::folder::{Folder, copied};
use crate::riff::*;
use crate::support::synthetic::{noise_bytes, random_bytes};

/// An extensible file of three channels, with chunks of odd size on both sides of the audio.
fn recording() -> Vec<u8> {
    let extension = b"\x16\0\x18\0\x0B\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    riff(&[
        chunk(b"bext", &random_bytes(603)),
        chunk(b"fmt ", &[&fmt_body(0xFFFE, 3, 24), &extension[..]].concat()),
        chunk(b"PEAK", &[1; 32]),
        chunk(b"data", &noise_bytes(3 * 1001, 3)),
        chunk(b"cue ", &random_bytes(28)),
        chunk(b"LIST", b"INFOINAM\x04\0\0\0Take"),
        chunk(b"iXML", b"<BWFXML/>"),
        chunk(b"id3 ", b"ID3\x04\0\0\0\0\0\0"),
    ])
}

#[test]
fn chunks_and_the_channel_mask_stay_but_stale_peaks_go() {
    let input = recording();
    let folder = Folder::with("in.wav", &input);
    folder.denoise("in.wav -o file.wav -q").ends_quietly();
    folder.pipe(&input, "- -o from_pipe.wav -q").ends_quietly();
    let to_pipe = folder.denoise("in.wav -o - -q").ends_quietly().stdout;
    for output in [folder.read("file.wav"), folder.read("from_pipe.wav"), to_pipe] {
        for id in [b"bext", b"fmt ", b"cue ", b"LIST", b"iXML", b"id3 "] {
            assert_eq!(body(&output, id), body(&input, id));
        }
        assert_eq!(body(&output, b"data").len(), 9 * 1001);
        assert!(chunks(&output).iter().all(|(id, _)| id != b"PEAK"));
    }
}

#[test]
fn another_format_warns_that_the_timecode_is_left_out() {
    Folder::with("in.wav", &recording()).denoise("in.wav -o out.flac -q").ends(0, &["timecode"]);
}

#[test]
fn big_endian_samples_markers_and_timecode_are_turned_around() {
    let file = |magic: &[u8], word: fn(u32) -> [u8; 4], half: fn(u16) -> [u8; 2]| {
        let chunk = |id: &[u8], body: &[u8]| [id, &word(body.len() as u32), body].concat();
        let fmt = [[1, 1].map(half).concat(), [8000, 16_000].map(word).concat()].concat();
        let chunks = [
            b"WAVE".to_vec(),
            chunk(b"fmt ", &[fmt, [2, 16].map(half).concat()].concat()),
            chunk(b"bext", &[&[b'a'; 338][..], &word(172_800_000), &[0; 260]].concat()),
            chunk(
                b"cue ",
                &[word(1), word(7), word(2), *b"data", word(0), word(0), word(2)].concat(),
            ),
            chunk(
                b"LIST",
                &[b"adtl", &chunk(b"labl", &[word(7), *b"Go!\0"].concat())[..]].concat(),
            ),
            chunk(b"data", &[1, 256, 65_000].map(half).concat()),
        ];
        chunk(magic, &chunks.concat())
    };
    let big = file(b"RIFX", u32::to_be_bytes, u16::to_be_bytes);
    assert_eq!(copied(&big), file(b"RIFF", u32::to_le_bytes, u16::to_le_bytes));
}
