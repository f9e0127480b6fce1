//! `kalmer completions`.

use crate::folder::{Folder, PROGRAM, Run};

#[test]
fn every_shell_gets_the_commands_and_flags() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let run = Run::of(folder.start(PROGRAM, ["completions", shell])).ends_quietly();
        let script = String::from_utf8(run.stdout).unwrap();
        for word in ["denoise", "learn", "cmse-threshold", "out-dir"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
    }
}
