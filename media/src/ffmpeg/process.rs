//! Running `ffmpeg` or `ffprobe` so that it opens only the files it is given, and never outlives us.

use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, bail};

use crate::interrupt::{self, lock};

/// The kinds of file that FFmpeg may open. Playlists and the like, which name other files, are not
/// among them. MP4 can name other files too, but FFmpeg follows those only when asked to.
const DEMUXERS: &str = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dss,dts,dv,eac3,flac,flv,gsm,ircam,\
    loas,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,oma,qcp,rm,sox,tak,truehd,\
    tta,voc,w64,wav,wtv,wv";
const HOW_TO_INSTALL: &str = if cfg!(windows) {
    "winget install Gyan.FFmpeg"
} else if cfg!(target_os = "macos") {
    "brew install ffmpeg"
} else {
    "sudo apt install ffmpeg"
};
/// After these, some versions still exit as if all were well.
const WRITE_FAILURES: [&str; 3] =
    ["Error writing trailer", "Error closing file", "av_interleaved_write_frame"];
/// FFmpeg 8.0 says this at the end of healthy Opus in Matroska. Its decoder has other words for damage.
const FALSE_ALARM: &str = "Error parsing Opus packet header";
const LONGEST_COMPLAINT_CHARS: usize = 200;

#[derive(Debug, thiserror::Error)]
#[error(
    "this file needs FFmpeg, but `{0}` is not on the PATH; install it with `{HOW_TO_INSTALL}`, \
     or from https://ffmpeg.org/download.html"
)]
pub struct NotInstalled(&'static str);

/// FFmpeg has run, and has failed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub String);

/// Whether both programs are there, and start.
pub fn is_installed() -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(|| {
        [Call::ffmpeg(), Call::ffprobe()]
            .iter_mut()
            .all(|call| call.words("-version").output().is_ok())
    });
    *IS_INSTALLED
}

/// With the prefix, a name is never taken for an option or for an address.
pub fn file_name(path: &Path) -> OsString {
    [OsStr::new("file:"), path.as_os_str()].join(OsStr::new(""))
}

/// A command line in the making.
pub struct Call {
    program: &'static str,
    command: Command,
    /// To take out of its messages, since ours name the file as the user did.
    file_names: Vec<String>,
}

impl Call {
    pub fn ffmpeg() -> Self {
        let mut call = Self::new("ffmpeg");
        call.words("-nostdin");
        call
    }

    pub fn ffprobe() -> Self {
        Self::new("ffprobe")
    }

    fn new(program: &'static str) -> Self {
        let mut command = Command::new(program);
        command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1").args(["-v", "error"]);
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
        Self { program, command, file_names: Vec::new() }
    }

    /// Adds each word as an argument. Not for text that comes from a file or from the user.
    pub fn words(&mut self, words: impl AsRef<str>) -> &mut Self {
        self.command.args(words.as_ref().split_whitespace());
        self
    }

    pub fn argument(&mut self, argument: impl AsRef<OsStr>) -> &mut Self {
        self.command.arg(argument);
        self
    }

    pub fn file(&mut self, path: &Path) -> &mut Self {
        let name = file_name(path);
        self.file_names.push(name.to_string_lossy().into());
        self.argument(name)
    }

    /// Adds a file of the user's as an input.
    pub fn media(&mut self, path: &Path) -> &mut Self {
        self.words("-protocol_whitelist file -format_whitelist").argument(DEMUXERS);
        self.words("-i").file(path)
    }

    pub fn start_reading(&mut self) -> Result<(Process, BufReader<ChildStdout>)> {
        self.command.stdout(Stdio::piped());
        let process = self.start()?;
        let output = lock(&process.child).stdout.take().context("it has no output")?;
        Ok((process, BufReader::new(output)))
    }

    pub fn start_writing(&mut self) -> Result<(Process, ChildStdin)> {
        self.command.stdin(Stdio::piped());
        let process = self.start()?;
        let input = lock(&process.child).stdin.take().context("it has no input")?;
        Ok((process, input))
    }

    /// Runs it to its end, and returns all that it printed.
    pub fn output(&mut self) -> Result<Vec<u8>> {
        let (mut process, mut output) = self.start_reading()?;
        let mut bytes = Vec::new();
        output.read_to_end(&mut bytes)?;
        process.finish()?;
        Ok(bytes)
    }

    fn start(&mut self) -> Result<Process> {
        let mut leftovers = interrupt::leftovers();
        let mut child = match self.command.spawn() {
            Err(error) if error.kind() == ErrorKind::NotFound => bail!(NotInstalled(self.program)),
            child => child.with_context(|| format!("`{}` cannot be started", self.program))?,
        };
        let (messages, file_names) = (child.stderr.take(), self.file_names.clone());
        // A thread of its own, since a full pipe would stall the child.
        let log = messages.map(|messages| thread::spawn(move || Log::of(messages, &file_names)));
        let child = Arc::new(Mutex::new(child));
        leftovers.add_child(&child);
        Ok(Process { child, log })
    }
}

/// A running program, which is ended when this is dropped.
pub struct Process {
    child: Arc<Mutex<Child>>,
    log: Option<JoinHandle<Log>>,
}

impl Process {
    /// Waits for it to end. If it succeeds in spite of a complaint, that is returned.
    pub fn finish(&mut self) -> Result<Option<String>> {
        // The messages end when the program does, so the lock is not held for long.
        let log = self.log.take().and_then(|log| log.join().ok()).unwrap_or_default();
        let status = lock(&self.child).wait()?;
        // Ctrl-C reaches the child too, and then its failure is no news.
        drop(interrupt::leftovers());
        let complaint = (!log.lines.is_empty()).then(|| log.lines.join("; "));
        match complaint.map(|complaint| format!("FFmpeg says \"{complaint}\"")) {
            complaint if status.success() && !log.has_write_failure => Ok(complaint),
            Some(complaint) => bail!(Failure(complaint)),
            None => bail!(Failure(format!("FFmpeg stopped without a word ({status})"))),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        interrupt::end(&self.child);
    }
}

#[derive(Default)]
struct Log {
    /// The first, which tends to give the cause, and the last, which says what came of it.
    lines: Vec<String>,
    has_write_failure: bool,
}

impl Log {
    fn of(messages: impl Read, file_names: &[String]) -> Self {
        let mut log = Self::default();
        for line in BufReader::new(messages).split(b'\n').map_while(Result::ok) {
            let line = tidy(&String::from_utf8_lossy(&line), file_names);
            let is_news = !line.is_empty()
                && line != FALSE_ALARM
                && !line.starts_with("Last message repeated");
            if is_news && !log.has_write_failure && !log.lines.contains(&line) {
                log.has_write_failure = WRITE_FAILURES.iter().any(|words| line.contains(words));
                log.lines.truncate(1);
                log.lines.push(line);
            }
        }
        log
    }
}

fn tidy(mut line: &str, file_names: &[String]) -> String {
    if line.contains("not on whitelist") {
        return "Not opened: a playlist, a picture or another kind of file that is not allowed"
            .into();
    }
    // Such as "[mp4 @ 0x55d0c1a2b3c0] ".
    while let Some((_, rest)) = line.strip_prefix('[').and_then(|line| line.split_once("] ")) {
        line = rest;
    }
    let without_name =
        |line: String, name| line.replace(&format!("{name}: "), "").replace(name, "the file");
    let line = file_names.iter().fold(line.to_owned(), without_name);
    let printable =
        line.trim().trim_end_matches(['.', ' ', '-']).chars().filter(|c| !c.is_control());
    printable.take(LONGEST_COMPLAINT_CHARS).collect()
}
