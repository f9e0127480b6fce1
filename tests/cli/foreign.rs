//! Files that our own decoders must leave to FFmpeg, or refuse if there is none.

use std::fs;

use crate::data::data_folder;
use crate::ffmpeg::*;
use crate::folder::{Folder, PROGRAM, Run};
use crate::riff::{PCM, wav};

const HOW_TO_GET_IT: [&str; 2] = ["needs FFmpeg", "https://ffmpeg.org"];

/// Checks a cleaning at 0 dB against FFmpeg: the rate, the layout, the length and the samples.
#[track_caller]
fn assert_read_as_by_ffmpeg(folder: &Folder, name: &str, output: &str) {
    let [expected, actual] = decoded(folder, [name, output]);
    assert_eq!(actual.len(), expected.len(), "{name}");
    // FFmpeg decodes MP2 to 16 bits only.
    let least_db = if name.ends_with(".mp2") { 60.0 } else { 100.0 };
    assert!(match_db(&expected, &actual) > least_db, "{name}");
    let [before, after] = [name, output].map(|name| probe(folder, name, "")["streams"][0].take());
    let is_surround = number(&before["channels"]) > 2.0;
    for key in
        ["sample_rate", "channels"].into_iter().chain(is_surround.then_some("channel_layout"))
    {
        assert_eq!(after[key], before[key], "{name}");
    }
}

