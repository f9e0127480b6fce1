//! Audio files written through FFmpeg: their codec, bit rate, tags, chapters and cover.

use serde_json::Value;

use crate::ffmpeg::*;
use crate::folder::Folder;
use crate::riff::{PCM, wav};
use crate::support::synthetic::noise_bytes;

const TITLE: &str = "Folge 7: Tök = a;b #録音";
const TAGS: &str = "\
;FFMETADATA1
title=Folge 7: Tök \\= a\\;b \\#録音
artist=The hosts
track=7
comment=Two\\
lines
[CHAPTER]
TIMEBASE=1/1000
START=0
END=1700
title=Hello
[CHAPTER]
TIMEBASE=1/1000
START=1700
END=3000
title=News
";
/// The longest frame of any codec here, at the rate of the source.
const CODEC_FRAME: usize = 1152;

/// A folder with `in.mp3`, which has tags, chapters and `cover.png`.
fn episode() -> Folder {
    let folder = made(1, "-f lavfi -i testsrc=s=64x64 -map 1 -frames:v 1 cover.png");
    folder.write("tags", TAGS.as_bytes());
    let inputs = "-i source.wav -i cover.png -i tags -map 0 -map 1 -map_metadata 2";
    ffmpeg(&folder, &format!("{inputs} -c:v copy -ar 48000 -b:a 112k in.mp3")).ends_quietly();
    folder
}

/// Ogg has its tags on the track, and containers differ in the case of their keys.
fn tag<'a>(file: &'a Value, key: &str) -> Option<&'a str> {
    let lists = [&file["format"]["tags"], &file["streams"][0]["tags"]];
    let mut tags = lists.into_iter().filter_map(Value::as_object).flatten();
    tags.find(|(found, _)| found.eq_ignore_ascii_case(key))?.1.as_str()
}

