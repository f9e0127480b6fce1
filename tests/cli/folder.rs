//! A folder to run the program in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::thread;

use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_kalmer");

pub struct Folder(TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, bytes: &[u8]) -> Self {
        let folder = Self::new();
        folder.write(name, bytes);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The sorted names in a subfolder, hidden ones too.
    pub fn list(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Starts any program here, with pipes for all three streams.
    pub fn start<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Child {
        let child = self.command(program, arguments).spawn();
        child.unwrap_or_else(|error| panic!("cannot run {program}: {error}"))
    }

    pub fn command<'a>(
        &self,
        program: &str,
        arguments: impl IntoIterator<Item = &'a str>,
    ) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn start_denoise(&self, arguments: &str) -> Child {
        self.start(PROGRAM, ["denoise"].into_iter().chain(arguments.split_whitespace()))
    }

    pub fn denoise(&self, arguments: &str) -> Run {
        self.pipe(&[], arguments)
    }

    /// As on a machine that has no FFmpeg.
    pub fn denoise_alone(&self, arguments: &str) -> Run {
        let mut command = self.command(PROGRAM, ["denoise"]);
        command.args(arguments.split_whitespace()).env("PATH", self.path("nothing"));
        Run::of(command.spawn().unwrap())
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Run {
        let mut child = self.start_denoise(arguments);
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // The program may refuse the input without reading it all.
            scope.spawn(move || stdin.write_all(input));
            Run::of(child)
        })
    }

    /// Converts at 0 dB, which must pass without a warning, and returns the output.
    #[track_caller]
    pub fn copy(&self, input: &str, output: &str) -> Vec<u8> {
        self.denoise(&format!("{input} -o {output} --reduction 0 -q -f")).ends_quietly();
        self.read(output)
    }
}

/// The file after a pass from WAV to WAV at 0 dB.
#[track_caller]
pub fn copied(file: &[u8]) -> Vec<u8> {
    Folder::with("in", file).copy("in", "out.wav")
}

impl Run {
    pub fn of(child: Child) -> Self {
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        Self { code: status.code(), stdout, stderr: String::from_utf8_lossy(&stderr).into() }
    }

    #[track_caller]
    pub fn ends_quietly(self) -> Self {
        assert_eq!((self.code, self.stderr.as_str()), (Some(0), ""));
        self
    }

    /// Checks the exit code, and that standard error holds each phrase.
    #[track_caller]
    pub fn ends(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in {:?}", self.stderr);
        }
        self
    }
}