#[test]
fn without_ffmpeg_a_file_that_needs_it_is_named_with_the_way_to_get_it() {
    let folder = Folder::with("in/good.wav", &wav(PCM, 1, 16, &[0; 100]));
    folder.write("in/note", b"\x1A\x45\xDF\xA3 and so on");
    folder.write("in/take.caf", b"caff\0\x01\0\0");
    folder.write("in/photo.heic", b"\0\0\0\x18ftypheic\0\0\0\0");
    folder.write("in/script.ts", b"Greeter.greet();");
    let run = folder.denoise_alone("in --out-dir out").ends(1, &HOW_TO_GET_IT);
    run.ends(1, &["note: it is Matroska or WebM", "take.caf: it is CAF", "2 of 3 inputs failed"]);
    assert_eq!(folder.list("out"), ["good.wav"]);

    folder.denoise_alone("in/good.wav -o out/a.mp3").ends(1, &HOW_TO_GET_IT).ends(1, &["a.mp3"]);
    folder.pipe(&folder.read("in/note"), "- -o out/a.wav").ends(1, &["name the file"]);
    assert_eq!(folder.list("out"), ["good.wav"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn other_containers_and_codecs_open_and_are_never_guessed_at() {
    let files = [
        ("a.opus", ""),
        ("b.webm", "-live 1"),
        ("c.mkv", "-c:a libmp3lame"),
        ("d.caf", "-c:a pcm_s24be"),
        ("e.w64", "-c:a pcm_f32le"),
        ("f.mov", "-c:a pcm_f32be"),
        ("g.m4a", "-ac 6"),
        ("h.wav", "-c:a libmp3lame"),
        ("i.ts", "-c:a mp2"),
        ("j.nut", "-c:a mp2"),
    ];
    let folder = made(2, &files.map(|(name, options)| format!("{options} {name}")).join(" "));
    for (name, _) in files {
        folder.denoise_alone(&format!("{name} -o none.wav")).ends(1, &HOW_TO_GET_IT);
        folder.copy(name, "out.wav");
        assert_read_as_by_ffmpeg(&folder, name, "out.wav");
    }
    let depth = |name| probe(&folder, name, "")["streams"][0]["bits_per_sample"].take();
    folder.copy("d.caf", "out.wav");
    assert_eq!(depth("out.wav"), 24);
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_our_decoders_read_rightly_needs_no_ffmpeg() {
    let files = [
        ("a.mov", "-c:a pcm_s24le"),
        ("b.mov", "-c:a pcm_s16be"),
        ("c.aac", ""),
        ("d.m4a", "-c:a alac -ac 6"),
        ("e.flac", "-ac 6"),
        ("f.mp2", ""),
    ];
    let folder = made(2, &files.map(|(name, options)| format!("{options} {name}")).join(" "));
    for (name, _) in files {
        folder.denoise_alone(&format!("{name} -o out.wav -f -q --reduction 0")).ends_quietly();
        assert_read_as_by_ffmpeg(&folder, name, "out.wav");
    }
}

#[test]
#[ignore = "needs the recordings and ffmpeg"]
fn the_reported_files_are_read_as_ffmpeg_reads_them_or_not_at_all() {
    for (name, needs_ffmpeg) in [
        ("big-endian-24.mov", true),
        ("he-aac-header.m4a", true),
        ("two-edits.m4a", true),
        ("cut-at-2s.flac", false),
        ("layout-4.0.flac", false),
    ] {
        let file = fs::read(data_folder().join("reported").join(name)).unwrap();
        let folder = Folder::with(name, &file);
        let run = folder.denoise_alone(&format!("{name} -o alone.wav -q --reduction 0"));
        for output in ["out.wav", "out.flac"] {
            folder.copy(name, output);
            assert_read_as_by_ffmpeg(&folder, name, output);
        }
        if needs_ffmpeg {
            run.ends(1, &HOW_TO_GET_IT);
        } else {
            run.ends_quietly();
            assert!(folder.read("alone.wav") == folder.read("out.wav"));
        }
    }
}

/// Puts an element for the upper half, and one of padding, at the end of each ADTS frame.
fn with_upper_half(mut adts: &[u8]) -> Vec<u8> {
    let mut extended = Vec::new();
    while !adts.is_empty() {
        let mut bits: String = adts.iter().take(7).map(|byte| format!("{byte:08b}")).collect();
        let (frame, rest) = adts.split_at(usize::from_str_radix(&bits[30..43], 2).unwrap());
        bits.extend(frame[7..].iter().map(|byte| format!("{byte:08b}")));
        bits.truncate(bits.rfind('1').unwrap() - 2);
        bits += &"110 0010 1101 000000000000  110 0001 00000000  111".replace(' ', "");
        bits += &"0".repeat(bits.len().next_multiple_of(8) - bits.len());
        bits.replace_range(30..43, &format!("{:013b}", bits.len() / 8));
        let byte = |at| u8::from_str_radix(&bits[at..at + 8], 2).unwrap();
        extended.extend((0..bits.len()).step_by(8).map(byte));
        adts = rest;
    }
    extended
}

#[test]
#[ignore = "needs ffmpeg"]
fn he_aac_that_no_header_declares_is_not_read_at_half_its_rate() {
    let folder = made(1, "plain.aac");
    folder.write("in.aac", &with_upper_half(&folder.read("plain.aac")));
    folder.denoise_alone("in.aac -o out.wav").ends(1, &["HE-AAC", "needs FFmpeg"]);
    folder.copy("in.aac", "out.wav");
    assert_eq!(probe(&folder, "out.wav", "")["streams"][0]["sample_rate"], "32000");
}

#[test]
#[ignore = "needs ffmpeg"]
fn mp3_files_of_two_formats_joined_lose_no_audio() {
    let bare = "-id3v2_version 0 -write_xing 0";
    let folder = made(2, &format!("{bare} a.mp3 {bare} -ac 1 -ar 44100 b.mp3"));
    folder.write("in.mp3", &[folder.read("a.mp3"), folder.read("b.mp3")].concat());
    folder.denoise_alone("in.mp3 -o out.wav").ends(1, &["change part of the way", "needs FFmpeg"]);
    folder.denoise("in.mp3 -o out.wav --reduction 0").ends(0, &["change part of the way"]);
    let [expected, actual] = decoded(&folder, ["in.mp3", "out.wav"]);
    assert!(actual.len() == expected.len() && match_db(&expected, &actual) > 80.0);
}

#[test]
#[ignore = "needs ffmpeg"]
fn ffmpegs_complaint_is_passed_on_in_one_line() {
    let folder = made(1, "whole.mkv");
    let whole = folder.read("whole.mkv");
    folder.write("cut.mkv", &whole[..whole.len() * 3 / 4]);
    folder.denoise("cut.mkv -o out.wav -q").ends(0, &["warning: cut.mkv", "ended prematurely"]);
    folder.write("bad.mkv", &whole[..30]);
    let run = folder.denoise("bad.mkv -o none.wav").ends(1, &["bad.mkv", "FFmpeg says"]);
    assert!(run.stderr.lines().count() == 1 && !run.stderr.contains("file:"), "{}", run.stderr);
    assert_eq!(folder.list(""), ["bad.mkv", "cut.mkv", "out.wav", "source.wav", "whole.mkv"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_playlist_opens_nothing_else() {
    let folder = made(1, "part.ts");
    let hls = "#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\npart.ts\n#EXT-X-ENDLIST\n";
    for (name, list) in [("list.m3u8", hls), ("list.mkv", "ffconcat version 1.0\nfile part.ts\n")] {
        folder.write(name, list.as_bytes());
        assert!(!decoded(&folder, [name])[0].is_empty(), "by itself, FFmpeg follows it");
        folder.denoise(&format!("{name} -o out.wav")).ends(1, &[name, "playlist"]);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_name_is_only_ever_the_name_of_a_file() {
    let folder = made(1, "in.opus");
    let mut names = vec!["-i.opus", "take %03d #1 'é' 録音.opus"];
    names.extend(["pipe:0.opus", "concat:in.opus|in.opus"].into_iter().filter(|_| cfg!(unix)));
    for name in &names {
        folder.write(name, &folder.read("in.opus"));
    }
    let flags = ["denoise", "-q", "--keep-format", "--out-dir=-out %d", "--"];
    Run::of(folder.start(PROGRAM, flags.into_iter().chain(names.clone()))).ends_quietly();
    names.sort();
    assert_eq!(folder.list("-out %d"), names);
    for (index, name) in names.iter().enumerate() {
        folder.write(&format!("{index}.opus"), &folder.read(&format!("-out %d/{name}")));
        let [expected, actual] = decoded(&folder, ["in.opus", &format!("{index}.opus")]);
        assert_eq!(actual.len(), expected.len(), "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn learn_and_the_plot_give_what_they_give_for_the_same_samples_in_wav() {
    let folder = made(1, "-c:a pcm_f32le in.mkv");
    for (input, name) in [("source.wav", "wav"), ("in.mkv", "mkv")] {
        let learn = format!("learn {input} --to 2 -o {name}.json");
        Run::of(folder.start(PROGRAM, learn.split(' '))).ends(0, &["s of noise"]);
        // The plot is titled with the input's name.
        folder.write("in", &folder.read(input));
        folder.denoise(&format!("in -o out.mka -f -q --plot {name}.png")).ends_quietly();
    }
    assert!(folder.read("wav.json") == folder.read("mkv.json"));
    assert!(folder.read("wav.png") == folder.read("mkv.png"));
}
