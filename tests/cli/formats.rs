//! At 0 dB every lossless encoding comes back as it went in.

use flac_codec::encode::{FlacSampleWriter, Options};

use crate::folder::{Folder, copied};
use crate::riff::*;
use crate::support::synthetic::{noisy_tone, random_bytes};

#[test]
fn integers_of_every_depth_keep_their_bytes() {
    for bits in [5_u16, 8, 12, 16, 20, 24, 32, 36, 48] {
        let audio = random_bytes(3 * 7001 * usize::from(bits.div_ceil(8)));
        assert!(
            copied(&wav(PCM, 3, bits, &audio)) == wav(PCM, 3, bits.next_multiple_of(8), &audio)
        );
    }
}

#[test]
fn the_widest_integers_keep_53_bits() {
    for bytes in [7, 8] {
        let mut audio = random_bytes(1000 * bytes);
        audio.chunks_mut(bytes).for_each(|sample| sample[..bytes - 6].fill(0));
        audio.chunks_mut(bytes).for_each(|sample| sample[bytes - 7] = 0xF8);
        let file = wav(PCM, 1, 8 * bytes as u16, &audio);
        assert!(copied(&file) == file);
    }
}

#[test]
fn doubles_keep_all_their_bits_and_removed_is_then_silent() {
    let values = (0..5000).map(|n| 3.0 * f64::from(n).sin()).chain([1e-300, -0.0]);
    let audio: Vec<_> = values.flat_map(f64::to_le_bytes).collect();
    let folder = Folder::with("in.wav", &wav(FLOAT, 2, 64, &audio));
    assert!(body(&folder.copy("in.wav", "out.wav"), b"data") == audio);

    let removed = folder.denoise("in.wav -o - -q --reduction 0 --removed").ends_quietly().stdout;
    let removed = body(&removed, b"data").as_chunks().0;
    assert!(removed.iter().all(|&raw| f64::from_le_bytes(raw).abs() < 1e-37));
}

#[test]
fn a_law_and_mu_law_keep_their_codes_and_have_the_values_of_g711() {
    // µ-law has a second code for zero, 0x7F, which comes back as 0xFF.
    let codes: Vec<u8> = (0..=255).filter(|&code| code != 0x7F).collect();
    for (tag, known_codes, values) in [
        (A_LAW, [0xD5, 0x55, 0xAA, 0x2A], [8, -8, 32_256, -32_256]),
        (MU_LAW, [0xFF, 0x7E, 0x80, 0x00], [0, -8, 32_124, -32_124]),
    ] {
        assert_eq!(body(&copied(&wav(tag, 1, 8, &codes)), b"data"), codes);
        let flac = Folder::with("in", &wav(tag, 1, 8, &known_codes)).copy("in", "out.flac");
        assert_eq!(samples::<i16>(&copied(&flac)), values);
    }
}

#[test]
fn twenty_four_bits_in_four_bytes_are_read_from_either_end() {
    let fmt = chunk(b"fmt ", &patched(&fmt_body(PCM, 1, 24), 12, 4 | 24 << 16));
    for (stored, expected) in [([0xFF_FFA0, 0x5A0C], [-96, 0x5A0C]), ([-96 << 8, 256], [-96, 1])] {
        let file = riff(&[fmt.clone(), chunk(b"data", &stored.map(i32::to_le_bytes).concat())]);
        let folder = Folder::with("in", &file);
        folder.denoise("in -o out.flac --reduction 0").ends(0, &[]);
        assert_eq!(samples::<i32>(&copied(&folder.read("out.flac"))), expected);
        assert_eq!(body(&copied(&file), b"data"), body(&file, b"data"));
    }
}

