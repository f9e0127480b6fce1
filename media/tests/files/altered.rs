//! Files of each format that is read here, after they have been cut, padded, tagged and joined.

use fastrand::Rng;

use crate::folder::*;

const NOISE: &str = "-f lavfi -i anoisesrc=r=44100:a=0.2:d=2.3:seed=1";
const FORMATS: [(&str, &str); 15] = [
    ("a.wav", ""),
    ("b.wav", "-c:a pcm_s24le -rf64 always"),
    ("c.wav", "-c:a adpcm_ms"),
    ("d.aiff", ""),
    ("e.flac", "-sample_fmt s16"),
    ("f.oga", "-c:a flac -page_duration 200000"),
    ("g.mp3", ""),
    ("h.mp3", "-q:a 5 -write_xing 0 -ar 22050"),
    ("i.mp2", "-b:a 128k"),
    ("j.aac", ""),
    ("k.ogg", "-c:a libvorbis -page_duration 200000"),
    ("l.m4a", "-movflags faststart"),
    ("m.m4a", "-c:a alac"),
    ("n.m4a", "-movflags empty_moov -frag_duration 700000"),
    ("o.m4a", "-frag_duration 700000"),
];

fn every_format() -> Folder {
    let outputs = FORMATS.map(|(name, options)| format!("{options} {name}"));
    Folder::made(&format!("{NOISE} {}", outputs.join(" ")))
}

fn random_bytes(rng: &mut Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.u8(..)).collect()
}

/// What taggers and writers leave at the end of a file. The tags hold bytes that look like frames.
fn harmless_ends(rng: &mut Rng) -> [Vec<u8>; 7] {
    let id3v1 = [&b"TAG"[..], &random_bytes(rng, 125)].concat();
    let ape_mark = |flags: u32| {
        [&b"APETAGEX"[..], &[2000, 20_032, 1, flags, 0, 0].map(u32::to_le_bytes).concat()].concat()
    };
    let ape = [ape_mark(0xA000_0000), random_bytes(rng, 20_000), ape_mark(0x8000_0000)].concat();
    [
        [&ape[..], &id3v1].concat(),
        [&b"LYRICSBEGININD0000210000021LYRICS200"[..], &id3v1].concat(),
        [&vec![0; rng.usize(1..4000)][..], &id3v1].concat(),
        id3v1,
        id3(4, &[(b"PRIV", &random_bytes(rng, 100))]),
        vec![0; rng.usize(1..9000)],
        vec![rng.u8(1..)],
    ]
}

#[test]
#[ignore = "needs ffmpeg"]
fn tags_and_padding_at_the_end_change_nothing() {
    let (folder, mut rng) = (every_format(), Rng::with_seed(1));
    for (name, _) in FORMATS {
        let (file, expected) = (folder.bytes(name), folder.read_quietly(name));
        for (index, end) in harmless_ends(&mut rng).iter().enumerate() {
            let altered = format!("{index}-{name}");
            folder.write(&altered, &[&file[..], end].concat());
            assert!(folder.read_quietly(&altered) == expected, "{altered}");
        }
    }
}

/// One or two of the things that happen to files.
fn altered(mut file: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    let whole = file.clone();
    for _ in 0..rng.usize(1..=2) {
        let (at, count) = (rng.usize(file.len() / 4..file.len()), rng.usize(8..6000));
        match rng.u8(..7) {
            0 | 1 => file.truncate(at),
            2 => file.truncate(file.len() - rng.usize(1..20)),
            3 => file.extend(random_bytes(rng, count)),
            4 => file.extend(&whole),
            _ => file.extend(&harmless_ends(rng)[count % 7]),
        }
    }
    file
}

