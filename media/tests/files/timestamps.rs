//! Gaps in the timestamps are kept, and a clock that jitters or drifts leaves the sound unbroken.

use crate::folder::*;

/// In pieces of 20 ms.
fn noise(rate_hz: u32, seconds: u32) -> String {
    format!("-f lavfi -i anoisesrc=r={rate_hz}:a=0.2:d={seconds}:seed=1:n={}", rate_hz / 50)
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_gap_in_an_audio_file_is_kept() {
    let files = [
        ("a.webm", "-c:a libopus"),
        ("b.webm", "-c:a libvorbis"),
        ("c.opus", "-page_duration 20000"),
        ("d.m4a", ""),
        ("e.m4a", "-movflags empty_moov -frag_duration 500000"),
        ("f.m4a", "-c:a alac"),
        ("g.mka", "-c:a pcm_s16le"),
    ];
    let gaps = "-af asetpts=PTS+(gte(T\\,1)*0.3+gte(T\\,2)*12)/TB";
    let outputs = files.map(|(name, options)| format!("{gaps} {options} {name}"));
    let folder = Folder::made(&format!("{} {}", noise(48_000, 4), outputs.join(" ")));
    for (name, _) in files {
        let (silences, sound) = split_silence(&folder.read_quietly(name));
        let gaps_s: Vec<_> =
            silences.iter().map(|&frames| frames as f64 / 48e3).filter(|&s| s > 0.1).collect();
        let is_right = |(found, made): (&f64, f64)| (found - made).abs() < 0.002;
        assert!(
            gaps_s.len() == 2 && gaps_s.iter().zip([0.3, 12.0]).all(is_right),
            "{name}: {gaps_s:?}"
        );
        assert!(sound.len().abs_diff(4 * 48_000) <= 2048, "{name}: {}", sound.len());
    }
}

/// As a browser writes it: the packets keep their lengths, and a fragment states a later start.
#[test]
#[ignore = "needs ffmpeg"]
fn a_gap_between_two_fragments_is_kept() {
    let options = "-movflags empty_moov -frag_duration 2000000";
    let folder = Folder::made(&format!("{} {options} in.m4a", noise(48_000, 3)));
    let (mut file, whole) = (folder.bytes("in.m4a"), folder.read_quietly("in.m4a"));
    let at = file.windows(4).rposition(|id| id == b"tfdt").unwrap() + 8;
    let start = u64::from_be_bytes(file[at..at + 8].try_into().unwrap());
    file[at..at + 8].copy_from_slice(&(start + 24_000).to_be_bytes());
    folder.write("in.m4a", &file);
    let (before, after) = whole.split_at(start as usize);
    assert!(folder.read_quietly("in.m4a") == [before, &[0.0; 24_000], after].concat());
}

#[test]
#[ignore = "needs ffmpeg"]
fn jitter_and_drift_punch_no_holes_and_hide_no_gap() {
    for (clock, gaps_ms) in [
        ("PTS+(0.012+0.024*(random(0)-0.5))/TB", &[][..]),
        ("PTS+0.012*(1+sin(T*3))/TB", &[]),
        ("PTS*1.0003", &[]),
        ("PTS*0.9997", &[]),
        ("PTS*1.0003+(0.024*random(0)+gte(T\\,50)*0.5)/TB", &[500]),
        ("PTS+(gte(T\\,9)*0.02+gte(T\\,9.2)*0.04+gte(T\\,99.9)*0.1)/TB", &[20, 40, 100]),
    ] {
        let sound = "-f lavfi -i anoisesrc=r=8000:a=0.2:d=100:seed=1:n=400";
        let folder = Folder::made(&format!(
            "{PICTURE}:d=100 {sound} -af asetpts={clock} -c:v ffv1 -c:a pcm_f32le in.mkv"
        ));
        let (silences, sound) = split_silence(&folder.read_quietly("in.mkv"));
        assert!(sound == folder.decoded("in.mkv"), "{clock}");
        let slack_ms = if clock.contains("random") { 6 } else { 1 };
        let is_right = |(frames, ms): (&usize, &usize)| (frames / 8).abs_diff(*ms) <= slack_ms;
        assert!(
            silences.len() == gaps_ms.len() && silences.iter().zip(gaps_ms).all(is_right),
            "{clock}: {silences:?}"
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_drifting_clock_is_followed_in_a_video_and_told_of_an_audio_file() {
    let end_s = |folder: &Folder, name| {
        let file =
            folder.probe(name, "-select_streams a -show_entries packet=pts_time,duration_time");
        let last = file["packets"].as_array().unwrap().last().unwrap();
        ["pts_time", "duration_time"]
            .map(|key| last[key].as_str().unwrap().parse::<f64>().unwrap())
            .iter()
            .sum::<f64>()
    };
    for pace in [1.002, 0.998] {
        let clock = format!("-af asetpts=PTS*{pace}");
        let outputs =
            format!("{clock} -c:v mpeg4 -c:a pcm_s16le in.mkv -vn {clock} -c:a alac in.m4a");
        let folder = Folder::made(&format!("{PICTURE}:d=40 {} {outputs}", noise(8000, 40)));
        for output in ["out.mkv", "out.mp4"] {
            assert_eq!(folder.copy("in.mkv", output).unwrap(), "");
            let error_s = end_s(&folder, output) - 40.0 * pace;
            assert!(error_s.abs() < 0.003, "{pace} {output}: {error_s}");
        }
        for input in ["in.mkv", "in.m4a"] {
            let warning = folder.copy(input, "out.wav").unwrap();
            assert!(warning.contains("clock drifts") && !warning.contains('\n'), "{warning}");
            assert!(folder.read_quietly("out.wav").len().abs_diff(40 * 8000) <= 16, "{input}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn sound_that_overlaps_is_left_out_only_to_stay_with_a_picture() {
    let sound = "-f lavfi -i anoisesrc=r=8000:a=0.2:d=6:seed=1:n=800";
    let options = "-af asetpts=PTS-gte(T\\,3)*0.05/TB -c:a pcm_s16le";
    let folder = Folder::made(&format!(
        "{PICTURE}:d=6 {sound} {options} -c:v ffv1 in.mkv {options} -vn in.mka"
    ));
    let Sound { samples, warnings } = folder.read("in.mkv").unwrap();
    assert!(samples.len() == 48_000 - 400 && warnings.concat().contains("0.050 s of it overlap"));
    assert_eq!(folder.read_quietly("in.mka").len(), 48_000);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_long_jump_in_a_transport_stream_is_closed_and_told() {
    let jump = "-af asetpts=PTS+gte(T\\,1)*20/TB";
    let folder = Folder::made(&format!("{} {jump} in.ts", noise(48_000, 2)));
    assert!(folder.read("in.ts").unwrap().warnings.concat().contains("jump by 20 s"));
}
