//! Videos: the choice of a track, the other streams, and sync.

use serde_json::Value;

use crate::ffmpeg::*;
use crate::folder::Folder;

const PICTURE: &str = "-f lavfi -i testsrc=s=64x48:r=25:d=3";
/// A smooth click, which every codec keeps in place, 1.5 s into three seconds of a soft tone.
const CLICK: &str =
    "-f lavfi -i aevalsrc=0.8*exp(-pow((t-1.5)*8000\\,2))+0.01*sin(2000*t):s=48000:d=3";
const OTHER_SOUND: &str = "-f lavfi -i sine=440:r=48000:d=3";
const SUBTITLES: &[u8] = b"1\n00:00:00,000 --> 00:00:02,000\nHello\n";

/// A folder with a video whose first audio track is a tone and whose second is the microphone.
fn two_tracks(name: &str) -> Folder {
    let folder = Folder::with("words.srt", SUBTITLES);
    let subtitles = if name.ends_with("mkv") { "" } else { "-c:s mov_text -timecode 01:02:03:04" };
    let tags = "-metadata title=Talk -metadata:s:2 language=deu -metadata:s:0 rotate=90";
    let inputs =
        format!("{PICTURE} {OTHER_SOUND} {CLICK} -i words.srt -map 0 -map 1 -map 2 -map 3");
    ffmpeg(&folder, &format!("{inputs} {subtitles} {tags} {name}")).ends_quietly();
    folder
}

fn packets(folder: &Folder, name: &str) -> Value {
    probe(folder, name, "-show_format -show_packets -show_data_hash md5")
}

fn checksums(file: &Value, stream: usize) -> Vec<&Value> {
    let packets = items(&file["packets"]).filter(|packet| packet["stream_index"] == stream);
    packets.map(|packet| &packet["data_hash"]).collect()
}

