//! Real files, and files that FFmpeg makes, against FFmpeg's own decoding.

use std::fs;
use std::path::PathBuf;

use crate::data::data_folder;
use crate::ffmpeg::*;
use crate::folder::Folder;
use crate::riff::body;

/// FFmpeg up to 8.0 rounds the steps of IMA ADPCM in WAV as Symphonia does, and 9.0 as SoX does.
fn ima_tolerance(folder: &Folder) -> f64 {
    let libraries = probe(folder, "", "-show_library_versions -f lavfi anullsrc");
    let codecs = items(&libraries["library_versions"]).find(|it| it["name"] == "libavcodec");
    let version = ["major", "minor"].map(|part| number(&codecs.unwrap()[part]));
    if version <= [62.0, 11.0] { 0.0 } else { 0.01 }
}

#[test]
#[ignore = "needs the recordings and ffmpeg"]
fn every_playable_shared_file_comes_back() {
    let (folder, mut names) = (Folder::new(), Vec::new());
    for (name, input) in shared_files() {
        let is = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        folder.write(&name, &input);
        let run = folder.denoise(&format!("{name} -o {name}.wav --reduction 0 -q"));
        // The last has a rate of 1234 Hz.
        if is(&["no-data", "incomplete-chunk", "20bit-extra"]) {
            run.ends(1, &["cannot read", &name]);
            continue;
        }
        if is(&["early-eof"]) {
            run.ends(0, &["cut short"])
        } else if is(&["16kHz-markers-mono"]) {
            // 254 of its samples lie at full scale.
            run.ends(0, &["is clipped"])
        } else {
            run.ends_quietly()
        };
        let output = folder.read(&format!("{name}.wav"));
        assert!(keeps_metadata(&input, &output), "{name}");
        // FFmpeg cannot read these, or misreads them.
        if is(&["-be", "36bit", "45bit", "53bit", "24bit-4byte", "inconsistent"]) {
            assert!(ends_with_same_audio(&input, &output), "{name}");
        } else {
            names.extend([name.clone(), format!("{name}.wav")]);
        }
    }
    assert!(names.len() > 100);
    let samples = decoded_all(&folder, &names);
    for (name, [expected, actual]) in names.iter().step_by(2).zip(samples.as_chunks().0) {
        // FFmpeg leaves the padding on an M4A. The length here is that of the file's edit list.
        let length = if name == "RL.m4a" { 2 * 1_208_252 } else { expected.len() };
        let is_lossy = [".m4a", ".mp3", ".ogg"].iter().any(|kind| name.ends_with(kind));
        let tolerance = match is_lossy {
            true => LOSSY_TOLERANCE,
            false if name.starts_with("ima") || name.contains("imaadpcm") => ima_tolerance(&folder),
            false => 0.0,
        };
        assert!(actual.len() == length && difference(expected, actual) <= tolerance, "{name}");
    }
}

fn shared_files() -> impl Iterator<Item = (String, Vec<u8>)> {
    let root = data_folder().join("formats");
    let entries =
        |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = entries(root).filter(|path| path.is_dir()).flat_map(entries);
    files.map(|path| (path.file_name().unwrap().display().to_string(), fs::read(path).unwrap()))
}

fn keeps_metadata(input: &[u8], output: &[u8]) -> bool {
    [b"bext", b"iXML", b"cue ", b"LIST", b"smpl"].into_iter().all(|id| {
        // The last byte of the size tells a chunk from the same letters in a text.
        let found = input.windows(8).position(|head| head.starts_with(id) && head[7] == 0);
        found.is_none_or(|at| input[at + 8..].starts_with(body(output, id)))
    })
}

fn ends_with_same_audio(input: &[u8], output: &[u8]) -> bool {
    let mut audio = body(output, b"data").to_vec();
    if input.starts_with(b"RIFX") {
        let sample_bytes = usize::from(body(output, b"fmt ")[14] / 8);
        audio.chunks_mut(sample_bytes).for_each(<[u8]>::reverse);
    }
    // A byte of padding may follow.
    audio.len() >= 16 && (input.ends_with(&audio) || input[..input.len() - 1].ends_with(&audio))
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
        let mut names: Vec<_> = outputs.split(' ').map(|kind| format!("out.{kind}")).collect();
        names.iter().for_each(|output| drop(folder.copy("in", output)));
        names.push("in".into());
        let samples = decoded_all(&folder, &names);
        let tolerance = if options.contains("ima") { ima_tolerance(&folder) } else { 0.0 };
        let is_same = |a: &[f64], b: &[f64]| a.len() == b.len() && difference(a, b) <= tolerance;
        assert!(samples.windows(2).all(|pair| is_same(&pair[0], &pair[1])), "{options}");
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
        folder.denoise("in --out-dir out --reduction 0 -q").ends_quietly();
        let [expected, actual] = decoded(&folder, ["in", "out/in.wav"]);
        assert_eq!(actual.len(), channels * FRAMES, "{options}");
        assert!(difference(&actual, &expected) < LOSSY_TOLERANCE, "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_itunes_tag_trims_an_m4a_that_has_no_edit_list() {
    let folder = encoded(1, "-f ipod -use_editlist 0");
    let [whole] = decoded(&folder, ["in"]);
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
    let [actual] = decoded(&folder, ["out.wav"]);
    assert!(actual.len() == FRAMES && difference(&actual, &whole[0x400..]) < LOSSY_TOLERANCE);
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp3_that_misstates_its_length_loses_no_audio() {
    for options in ["-f mp3", "-f mp3 -q:a 4 -write_xing 0"] {
        let folder = encoded(1, &format!("{options} -id3v2_version 0"));
        folder.write("joined", &folder.read("in").repeat(2));
        folder.copy("joined", "out.wav");
        assert!(decoded(&folder, ["out.wav"])[0].len() >= 2 * FRAMES, "{options}");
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
        let [expected, actual] = decoded(&folder, ["in", "out.wav"]);
        assert!(actual.len() > FRAMES / 2, "{options}");
        assert!(difference(&actual, &expected) < LOSSY_TOLERANCE, "{options}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_ffmpeg_pipes_is_read_to_its_end() {
    let folder = encoded(2, "-f wav");
    for options in ["-f wav", "-f wav -rf64 always", "-f aiff", "-f flac -sample_fmt s16"] {
        let stream = ffmpeg(&folder, &format!("-i in {options} -")).stdout;
        let output = folder.pipe(&stream, "- -o - --reduction 0 -q").ends_quietly().stdout;
        folder.write("out.wav", &output);
        let [expected, actual] = decoded(&folder, ["in", "out.wav"]);
        assert!(actual == expected, "{options}");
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
