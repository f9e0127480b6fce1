//! Real files, and files that FFmpeg makes, against FFmpeg's own decoding.

use std::fs;
use std::path::Path;

use crate::riff::{body, float_wav};
use crate::support::{Folder, Run, noisy_tone};

/// Not a whole number of milliseconds, nor of any codec's packets.
const FRAMES: usize = 50_021;
/// Two decoders of a lossy format differ by their rounding.
const LOSSY_TOLERANCE: f64 = 1e-4;

fn ffmpeg(folder: &Folder, arguments: &str) -> Run {
    Run::of(folder.start("ffmpeg", "-nostdin -v error -y".split(' ').chain(arguments.split(' '))))
}

fn decoded(folder: &Folder, name: &str) -> Vec<f64> {
    let bytes = ffmpeg(folder, &format!("-i {name} -f f64le -")).ends(0, &[]).stdout;
    bytes.as_chunks().0.iter().map(|&raw| f64::from_le_bytes(raw)).collect()
}

/// The largest difference over the length that both have.
fn difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// A folder with a file named `in`, which FFmpeg has encoded with `options`.
fn encoded(channels: usize, options: &str) -> Folder {
    let clip: Vec<_> = (0..channels).map(|seed| noisy_tone(FRAMES, seed as u64)).collect();
    let folder = Folder::with("source.wav", &float_wav(&clip));
    ffmpeg(&folder, &format!("-i source.wav {options} in")).is_silent();
    folder
}

#[test]
#[ignore = "needs ../shared and ffmpeg"]
fn every_playable_shared_file_comes_back() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/formats");
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> =
        entries(&root).filter(|path| path.is_dir()).flat_map(|path| entries(&path)).collect();
    assert!(files.len() > 60);
    for path in files {
        println!("{}", path.display());
        check_shared_file(path.file_name().unwrap().to_str().unwrap(), &path);
    }
}

