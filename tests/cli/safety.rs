//! Nothing of the user's is lost, and nothing half written is left.

use std::io::Read;

use crate::folder::{Folder, Run};
use crate::riff::{PCM, wav};
use crate::support::synthetic::noise_bytes;

/// More than a pipe holds.
fn take() -> Vec<u8> {
    wav(PCM, 1, 16, &noise_bytes(200_000, 2))
}

#[test]
fn only_force_overwrites() {
    for (name, flags) in [("old.wav", "-o old.wav"), ("old.png", "-o new.wav --plot old.png")] {
        let folder = Folder::with("in.wav", &take());
        folder.write(name, b"precious");
        folder.denoise(&format!("in.wav {flags}")).ends(1, &[name, "--force"]);
        assert_eq!((folder.read(name), folder.list("").len()), (b"precious".to_vec(), 2));
        folder.denoise(&format!("in.wav {flags} --force -q")).ends_quietly();
        assert!(folder.read(name).len() > 1000);
    }
}

#[test]
fn a_file_can_be_cleaned_in_place() {
    let folder = Folder::with("in.wav", &take());
    let expected = folder.denoise("in.wav -o - -q").ends_quietly().stdout;
    folder.denoise("in.wav -o in.wav -f -q").ends_quietly();
    assert!(folder.read("in.wav") == expected && expected != take());
    assert_eq!(folder.list(""), ["in.wav"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("in.wav", &take());
    let mut child = folder.start_denoise("in.wav -o - --plot out.png");
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    Run::of(child).ends_quietly();
    assert_eq!(folder.list(""), ["in.wav"]);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::io::Write;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;

    use super::*;
    use crate::folder::PROGRAM;

    /// A limit on file size fails a write just as a full disk does, and needs no special rights.
    #[test]
    fn a_failed_write_leaves_no_output_and_spares_the_input() {
        let folder = Folder::with("in.wav", &take());
        for output in ["in.wav", "out.wav", "out.flac", "out.aiff"] {
            let script = format!("ulimit -f 100; exec \"$0\" denoise in.wav -f -o {output}");
            Run::of(folder.start("sh", ["-c", &script, PROGRAM])).ends(1, &[output, "make room"]);
            assert!(folder.list("") == ["in.wav"] && folder.read("in.wav") == take());
        }
    }

    #[test]
    fn a_signal_leaves_no_output_even_if_it_also_ends_the_input() {
        for (signal, ends_input) in [(2, false), (2, true), (15, false)] {
            let folder = Folder::with("out.wav", b"precious");
            let mut child = folder.start_denoise("- -o out.wav -f");
            let mut stdin = child.stdin.take();
            stdin.as_mut().unwrap().write_all(&take()[..300_000]).unwrap();
            assert_eq!(folder.list("").len(), 2, "the temporary file should be there by now");
            Run::of(folder.start("sh", ["-c", &format!("kill -{signal} {}", child.id())]))
                .ends_quietly();
            stdin.take_if(|_| ends_input);
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert!(folder.list("") == ["out.wav"] && folder.read("out.wav") == b"precious");
        }
    }

    #[test]
    fn new_files_get_normal_permissions_and_replaced_ones_keep_theirs_and_their_links() {
        let folder = Folder::with("in.wav", &wav(PCM, 1, 16, &[1; 100]));
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        let output = folder.copy("in.wav", "out.wav");
        assert_eq!(mode("out.wav"), mode("in.wav"));

        folder.write("out.wav", b"old");
        fs::set_permissions(folder.path("out.wav"), Permissions::from_mode(0o640)).unwrap();
        symlink("out.wav", folder.path("link.wav")).unwrap();
        folder.copy("in.wav", "link.wav");
        assert_eq!((mode("out.wav"), folder.read("out.wav")), (0o640, output));
    }

    #[test]
    fn a_named_pipe_is_written_to_and_not_replaced() {
        let folder = Folder::with("in.wav", &take());
        Run::of(folder.start("mkfifo", ["pipe"])).ends_quietly();
        let child = folder.start_denoise("in.wav -o pipe -q -f --reduction 0");
        assert!(folder.read("pipe") == take());
        Run::of(child).ends_quietly();
        assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
    }
}