/// How long after the first picture the click is heard, by the timestamps of the decoded frames.
fn click_s(folder: &Folder, name: &str) -> f64 {
    let run = ffmpeg(folder, &format!("-copyts -i {name} -vn -f f32le raw -vn -f framecrc -"));
    let listing = String::from_utf8(run.ends_quietly().stdout).unwrap();
    let samples: Vec<_> =
        folder.read("raw").as_chunks().0.iter().map(|&raw| f32::from_le_bytes(raw)).collect();
    let loudest = (0..samples.len()).max_by(|&a, &b| samples[a].total_cmp(&samples[b]));
    let mut offset = loudest.unwrap() as f64;
    let picture_s = number(&probe(folder, name, "-select_streams v")["streams"][0]["start_time"]);
    for frame in listing.lines().filter(|line| !line.starts_with('#')) {
        let field = |index| frame.split(',').nth(index).unwrap().trim().parse::<f64>().unwrap();
        let (start, length) = (field(2), field(3));
        if offset < length {
            return (start + offset) / 48_000.0 - picture_s;
        }
        offset -= length;
    }
    panic!("{name} has fewer frames than samples");
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_track_can_be_chosen_and_no_choice_among_several_is_told() {
    let folder = two_tracks("in.mp4");
    ffmpeg(&folder, "-i in.mp4 -map 0:a:0 -c:a pcm_f32le 1.wav -map 0:a:1 -c:a pcm_f32le 2.wav")
        .ends_quietly();
    for denoise in [Folder::denoise, Folder::denoise_alone] {
        let run = |flags| denoise(&folder, &format!("in.mp4 -f -q --reduction 0 {flags}"));
        run("-o first.wav")
            .ends(0, &["warning: in.mp4", "2 audio tracks (1: ", "; 2: ", "--track"]);
        run("-o second.wav --track 2").ends_quietly();
        run("-o none.wav --track 3").ends(1, &["only 2 audio tracks"]);
        let [one, two, first, second] =
            decoded(&folder, ["1.wav", "2.wav", "first.wav", "second.wav"]);
        for (expected, actual) in [(one, first), (two, second)] {
            assert!(actual.len().abs_diff(expected.len()) < 1024);
            assert!(match_db(&expected, &actual) > 40.0);
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn all_but_the_cleaned_track_is_copied_as_it_was() {
    for kind in ["mp4", "mov", "mkv"] {
        let (input, output) = (format!("in.{kind}"), format!("out.{kind}"));
        let folder = two_tracks(&input);
        let original = folder.read(&input);
        folder.denoise(&format!("{input} --track 2 -o {output} -q")).ends_quietly();
        let (before, after) = (packets(&folder, &input), packets(&folder, &output));
        assert_eq!(after["format"]["nb_streams"], before["format"]["nb_streams"], "{kind}");
        assert_eq!(after["format"]["tags"]["title"], "Talk", "{kind}");
        for (index, stream) in items(&before["streams"]).enumerate() {
            let is_copied = checksums(&after, index) == checksums(&before, index);
            assert_eq!(is_copied, index != 2, "{kind} {index}");
            for key in [
                "/codec_name",
                "/disposition",
                "/side_data_list",
                "/tags/language",
                "/tags/timecode",
            ] {
                assert_eq!(
                    after["streams"][index].pointer(key),
                    stream.pointer(key),
                    "{kind} {index}"
                );
            }
        }
        assert!(folder.read(&input) == original);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_click_stays_with_its_picture_also_when_the_sound_starts_late_or_early_or_has_a_gap() {
    let gap = "-af asetpts=PTS+gte(T\\,1)*0.3/TB";
    let (late, early) = (["", "-itsoffset 0.4567"], ["-itsoffset 0.4", ""]);
    for (input, [picture, sound], options, outputs) in [
        ("in.mp4", ["", ""], "", "mp4 mkv"),
        ("in.mp4", late, "", "mp4 mov mkv ts flv"),
        ("in.mov", late, "-c:a pcm_s24be", "mov mp4"),
        ("in.mkv", early, "-c:a libmp3lame -fps_mode passthrough", "mkv mp4"),
        ("in.mkv", ["", ""], &format!("-c:a libopus {gap}"), "mkv mp4"),
        ("in.webm", late, "-c:v libvpx", "webm"),
        ("in.webm", ["", ""], "-c:v libvpx -c:a libvorbis", "webm"),
        ("in.ts", late, "-c:v libx264 -c:a ac3", "ts mp4"),
        ("in.ts", early, "-c:v libx264 -fps_mode passthrough", "ts m2ts mp4 mkv"),
        ("in.m2ts", early, "-c:v libx264 -c:a ac3 -fps_mode passthrough", "m2ts"),
        ("in.mpg", early, "-fps_mode passthrough", "ts"),
        ("in.ogv", ["", ""], "", "ogv"),
        ("in.avi", ["", ""], "", "avi"),
    ] {
        let folder = Folder::new();
        ffmpeg(&folder, &format!("{picture} {PICTURE} {sound} {CLICK} {options} {input}"))
            .ends_quietly();
        let expected_s = click_s(&folder, input);
        for output in outputs.split(' ').map(|kind| format!("out.{kind}")) {
            folder.copy(input, &output);
            let error_ms = 1e3 * (click_s(&folder, &output) - expected_s);
            println!("{input} {picture} {sound} {options} to {output}: {error_ms:.2} ms");
            assert!(error_ms.abs() < 2.0, "{input} {sound} {options} to {output}: {error_ms} ms");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_folder_of_videos_is_cleaned_or_named_with_the_reason() {
    let folder = Folder::with("in/broken.mov", b"");
    let outputs = "in/a.MOV in/b.mp4 -an in/mute.mp4";
    ffmpeg(&folder, &format!("{PICTURE} -itsoffset 0.5 {CLICK} {outputs}")).ends_quietly();
    let reasons = ["mute.mp4: it has no audio track", "broken.mov: it is empty", "2 of 4"];
    folder
        .denoise("in --out-dir wav --reduction 0")
        .ends(1, &reasons)
        .ends(1, &["after the picture"]);
    folder.denoise("in --out-dir same --keep-format").ends(1, &reasons);
    assert_eq!([folder.list("wav"), folder.list("same")], [["a.wav", "b.wav"], ["a.MOV", "b.mp4"]]);
    let [expected, actual] = decoded(&folder, ["in/b.mp4", "wav/b.wav"]);
    assert!(actual == expected);
    let [before, after] = ["in/a.MOV", "same/a.MOV"].map(|name| packets(&folder, name));
    assert_eq!(checksums(&after, 0), checksums(&before, 0));
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_picture_that_does_not_fit_is_an_error_and_an_audio_file_takes_only_the_track() {
    let folder = two_tracks("in.mp4");
    let run = folder.denoise("in.mp4 --track 2 -o out.webm");
    let run = run.ends(1, &["cannot write out.webm", "FFmpeg says", "or .mkv"]);
    assert_eq!((run.stderr.lines().count(), folder.list("").len()), (1, 2), "{}", run.stderr);
    folder.write("video.m4a", &folder.read("in.mp4"));
    folder.denoise("video.m4a --keep-format --out-dir . -f").ends(1, &["has a picture"]);
    folder.denoise("in.mp4 --track 2 -o out.m4a -q").ends_quietly();
    assert_eq!(items(&probe(&folder, "out.m4a", "")["streams"]).count(), 1);
}

#[test]
#[ignore = "needs ffmpeg"]
fn sparse_subtitles_do_not_pull_the_picture_ahead_of_the_sound() {
    let folder = Folder::with("words.srt", SUBTITLES);
    let inputs = "-f lavfi -i color=s=16x16:r=5:d=60 -f lavfi -i sine=r=8000:d=60 -i words.srt";
    ffmpeg(&folder, &format!("{inputs} -c:a pcm_s16le in.mkv")).ends_quietly();
    folder.copy("in.mkv", "out.mkv");
    let file = probe(&folder, "out.mkv", "-show_entries packet=pts_time");
    let times_s: Vec<_> =
        items(&file["packets"]).map(|packet| number(&packet["pts_time"])).collect();
    assert!(times_s.len() > 300 && times_s.windows(2).all(|pair| pair[0] - pair[1] < 3.0));
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_transport_stream_whose_clock_jumps_is_not_written_out_of_step() {
    let folder = Folder::new();
    ffmpeg(&folder, &format!("{PICTURE} {CLICK} part.ts")).ends_quietly();
    folder.write("in.ts", &folder.read("part.ts").repeat(2));
    folder.denoise("in.ts -o out.ts").ends(1, &["timestamps jump"]);
    assert_eq!(folder.list(""), ["in.ts", "part.ts"]);
}