#[test]
#[ignore = "needs ffmpeg"]
fn whatever_is_done_to_a_file_all_its_sound_is_found_or_there_is_a_warning() {
    let (folder, mut rng, mut compared) = (every_format(), Rng::with_seed(2), 0);
    for (name, _) in FORMATS {
        let (file, whole) = (folder.bytes(name), folder.read_quietly(name));
        for case in (0..16).map(|index| format!("{index}-{name}")) {
            folder.write(&case, &altered(file.clone(), &mut rng));
            let Ok(Sound { samples, warnings }) = folder.read(&case) else {
                assert!(folder.decoded(&case).is_empty(), "{case} is refused");
                continue;
            };
            if warnings.is_empty() {
                let expected = folder.decoded(&case);
                // FFmpeg leaves an encoder's padding on, and may decode a tag as one more frame.
                let slack = if samples.starts_with(&whole) { 2 * 1152 } else { 0 };
                assert!(
                    samples.len() + slack >= expected.len(),
                    "{case}: {} of {}",
                    samples.len(),
                    expected.len()
                );
                let common = whole.len().min(expected.len());
                assert!(difference(&samples, &expected[..common]) < 1e-3, "{case}");
                compared += 1;
            }
        }
    }
    assert!(compared > 30, "nearly all got a warning, which shows little");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_file_cut_short_gives_all_but_the_last_packet_that_ffmpeg_finds() {
    let folder = every_format();
    for name in ["e.flac", "g.mp3", "j.aac", "l.m4a", "n.m4a", "o.m4a"] {
        let file = folder.bytes(name);
        folder.write(name, &file[..file.len() * 5 / 6]);
        let (sound, expected) = (folder.read(name).unwrap(), folder.decoded(name));
        assert!(sound.samples.len() + 1152 >= expected.len(), "{name}");
        assert!(sound.warnings.concat().contains("cut short"), "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_joined_file_is_read_to_its_end_or_else_is_told_and_spared() {
    let folder = every_format();
    folder.ffmpeg(&format!("{NOISE} {PICTURE} -t 2 video.mp4"));
    for name in FORMATS.map(|(name, _)| name).into_iter().chain(["video.mp4"]) {
        let (joined, once) = (folder.bytes(name).repeat(2), folder.read_quietly(name));
        folder.write(name, &joined);
        let Sound { samples, warnings } = folder.read(name).unwrap();
        if samples.len() < 2 * once.len() {
            assert!(
                samples == once && warnings.concat().contains("several files joined"),
                "{name}"
            );
            let error = folder.copy(name, name).unwrap_err().to_string();
            assert!(error.contains("not read whole") && folder.bytes(name) == joined, "{name}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_stream_that_starts_or_is_broken_between_frames_is_read_and_told() {
    let folder = every_format();
    for name in ["h.mp3", "i.mp2", "j.aac"] {
        let (file, whole) = (folder.bytes(name), folder.read_quietly(name));
        let mut zeroed = file.clone();
        zeroed[3000..5500].fill(0);
        for broken in [&file[1000..], &zeroed] {
            folder.write(name, broken);
            let Sound { samples, warnings } = folder.read(name).unwrap();
            assert!(samples.len() > whole.len() * 2 / 3 && !warnings.is_empty(), "{name}");
        }
    }
}

/// The file is sparse, and its audio is not read.
#[cfg(unix)]
#[test]
fn a_wav_whose_size_has_wrapped_around_has_its_true_length() {
    use std::fs::File;
    use std::io::{Seek, SeekFrom, Write};

    let (folder, audio_bytes) = (Folder::new(), (1_u64 << 32) + 96_000);
    let size = |bytes: u64| (bytes as u32).to_le_bytes();
    let format = b"WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\xBB\0\0\0\x77\x01\0\x02\0\x10\0data";
    let mut file = File::create(folder.path("long.wav")).unwrap();
    file.write_all(&[b"RIFF", &size(audio_bytes + 48)[..], format, &size(audio_bytes)].concat())
        .unwrap();
    file.seek(SeekFrom::Start(44 + audio_bytes)).unwrap();
    file.write_all(b"LIST\x04\0\0\0INFO").unwrap();
    let input = kalmer_media::Input::open(&folder.path("long.wav"), None).unwrap();
    assert_eq!(input.expected_frames(), Some(audio_bytes / 2));
}
