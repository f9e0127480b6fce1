//! Several inputs and `--out-dir`.

use crate::folder::Folder;
use crate::riff::{PCM, wav};
use crate::support::synthetic::noise_bytes;

fn take(frames: usize) -> Vec<u8> {
    wav(PCM, 1, 16, &noise_bytes(frames, 2))
}

#[test]
fn a_folder_means_the_audio_files_in_it_whatever_their_names() {
    let folder = Folder::with("in/a.wav", &take(10));
    let flac = folder.copy("in/a.wav", "in/b.FLAC");
    for name in ["in/Tök 1 録音.WAV", "in/no extension", "in/._a.wav", "in/deeper/c.wav"] {
        folder.write(name, &take(20));
    }
    folder.write("in/really flac.wav", &flac);
    folder.write("in/notes.txt", b"The wide shot was the best.");
    folder.denoise("in in/a.wav --out-dir new/out -q --reduction 0").ends_quietly();
    let names = ["Tök 1 録音.WAV", "a.wav", "b.FLAC", "no extension", "really flac.wav"];
    assert_eq!(folder.list("new/out"), names);
    assert_eq!(folder.read("new/out/b.FLAC"), flac);
    assert_eq!(folder.read("new/out/no extension"), take(20));
    assert!(folder.read("new/out/really flac.wav").starts_with(b"RIFF"));
}

#[test]
fn a_long_name_still_has_room_for_its_temporary_file() {
    let name = format!("{}.wav", "a".repeat(251));
    let folder = Folder::with(&name, &take(10));
    folder.denoise(". --out-dir out -q").ends_quietly();
    assert_eq!(folder.list("out"), [name]);
}

#[test]
fn a_bad_file_stops_no_other_and_sets_the_exit_code() {
    let folder = Folder::with("in/0.wav", b"not audio");
    (1..9).for_each(|n| folder.write(&format!("in/{n}.wav"), &take(100 * n)));
    let run = folder.denoise("in gone.wav --out-dir out --reduction 0");
    run.ends(1, &["0.wav", "gone.wav", "2 of 10 inputs failed"]);
    assert_eq!(folder.list("out").len(), 8);
    (1..9).for_each(|n| assert_eq!(folder.read(&format!("out/{n}.wav")), take(100 * n)));
}

#[test]
fn two_inputs_never_land_on_one_output() {
    let folder = Folder::with("one/a.wav", &take(10));
    folder.write("two/a.wav", &take(20));
    folder.denoise("one two --out-dir out -f --reduction 0").ends(1, &["two", "goes there"]);
    assert_eq!((folder.list("out").len(), folder.read("out/a.wav")), (1, take(10)));
}

#[test]
fn no_output_lands_on_another_input() {
    let folder = Folder::with("one/a.wav", &take(10));
    folder.write("two/a.wav", &take(20));
    folder.denoise("one two --out-dir two -f --reduction 0").ends(1, &["another input"]);
    assert_eq!(folder.read("two/a.wav"), take(20));
}

#[test]
fn arguments_that_cannot_work_are_refused_before_anything_is_written() {
    let folder = Folder::with("a.wav", &take(10));
    folder.write("b.wav", &take(10));
    folder.write("text/notes.txt", b"");
    for (arguments, code, cause) in [
        ("a.wav", 2, "--out-dir"),
        ("a.wav -o x.wav --out-dir out", 2, "cannot be used with"),
        ("a.wav b.wav -o x.wav", 1, "use --out-dir"),
        ("a.wav -o text", 1, "use --out-dir"),
        ("a.wav -o x.txt", 1, ".wav, .flac or .aiff"),
        ("a.wav -o x.wav --bitrate 96", 1, "for lossy output"),
        ("a.wav --out-dir out --bitrate 96", 1, "--keep-format"),
        ("a.wav -o x.mp3 --bitrate fast", 2, "kbit/s"),
        ("a.wav -o x.wav --keep-format", 2, "cannot be used with"),
        ("a.wav -o x.wav --track 0", 2, "from 1"),
        ("a.wav -o x.wav --track 2", 1, "only one audio track"),
        ("a.wav text --recursive --out-dir text", 1, "both an input and the output folder"),
        ("a.wav -o nowhere/x.wav", 1, "folder does not exist"),
        ("a.wav b.wav --out-dir out --plot x.png", 1, "one input"),
        ("a.wav -o x.wav --plot ./x.wav", 1, "a file of its own"),
        ("a.wav -o x.wav --plot a.wav -f", 1, "a file of its own"),
        ("- --out-dir out", 1, "use -o"),
        ("text --out-dir out", 1, "no audio files"),
    ] {
        folder.denoise(arguments).ends(code, &[cause]);
        assert_eq!(folder.list(""), ["a.wav", "b.wav", "text"]);
    }
}

#[test]
fn subfolders_are_mirrored_and_the_output_is_never_taken_as_input() {
    let folder = Folder::with("in/a.wav", &take(10));
    for name in ["in/one/a.wav", "in/one/two/b.wav", "in/.trash/c.wav"] {
        folder.write(name, &take(20));
    }
    folder.write("in/text/notes.txt", b"No audio here.");
    for _ in 0..2 {
        folder.denoise("in --recursive --out-dir in/one/out -f -q --reduction 0").ends_quietly();
        assert_eq!(folder.list("in/one/out"), ["a.wav", "one"]);
        assert_eq!(folder.list("in/one/out/one"), ["a.wav", "two"]);
    }
    assert_eq!(folder.read("in/one/out/a.wav"), take(10));
    assert_eq!(folder.read("in/one/out/one/two/b.wav"), take(20));
}

#[cfg(unix)]
#[test]
fn links_lead_neither_in_a_circle_nor_to_the_output() {
    let folder = Folder::with("in/a.wav", &take(10));
    folder.write("out/old.wav", &take(20));
    std::os::unix::fs::symlink(".", folder.path("in/again")).unwrap();
    std::os::unix::fs::symlink("../out/old.wav", folder.path("in/link.wav")).unwrap();
    folder.denoise("in -r --out-dir out -q").ends(0, &["again", "link to a folder"]);
    assert_eq!(folder.list("out"), ["a.wav", "old.wav"]);
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_where_no_shell_does_it() {
    let folder = Folder::with("in/a.wav", &take(10));
    folder.write("in/B.WAV", &take(10));
    folder.write("in/c.aiff", &take(10));
    folder.denoise(r"in\*.wav --out-dir out -q").ends_quietly();
    assert_eq!(folder.list("out"), ["B.WAV", "a.wav"]);
    folder.denoise("*.mp3 --out-dir out").ends(1, &["*.mp3"]);
}