#[track_caller]
fn assert_is_whole_episode(folder: &Folder, name: &str) {
    let options = "-show_format -show_chapters -show_packets -show_data_hash md5";
    let file = probe(folder, name, options);
    let tags = ["title", "artist", "track", "comment"].map(|key| tag(&file, key));
    assert_eq!(tags, [TITLE, "The hosts", "7", "Two\nlines"].map(Some), "{name}");
    let chapters = items(&file["chapters"]).map(|chapter| {
        ((number(&chapter["start_time"]) * 1e3).round(), chapter["tags"]["title"].as_str().unwrap())
    });
    assert_eq!(chapters.collect::<Vec<_>>(), [(0.0, "Hello"), (1700.0, "News")], "{name}");
    let cover = items(&file["streams"]).find(|stream| stream["disposition"]["attached_pic"] == 1);
    let index = &cover.unwrap_or_else(|| panic!("{name} has no cover"))["index"];
    let packet = items(&file["packets"]).find(|packet| packet["stream_index"] == *index).unwrap();
    let original = probe(folder, "cover.png", options);
    assert_eq!(packet["data_hash"], original["packets"][0]["data_hash"], "{name}");
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_episode_keeps_its_tags_chapters_cover_and_timing_in_every_format() {
    let folder = episode();
    for output in ["out.mp3", "out.m4a", "out.opus", "out.flac", "out.ogg", "out.mka"] {
        folder.copy("in.mp3", output);
        assert_is_whole_episode(&folder, output);
        // FFmpeg 5 does not mark an encoder's delay in Matroska.
        if output != "out.mka" {
            let [expected, actual] = decoded(&folder, ["in.mp3", output]);
            assert!(actual.len().abs_diff(expected.len()) < CODEC_FRAME, "{output}");
            let least_db = if output == "out.flac" { 100.0 } else { 18.0 };
            assert!(match_db(&expected, &actual) > least_db, "{output}");
        }
    }
    for (input, output) in [("out.opus", "a.mp3"), ("out.m4a", "b.flac"), ("out.flac", "c.m4a")] {
        folder.copy(input, output);
        assert_is_whole_episode(&folder, output);
    }
    let run = folder.denoise("in.mp3 -o out.caf -q");
    run.ends(0, &["chapters are left out", "cover is left out"]);
    let run = folder.denoise_alone("in.mp3 -o alone.flac -q");
    run.ends(0, &["tags are left out", "FFmpeg"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn mp3_to_mp3_keeps_frames_that_ffmpeg_does_not_know() {
    let folder = made(1, "-id3v2_version 0 bare.mp3");
    let tag = b"ID3\x03\0\0\0\0\0\x16WOAR\0\0\0\x0C\0\0show.example";
    folder.write("in.mp3", &[&tag[..], &folder.read("bare.mp3")].concat());
    assert!(folder.copy("in.mp3", "out.mp3").starts_with(&[&tag[..], b"\xFF"].concat()));
    assert_eq!(decoded(&folder, ["out.mp3"])[0].len(), FRAMES);
    assert_eq!(folder.list(""), ["0.raw", "bare.mp3", "in.mp3", "out.mp3", "source.wav"]);
}

fn codec_and_kbps(folder: &Folder, name: &str) -> (String, f64) {
    let file = probe(folder, name, "-show_entries packet=size");
    let bytes: f64 = items(&file["packets"]).map(|packet| number(&packet["size"])).sum();
    let codec = file["streams"][0]["codec_name"].as_str().unwrap().into();
    (codec, 8.0 * bytes / (FRAMES as f64 / 16_000.0) / 1000.0)
}

#[test]
#[ignore = "needs ffmpeg"]
fn lossy_output_has_the_codec_and_bit_rate_of_its_input_or_else_of_the_flag_or_for_speech() {
    let folder = made(1, "-ar 44100 -b:a 160k in.mp3 -b:a 32k in.m4a -b:a 20k -vbr off in.webm");
    for (arguments, codec, kbps) in [
        ("in.mp3 -o out.mp3", "mp3", 160.0),
        ("in.m4a -o out.mkv", "aac", 32.0),
        ("in.webm -o out.ogg", "opus", 20.0),
        ("in.mp3 --bitrate 64k -o out.mp3", "mp3", 64.0),
        ("in.mp3 -o out.m4a", "aac", 96.0),
        ("in.webm -o out.mp3", "mp3", 96.0),
        ("source.wav -o out.mp3", "mp3", 48.0),
    ] {
        folder.denoise(&format!("{arguments} -f -q --reduction 0")).ends_quietly();
        let found = codec_and_kbps(&folder, arguments.rsplit(' ').next().unwrap());
        assert!(found.0 == codec && (found.1 / kbps - 1.0).abs() < 0.25, "{arguments}: {found:?}");
    }
    folder.denoise("in.mp3 -o none.mp3 --bitrate 400").ends(1, &["from 32 to 320"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn lossless_files_come_back_in_their_own_format_with_the_same_samples() {
    let files = [
        ("a.caf", "-c:a pcm_s24be"),
        ("b.w64", "-c:a pcm_s32le"),
        ("c.m4a", "-c:a alac"),
        ("d.mka", "-c:a flac -sample_fmt s16"),
        ("e.mov", "-c:a pcm_f32be"),
        ("f", "-c:a flac -f ogg"),
    ];
    let folder = made(2, &files.map(|(name, options)| format!("{options} {name}")).join(" "));
    folder.denoise(". --out-dir out --keep-format -q --reduction 0").ends_quietly();
    for (name, _) in files {
        let output = format!("out/{name}");
        let [expected, actual] = decoded(&folder, [name, &output]);
        assert!(actual == expected, "{name}");
        assert_eq!(codec_and_kbps(&folder, &output).0, codec_and_kbps(&folder, name).0);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn no_channel_is_mixed_down_or_taken_for_the_subwoofer() {
    let folder = Folder::with("in.wav", &wav(PCM, 6, 16, &noise_bytes(6 * 16_000, 2)));
    folder.denoise("in.wav -o out.mp3").ends(1, &["at most 2 channels"]);
    folder.denoise("in.wav -o out.m4a").ends(1, &["no loudspeaker layout"]);
    folder.copy("in.wav", "out.opus");
    let [samples] = decoded(&folder, ["out.opus"]);
    let energy = |channel| samples.iter().skip(channel).step_by(6).map(|x| x * x).sum::<f64>();
    assert!((1..6).all(|channel| (energy(channel) / energy(0) - 1.0).abs() < 0.3));
}
