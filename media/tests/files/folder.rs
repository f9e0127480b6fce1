//! A folder in which FFmpeg makes files, and the crate reads and copies them.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output as Ended};

use anyhow::Result;
use kalmer_media::{Input, Output, OutputOptions, Target};
use serde_json::Value;
use tempfile::TempDir;

pub const PICTURE: &str = "-f lavfi -i color=s=16x16:r=2";

pub struct Folder(TempDir);

pub struct Sound {
    pub samples: Vec<f64>,
    pub warnings: Vec<String>,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With the files that FFmpeg makes from `arguments`.
    #[track_caller]
    pub fn made(arguments: &str) -> Self {
        let folder = Self::new();
        folder.ffmpeg(arguments);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn run(&self, program: &str, arguments: &str) -> Ended {
        let mut command = Command::new(program);
        command.args(["-v", "error"]).args(arguments.split_whitespace());
        command.current_dir(self.0.path()).output().unwrap()
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) {
        let ended = self.run("ffmpeg", &format!("-y {arguments}"));
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    }

    pub fn probe(&self, name: &str, options: &str) -> Value {
        serde_json::from_slice(&self.run("ffprobe", &format!("-of json {options} {name}")).stdout)
            .unwrap()
    }

    /// All that FFmpeg finds, with no regard for timestamps.
    pub fn decoded(&self, name: &str) -> Vec<f64> {
        let bytes = self.run("ffmpeg", &format!("-i {name} -map 0:a:0 -f f64le -")).stdout;
        bytes.as_chunks().0.iter().map(|&raw| f64::from_le_bytes(raw)).collect()
    }

    pub fn read(&self, name: &str) -> Result<Sound> {
        let mut input = Input::open(&self.path(name), None)?;
        let (mut samples, mut block) = (Vec::new(), Vec::new());
        while input.read(&mut block)? {
            samples.extend(&block);
        }
        Ok(Sound { samples, warnings: input.warnings().collect() })
    }

    #[track_caller]
    pub fn read_quietly(&self, name: &str) -> Vec<f64> {
        let Sound { samples, warnings } = self.read(name).unwrap();
        assert!(warnings.is_empty(), "{name}: {warnings:?}");
        samples
    }

    /// Returns the warnings of both files, in one text.
    pub fn copy(&self, from: &str, to: &str) -> Result<String> {
        let (mut input, to) = (Input::open(&self.path(from), None)?, self.path(to));
        let options = OutputOptions { force: true, kbps: None };
        let mut output =
            Output::create(&to, Target::from_extension(&to).unwrap(), options, &mut input)?;
        let mut block = Vec::new();
        while input.read(&mut block)? {
            output.write(&mut block)?;
        }
        let mut warnings: Vec<_> = input.warnings().collect();
        warnings.extend(output.finish(input)?.commit()?);
        Ok(warnings.join("\n"))
    }
}

/// The largest difference over the length that both have.
pub fn difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// The length of each stretch of 50 or more zeros, and the samples without those.
pub fn split_silence(samples: &[f64]) -> (Vec<usize>, Vec<f64>) {
    let runs = samples.chunk_by(|a, b| (*a == 0.0) == (*b == 0.0));
    let (silent, rest): (Vec<_>, Vec<_>) = runs.partition(|run| run[0] == 0.0 && run.len() >= 50);
    (silent.iter().map(|run| run.len()).collect(), rest.concat())
}

pub fn find(bytes: &[u8], mark: &[u8]) -> Option<usize> {
    bytes.windows(mark.len()).position(|window| window == mark)
}

/// An ID3v2 tag of frames that are each under 128 bytes.
pub fn id3(version: u8, frames: &[(&[u8], &[u8])]) -> Vec<u8> {
    let frame = |&(id, body): &(&[u8], &[u8])| match version {
        2 => [id, &[0, 0, body.len() as u8], body].concat(),
        _ => [id, &[0, 0, 0, body.len() as u8, 0, 0], body].concat(),
    };
    let body: Vec<_> = frames.iter().flat_map(frame).collect();
    let size = [21, 14, 7, 0].map(|shift| (body.len() >> shift & 0x7F) as u8);
    [b"ID3", &[version, 0, 0][..], &size, &body].concat()
}