fn check_shared_file(name: &str, path: &Path) {
    let is = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let input = fs::read(path).unwrap();
    let folder = Folder::with("in", &input);
    let run = folder.denoise("in -o out.wav --reduction 0 -q");
    // The last has a rate of 1234 Hz.
    if is(&["no-data", "incomplete-chunk", "20bit-extra"]) {
        run.ends(1, &["cannot read in"]);
        return;
    }
    if is(&["early-eof"]) {
        run.ends(0, &["cut short"])
    } else {
        run.is_silent()
    };
    let output = folder.read("out.wav");
    // FFmpeg cannot read these, or misreads them. Their audio comes last.
    let is_big_endian = input.starts_with(b"RIFX");
    if is_big_endian || is(&["36bit", "45bit", "53bit", "24bit-4byte", "inconsistent"]) {
        let mut audio = body(&output, b"data").to_vec();
        if is_big_endian {
            let sample_bytes = usize::from(body(&output, b"fmt ")[14] / 8);
            audio.chunks_mut(sample_bytes).for_each(<[u8]>::reverse);
        }
        let is_last = |file: &[u8]| audio.len() >= 16 && file.ends_with(&audio);
        return assert!(is_last(&input) || is_last(&input[..input.len() - 1]));
    }
    let (expected, actual) = (decoded(&folder, "in"), decoded(&folder, "out.wav"));
    // FFmpeg leaves the padding on an M4A. The length here is that of the file's edit list.
    assert_eq!(actual.len(), if is(&[".m4a"]) { 2 * 1_208_252 } else { expected.len() });
    let tolerance = if is(&[".m4a", ".mp3", ".ogg"]) { LOSSY_TOLERANCE } else { 0.0 };
    assert!(difference(&expected, &actual) <= tolerance);
    for id in [b"bext", b"iXML", b"cue ", b"LIST", b"smpl"] {
        // The last byte of the size tells a chunk from the same letters in a text.
        if let Some(at) = input.windows(8).position(|head| head.starts_with(id) && head[7] == 0) {
            assert!(input[at + 8..].starts_with(body(&output, id)));
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn lossless_and_adpcm_files_match_ffmpeg_in_every_output_format() {
    for (channels, options, outputs) in [
        (1, "-f wav -c:a pcm_u8", "wav aiff flac"),
        (2, "-f wav -c:a pcm_alaw", "wav aiff flac"),
        (1, "-f aiff -c:a pcm_mulaw", "wav aiff"),
        (2, "-f wav -c:a pcm_s24le -rf64 always", "wav aiff flac"),
        (64, "-f wav -c:a pcm_s32le -t 0.1", "wav aiff"),
        (1, "-f wav -c:a pcm_f64le", "wav aiff"),
        (2, "-f wav -c:a adpcm_ms", "wav"),
        (2, "-f wav -c:a adpcm_ima_wav", "wav"),
        (2, "-f aiff -c:a pcm_s16le", "wav aiff"),
        (1, "-f aiff -c:a pcm_f32be", "wav aiff"),
        (6, "-f flac", "wav flac"),
        (2, "-f ipod -c:a alac", "wav flac"),
    ] {
        let folder = encoded(channels, options);
        let expected = decoded(&folder, "in");
        for output in outputs.split(' ').map(|extension| format!("out.{extension}")) {
            folder.copy("in", &output);
            assert!(decoded(&folder, &output) == expected, "{options} to {output}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn lossy_files_become_wav_with_the_timing_and_length_of_their_source() {
    for (channels, options) in [
        (1, "-f mp3"),
        (2, "-f mp3 -q:a 4"),
        (1, "-f ogg"),
        (2, "-f ogg"),
        (6, "-f ogg"),
        (1, "-f ipod"),
        (2, "-f ipod -movflags faststart"),
    ] {
        let folder = encoded(channels, options);
        folder.denoise("in --out-dir out --reduction 0 -q").is_silent();
        let actual = decoded(&folder, "out/in.wav");
        assert_eq!(actual.len(), channels * FRAMES, "{options}");
        assert!(difference(&actual, &decoded(&folder, "in")) < LOSSY_TOLERANCE, "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_itunes_tag_trims_an_m4a_that_has_no_edit_list() {
    let folder = encoded(1, "-f ipod -use_editlist 0");
    let whole = decoded(&folder, "in");
    let boxed =
        |id: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes(), id, body].concat();
    let text = format!("\0\0\0\x01\0\0\0\0 00000000 00000400 0000009B {FRAMES:016X}");
    let names = [boxed(b"mean", b"\0\0\0\0com.apple.iTunes"), boxed(b"name", b"\0\0\0\0iTunSMPB")];
    let tag = boxed(b"----", &[names.concat(), boxed(b"data", text.as_bytes())].concat());
    // The tags end the file, so the new one goes last and the boxes around it grow.
    let mut file = [folder.read("in"), tag.clone()].concat();
    for id in [b"moov", b"udta", b"meta", b"ilst"] {
        let at = file.windows(4).rposition(|window| window == id).unwrap() - 4;
        let size = (file.len() - at) as u32;
        file[at..at + 4].copy_from_slice(&size.to_be_bytes());
    }
    folder.write("in", &file);
    folder.copy("in", "out.wav");
    let actual = decoded(&folder, "out.wav");
    assert!(actual.len() == FRAMES && difference(&actual, &whole[0x400..]) < LOSSY_TOLERANCE);
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp3_that_misstates_its_length_loses_no_audio() {
    for options in ["-f mp3", "-f mp3 -q:a 4 -write_xing 0"] {
        let folder = encoded(1, &format!("{options} -id3v2_version 0"));
        folder.write("joined", &folder.read("in").repeat(2));
        folder.copy("joined", "out.wav");
        assert!(decoded(&folder, "out.wav").len() >= 2 * FRAMES, "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn lossy_files_cut_short_give_what_is_there_and_a_warning() {
    for options in ["-f mp3", "-f ogg", "-f ipod -movflags faststart", "-f wav -c:a adpcm_ms"] {
        let folder = encoded(1, options);
        let file = folder.read("in");
        folder.write("cut", &file[..file.len() * 4 / 5]);
        folder.denoise("cut -o out.wav --reduction 0 -q").ends(0, &["cut short"]);
        let actual = decoded(&folder, "out.wav");
        assert!(actual.len() > FRAMES / 2, "{options}");
        assert!(difference(&actual, &decoded(&folder, "in")) < LOSSY_TOLERANCE, "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_ffmpeg_pipes_is_read_to_its_end() {
    for options in ["-f wav", "-f wav -rf64 always", "-f aiff", "-f flac -sample_fmt s16"] {
        let folder = encoded(2, "-f wav");
        let stream = ffmpeg(&folder, &format!("-i in {options} -")).stdout;
        let output = folder.pipe(&stream, "- -o - --reduction 0 -q").is_silent().stdout;
        folder.write("out.wav", &output);
        assert!(decoded(&folder, "out.wav") == decoded(&folder, "in"), "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn flac_and_aiff_keep_their_tags() {
    for kind in ["flac", "aiff"] {
        let folder = encoded(1, &format!("-metadata title=Interview -f {kind}"));
        folder.copy("in", &format!("out.{kind}"));
        let tags = ffmpeg(&folder, &format!("-i out.{kind} -f ffmetadata -")).stdout;
        assert!(String::from_utf8(tags).unwrap().contains("title=Interview"), "{kind}");
    }
}
