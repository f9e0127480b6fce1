//! Files that are unfinished, damaged or past the limits.

use std::fs::File;

use crate::folder::{Folder, PROGRAM, Run, copied};
use crate::riff::*;
use crate::support::synthetic::random_bytes;

const RATE_OFFSET: usize = 24;
const DATA_SIZE_OFFSET: usize = 40;

/// Checks that the audio is found whether the file is named or piped.
#[track_caller]
fn assert_recovers(file: &[u8], audio: &[u8], warnings: [Option<&str>; 2]) {
    let folder = Folder::with("in.wav", file);
    for (input, warning) in ["in.wav", "-"].into_iter().zip(warnings) {
        let run = folder.pipe(file, &format!("{input} -o out.wav --reduction 0 -q -f"));
        match warning {
            Some(warning) => run.ends(0, &["warning", warning]),
            None => run.ends_quietly(),
        };
        assert!(body(&folder.read("out.wav"), b"data") == audio, "{input}");
    }
}

#[test]
fn a_file_cut_short_gives_its_whole_frames_and_a_warning() {
    let audio = random_bytes(96_000);
    let file = wav(PCM, 2, 24, &audio);
    assert_recovers(&file[..44 + 48_005], &audio[..48_000], [Some("0.500 s of 1.000 s"); 2]);
}

#[test]
fn a_header_that_was_never_finished_hides_no_audio() {
    let audio = random_bytes(96_000);
    let with_size = |size| patched(&wav(PCM, 2, 24, &audio), DATA_SIZE_OFFSET, size);
    assert_recovers(&with_size(0), &audio, [Some("never finished"), None]);
    assert_recovers(&with_size(6001), &audio, [Some("never finished"); 2]);
    for unknown in [u32::MAX, 0x7FFF_FFFF, 0x7FFF_F000, 0x8000_0000] {
        assert_recovers(&with_size(unknown), &audio, [None; 2]);
    }
}

#[test]
fn silence_or_the_look_of_a_chunk_after_a_stale_size_hides_no_audio() {
    let voice = random_bytes(6000);
    for after_header in [
        [&[0; 4400][..], &voice].concat(),
        [&[0; 100_000][..], &voice].concat(),
        vec![0; 20_000],
        [b"loud\x10\0\0\0", &voice[..]].concat(),
        [b"loud\0\0\x10\0", &voice[..]].concat(),
    ] {
        let file = [wav(PCM, 1, 16, &voice), after_header].concat();
        assert_recovers(&file, &file[44..], [Some("never finished"); 2]);
        let folder = Folder::with("in.wav", &file);
        folder.denoise("in.wav -o in.wav -f --reduction 0").ends(0, &["never finished"]);
        assert!(body(&folder.read("in.wav"), b"data") == &file[44..]);
    }
}

#[test]
fn bytes_that_are_not_read_are_told_and_keep_the_input_from_being_replaced() {
    let audio = random_bytes(9000);
    let plain = wav(PCM, 1, 16, &audio);
    let tagged = riff(&[fmt(PCM, 1, 16), chunk(b"data", &audio), chunk(b"LIST", b"INFO")]);
    for (first, rest) in [
        (&plain, &plain),
        (&tagged, &plain),
        (&tagged, &audio),
        (&plain, &chunk(b"data", &audio)),
        (&plain, &audio[..500].to_vec()),
    ] {
        let file = [&first[..], rest].concat();
        let warning = format!("{} bytes of it are neither", rest.len());
        assert_recovers(&file, &audio, [Some(&warning); 2]);
        let folder = Folder::with("in.wav", &file);
        folder.denoise("in.wav -o ./in.wav -f --reduction 0").ends(1, &["not read whole"]);
        folder.denoise(". --out-dir . -f --reduction 0").ends(1, &["not read whole"]);
        let mut redirected = folder.command(PROGRAM, "denoise - -o in.wav -f".split(' '));
        redirected.stdin(File::open(folder.path("in.wav")).unwrap());
        Run::of(redirected.spawn().unwrap()).ends(1, &["not read whole"]);
        assert!(folder.read("in.wav") == file && folder.list("") == ["in.wav"]);
    }
}

#[test]
fn what_follows_the_audio_is_not_taken_for_audio() {
    let audio = random_bytes(1000);
    let tag = [b"ID3\x04\0\0\0\0\x40\0", &random_bytes(8192)[..]].concat();
    for extra in [&[0; 9000][..], &tag, b"TAGThe title of the take", b"\x01\x02\x03"] {
        assert_recovers(&[&wav(PCM, 1, 16, &audio), extra].concat(), &audio, [None; 2]);
    }
    let empty = riff(&[fmt(PCM, 1, 16), chunk(b"data", &[]), chunk(b"LIST", b"INFO")]);
    assert_recovers(&empty, &[], [None; 2]);
}

#[test]
fn a_last_chunk_that_is_cut_short_costs_no_audio() {
    let audio = random_bytes(1000);
    let file = riff(&[fmt(PCM, 1, 16), chunk(b"data", &audio), chunk(b"iXML", &[b' '; 100])]);
    assert_recovers(&file[..file.len() - 10], &audio, [Some("'iXML' chunk is cut short"); 2]);
}

