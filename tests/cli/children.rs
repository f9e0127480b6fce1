//! FFmpeg, as a child: it neither outlives the program nor leaves half a file.

use std::fs::{self, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use crate::ffmpeg::*;
use crate::folder::{Folder, PROGRAM, Run};
use crate::riff::{PCM, wav};
use crate::support::synthetic::noise_bytes;

/// Starts the program with a shell script in the place of `ffmpeg`.
fn start_with_stand_in(folder: &Folder, script: &str, arguments: &str) -> Child {
    // Copied, since a file that any thread has had open for writing may be too busy to run.
    folder.write("bin/script", format!("#!/bin/sh\n{script}\n").as_bytes());
    Run::of(folder.start("cp", ["bin/script", "bin/ffmpeg"])).ends_quietly();
    fs::set_permissions(folder.path("bin/ffmpeg"), Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = folder.command(PROGRAM, ["denoise"]);
    command.args(arguments.split(' ')).env("PATH", path).spawn().unwrap()
}

fn signal(folder: &Folder, signal: i32, process: &str) -> Option<i32> {
    Run::of(folder.start("sh", ["-c", &format!("kill -{signal} {process}")])).code
}

/// More than the pipes on both sides of the program hold.
fn take() -> Vec<u8> {
    wav(PCM, 1, 16, &noise_bytes(200_000, 2))
}

#[test]
fn a_signal_ends_a_child_that_would_not_end_by_itself() {
    for number in [2, 15] {
        let folder = Folder::with("out.mp3", b"precious");
        let script = "echo $$ > bin/id; head -c 700000 > /dev/null; exec sleep 60";
        let mut child = start_with_stand_in(&folder, script, "- -o out.mp3 -f");
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&take()[..300_000]).unwrap();
        let stand_in = String::from_utf8(folder.read("bin/id")).unwrap();
        assert_eq!(signal(&folder, 0, &stand_in), Some(0));
        signal(&folder, number, &child.id().to_string());
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_ne!(signal(&folder, 0, &stand_in), Some(0), "the child is still running");
        assert!(folder.list("") == ["bin", "out.mp3"] && folder.read("out.mp3") == b"precious");
    }
}

#[test]
fn an_encoder_that_stops_early_or_fails_late_is_an_error_whatever_its_exit_code() {
    for (script, cause) in [
        ("exit 0", "before the end of the audio"),
        ("echo \"[mp3 @ 0x1] Unknown encoder 'libmp3lame'\" >&2; exit 1", "\"Unknown encoder"),
        ("echo \"Unknown encoder 'libvorbis'\" >&2; exit 1", "ffmpeg-full"),
        ("cat > /dev/null; kill -9 $$", "stopped without a word"),
        ("cat > /dev/null; echo 'Error writing trailer: No space left' >&2", "make room"),
    ] {
        let folder = Folder::with("out.mp3", b"precious");
        let mut child = start_with_stand_in(&folder, script, "- -o out.mp3 -f");
        // The program may give up before it has read all.
        let _ = child.stdin.take().unwrap().write_all(&take());
        Run::of(child).ends(1, &["cannot write out.mp3", cause]);
        assert!(folder.list("") == ["bin", "out.mp3"] && folder.read("out.mp3") == b"precious");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_decoder_that_dies_half_way_is_not_taken_for_the_end_of_the_audio() {
    let folder = made(1, "in.mkv");
    let script = "head -c 100000 source.wav; kill -9 $$";
    Run::of(start_with_stand_in(&folder, script, "in.mkv -o out.wav"))
        .ends(1, &["cannot read in.mkv"]);
    assert_eq!(folder.list(""), ["bin", "in.mkv", "source.wav"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_video_cleaned_in_place_is_spared_if_the_disk_fills() {
    let folder = made(2, "-f lavfi -i testsrc=s=64x48:d=3 -c:a pcm_s24le in.mov");
    let original = folder.read("in.mov");
    let script = "ulimit -f 100; exec \"$0\" denoise in.mov -f -o in.mov";
    Run::of(folder.start("sh", ["-c", script, PROGRAM])).ends(1, &["in.mov", "make room"]);
    assert!(folder.list("") == ["in.mov", "source.wav"] && folder.read("in.mov") == original);
    folder.denoise("in.mov -o in.mov -f -q").ends_quietly();
    assert_eq!(items(&probe(&folder, "in.mov", "")["streams"]).count(), 2);
}

/// The most memory that the program and each of its children have used, in KiB.
#[cfg(target_os = "linux")]
fn peaks_kib(folder: &Folder, arguments: &str) -> [u64; 3] {
    let (mut child, mut peaks) = (folder.start_denoise(arguments), [0; 3]);
    let (id, read) = (child.id(), |path| fs::read_to_string(path).unwrap_or_default());
    while child.try_wait().unwrap().is_none() {
        let children = read(format!("/proc/{id}/task/{id}/children"));
        for process in children.split_whitespace().chain([&id.to_string()[..]]) {
            let (command, status) =
                (read(format!("/proc/{process}/cmdline")), read(format!("/proc/{process}/status")));
            let slot =
                ["denoise", "pipe:1", "pipe:0"].iter().position(|word| command.contains(word));
            let peak =
                status.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next());
            if let (Some(slot), Some(peak)) = (slot, peak) {
                peaks[slot] = peaks[slot].max(peak.parse().unwrap());
            }
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    Run::of(child).ends_quietly();
    peaks
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs ffmpeg"]
fn a_long_video_needs_no_more_memory_than_a_short_one() {
    let folder = Folder::new();
    let inputs = "-f lavfi -i testsrc=s=64x48:r=5:d=60 -f lavfi -i anoisesrc=r=8000:a=0.01:d=60";
    ffmpeg(&folder, &format!("{inputs} -c:v ffv1 -c:a pcm_f32le short.mkv")).ends_quietly();
    ffmpeg(&folder, "-stream_loop 14 -i short.mkv -c copy long.mkv").ends_quietly();
    let [short, long] = ["short", "long"]
        .map(|name| peaks_kib(&folder, &format!("{name}.mkv -o out.mkv -f -q --noise adaptive")));
    // The samples of the long one alone take 28 MiB.
    let is_level = |index: usize| short[index] > 0 && long[index] < short[index] + 8192;
    assert!((0..3).all(is_level), "{short:?} {long:?}");
}