#[test]
fn aiff_and_flac_hold_the_same_samples_at_any_length() {
    for (name, signature) in [("out.AIF", b"FORM"), ("out.flac", b"fLaC")] {
        for (bits, frames) in [(8, 999), (16, 0), (16, 1), (16, 5), (16, 4097), (24, 20_001)] {
            let audio = random_bytes(3 * frames * usize::from(bits / 8));
            let converted = Folder::with("in", &wav(PCM, 3, bits, &audio)).copy("in", name);
            assert!(converted.starts_with(signature));
            assert!(body(&copied(&converted), b"data") == audio, "{name} {bits} {frames}");
        }
    }
}

#[test]
fn flac_of_unusual_depths_comes_back() {
    for bits in [12_u32, 20, 32] {
        let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1));
        // Channels that are alike make an encoder store their difference, which takes a bit more.
        let frames = (0..5000).map(|_| rng.i32(..) >> (32 - bits)).map(|left| [left, left ^ 1]);
        let stored: Vec<_> = frames.flatten().collect();
        let (path, options) = (folder.path("in"), Options::default());
        let mut flac = FlacSampleWriter::create(path, options, RATE_HZ, bits, 2, None).unwrap();
        flac.write(&stored).unwrap();
        flac.finalize().unwrap();
        let spare_bits = bits.next_multiple_of(8) - bits;
        let expected: Vec<_> = stored.iter().map(|sample| sample << spare_bits).collect();
        assert!(samples::<i32>(&copied(&folder.copy("in", "out.flac"))) == expected, "{bits}");
    }
}

#[test]
fn a_layout_survives_flac_whether_it_is_the_usual_one_or_not() {
    for mask in [0x33_u32, 0x107] {
        let guid = b"\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
        let fmt =
            [&fmt_body(0xFFFE, 4, 16), &b"\x16\0\x10\0"[..], &mask.to_le_bytes(), guid].concat();
        let file = riff(&[chunk(b"fmt ", &fmt), chunk(b"data", &random_bytes(800))]);
        let flac = Folder::with("in", &file).copy("in", "out.flac");
        assert_eq!(body(&copied(&flac), b"fmt "), fmt);
    }
}

#[test]
fn short_files_keep_their_length_when_cleaned() {
    for frames in [0, 1, 5, 319, 320, 321] {
        let folder = Folder::with("in.wav", &float_wav(&[noisy_tone(frames, 0)]));
        folder.denoise("in.wav -o out.wav").ends(0, &["too short"]);
        assert_eq!(samples::<f32>(&folder.read("out.wav")).len(), frames);
    }
}

#[test]
fn sixty_four_channels_work_but_not_in_flac() {
    let file = wav(PCM, 64, 24, &random_bytes(64 * 3 * 700));
    let folder = Folder::with("in", &file);
    assert!(copied(&folder.copy("in", "out.aiff")) == file);
    folder.denoise("in -o out.flac").ends(1, &["out.flac", "at most 8 channels"]);
}

#[test]
fn rf64_takes_its_length_from_ds64() {
    let (audio, tag) = (random_bytes(600), chunk(b"iXML", b"<a/>"));
    let ds64 = chunk(b"ds64", &[0, 600, 300, 0].map(u64::to_le_bytes).concat()[..28]);
    let data = patched(&chunk(b"data", &audio), 4, u32::MAX);
    let file = [b"RF64\xFF\xFF\xFF\xFFWAVE", &ds64[..], &fmt(PCM, 1, 16), &data, &tag].concat();
    assert_eq!(copied(&file), riff(&[fmt(PCM, 1, 16), tag, chunk(b"data", &audio)]));
}

#[test]
fn integer_output_clips_instead_of_wrapping_and_says_so() {
    let folder = Folder::with("in.wav", &float_wav(&[vec![0.5, 1.5, -7.0, 1.0, -1.0]]));
    let run = folder.denoise("in.wav -o out.flac --reduction 0 -q");
    run.ends(0, &["out.flac", "2 samples were clipped", "--gain", "24 bits"]);
    let top = 1 << 23;
    assert_eq!(
        samples::<i32>(&copied(&folder.read("out.flac"))),
        [top / 2, top - 1, -top, top - 1, -top]
    );
}