#[test]
fn missing_padding_and_a_late_format_are_understood() {
    let (data, mut bext) = (chunk(b"data", &random_bytes(100)), chunk(b"bext", b"odd"));
    let expected = riff(&[fmt(PCM, 1, 16), bext.clone(), data.clone()]);
    bext.pop();
    assert_eq!(copied(&riff(&[bext, data, fmt(PCM, 1, 16)])), expected);
}

#[test]
fn damaged_flac_keeps_its_timing_and_cut_flac_gives_what_is_there() {
    let audio = random_bytes(80_000);
    let mut flac = Folder::with("in", &wav(PCM, 1, 16, &audio)).copy("in", "out.flac");
    let (middle, block_bytes) = (flac.len() / 2, 2 * 4096);
    assert_recovers(&flac[..middle], &audio[..4 * block_bytes], [Some("cut short"); 2]);

    flac[middle] ^= 0xFF;
    let mut expected = audio;
    expected[4 * block_bytes..5 * block_bytes].fill(0);
    assert_recovers(&flac, &expected, [Some("0.256 s of it are damaged"); 2]);
}

#[test]
fn flac_cut_from_a_longer_one_gains_no_silence_but_a_damaged_start_keeps_its_time() {
    let (audio, block_bytes) = (random_bytes(80_000), 2 * 4096);
    let flac_of = |audio| Folder::with("in", &wav(PCM, 1, 16, audio)).copy("in", "out.flac");
    let mut flac = flac_of(&audio);
    // Frames of 4096 samples, 16 kHz and 16 bits start alike, up to their number.
    let frame =
        |number| flac.windows(5).position(|at| at == [0xFF, 0xF8, 0xC5, 8, number]).unwrap();
    let (first, third) = (frame(0), frame(2));
    let cut = [&flac[..first], &flac[third..]].concat();
    assert_recovers(&cut, &audio[2 * block_bytes..], [None; 2]);

    flac[first + 100] ^= 0xFF;
    let folder = Folder::with("in", &flac);
    folder.denoise("in -o out.wav --reduction 0").ends(0, &["0.256 s of it are damaged"]);
    let expected = [&vec![0; block_bytes], &audio[block_bytes..]].concat();
    assert!(body(&folder.read("out.wav"), b"data") == expected);
}

#[test]
fn damaged_adpcm_keeps_its_length() {
    let fmt = chunk(b"fmt ", &patched(&fmt_body(2, 1, 4), 12, 256 | 4 << 16));
    // Found by fuzzing: codes that make the step size grow until it overflows.
    let runaway = [&[0, 0xFF, 0x7F, 0, 0, 0, 0][..], &[0x88; 249]].concat();
    let unknown_predictor = vec![0xFF; 256];
    let file = riff(&[fmt, chunk(b"data", &[runaway, unknown_predictor].concat())]);
    let folder = Folder::with("in.wav", &file);
    folder.denoise("in.wav -o out.wav --reduction 0").ends(0, &["0.031 s of it are damaged"]);
    let output = samples::<i16>(&folder.read("out.wav"));
    assert!(output.len() == 1000 && output[500..] == [0; 500]);
}

#[test]
fn bad_input_is_refused_with_its_name_and_the_cause() {
    let good = wav(PCM, 1, 16, &[0; 100]);
    let with_chunks = |chunks| riff(&[fmt(PCM, 1, 16), chunks, chunk(b"data", &[])]);
    for (file, cause) in [
        (vec![], "empty"),
        (b"Dear diary, this is not audio.".to_vec(), "not WAV, AIFF"),
        (good[..30].to_vec(), "cut short before any audio"),
        (riff(&[chunk(b"data", &[0; 4])]), "no format"),
        (riff(&[chunk(b"fmt ", &[1, 0]), chunk(b"data", &[])]), "incomplete"),
        (patched(&good, RATE_OFFSET, 7999), "7999 Hz; resample it to between 8000 and 384000"),
        (patched(&good, RATE_OFFSET, u32::MAX), "4294967295 Hz"),
        (wav(PCM, 0, 16, &[]), "0 channels"),
        (wav(PCM, 65, 16, &[]), "65 channels; export it with 1 to 64"),
        (wav(PCM, 1, 0, &[]), "0 bits"),
        (wav(0x31, 1, 16, &[]), "0x0031"),
        (wav(0x11, 1, 4, &[]), "blocks are too small"),
        (with_chunks(patched(&chunk(b"bext", &[]), 4, u32::MAX - 1)), "damaged"),
        (with_chunks(chunk(b"iXML", &vec![0; (16 << 20) + 1])), "limit of 16 MiB"),
        (with_chunks(chunk(b"note", &[]).repeat(1025)), "1024 chunks"),
    ] {
        let folder = Folder::with("bad.wav", &file);
        folder.denoise("bad.wav -o out.wav").ends(1, &["bad.wav", cause]);
        assert_eq!(folder.list(""), ["bad.wav"]);
    }
    Folder::new().denoise("missing.wav -o out.wav").ends(1, &["cannot read missing.wav"]);
}
