//! `--together`: while each input is cleaned, the others are read beside it as its sidechain.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use kalmer_media::{Input, is_stream, resolve};

use super::Args;
use super::plan::Job;
use crate::console;

/// The recording's tracks, or none if each input stands alone. A fault in one concerns them all.
pub fn tracks(jobs: &[Result<Job>], args: &Args) -> Result<Vec<PathBuf>> {
    if !args.together {
        return Ok(Vec::new());
    }
    let mut formats = Vec::new();
    for job in jobs {
        let Job { input, output, .. } = match job {
            Ok(job) => job,
            Err(error) => bail!("{error:#}; --together needs every track"),
        };
        let name = input.display();
        ensure!(!is_stream(input), "--together reads {name} more than once; save it to a file");
        ensure!(
            resolve(output) != resolve(input),
            "cannot write {name}: with --together the other tracks still need it; \
             choose another folder"
        );
        let reader = Input::open(input, args.track.number);
        formats.push((input, reader.with_context(|| format!("cannot read {name}"))?.format()));
    }
    let [(first, format), _, ..] = &formats[..] else {
        bail!("--together needs two or more tracks; name the other microphones' files too")
    };
    let rate_hz = format.sample_rate_hz;
    if let Some((other, format)) = formats.iter().find(|(_, it)| it.sample_rate_hz != rate_hz) {
        bail!(
            "--together needs one sample rate, but {} is at {rate_hz} Hz and {} at {} Hz; \
             convert one of them",
            first.display(),
            other.display(),
            format.sample_rate_hz
        );
    }
    if !args.controls.has_bleed() {
        console::warn("--together", "it does nothing while --bleed is 0; try --bleed 18");
        return Ok(Vec::new());
    }
    let other_channels = formats[1..].iter().map(|(_, format)| format.channels).sum();
    args.controls
        .denoiser(rate_hz, format.channels, other_channels)
        .context("cannot clean these tracks together")?;
    Ok(formats.into_iter().map(|(input, _)| input.clone()).collect())
}

/// All tracks but one, a block at a time. One that has ended is silent.
pub struct Sidechain(Vec<Track>);

struct Track {
    path: PathBuf,
    /// Until it ends.
    reader: Option<Input>,
    /// Interleaved samples that have been read but not yet given, and the newest of them.
    waiting: Vec<f64>,
    newest: Vec<f64>,
    /// The block, one buffer per channel.
    planes: Vec<Vec<f32>>,
}

impl Sidechain {
    /// What is wrong with a track is told where that track is cleaned.
    pub fn open(tracks: &[PathBuf], own: &Path, args: &Args) -> Result<Self> {
        let open = |path: &PathBuf| {
            let reader = Input::open(path, args.track.number).with_context(|| reading(path))?;
            Ok(Track {
                path: path.clone(),
                planes: vec![Vec::new(); reader.format().channels],
                reader: Some(reader),
                waiting: Vec::new(),
                newest: Vec::new(),
            })
        };
        tracks.iter().filter(|path| *path != own).map(open).collect::<Result<_>>().map(Self)
    }

    pub fn channels(&self) -> usize {
        self.0.iter().map(|track| track.planes.len()).sum()
    }

    /// The next frames of every channel.
    pub fn read(&mut self, frames: usize) -> Result<Vec<&[f32]>> {
        for track in &mut self.0 {
            track.read(frames).with_context(|| reading(&track.path))?;
        }
        Ok(self.0.iter().flat_map(|track| &track.planes).map(Vec::as_slice).collect())
    }
}

impl Track {
    fn read(&mut self, frames: usize) -> Result<()> {
        let channels = self.planes.len();
        while self.waiting.len() < frames * channels {
            let Some(reader) = &mut self.reader else { break };
            if reader.read(&mut self.newest)? {
                self.waiting.extend_from_slice(&self.newest);
            } else {
                self.reader = None;
            }
        }
        let given = self.waiting.len().min(frames * channels);
        for (channel, plane) in self.planes.iter_mut().enumerate() {
            let whole_frames = self.waiting[..given].chunks_exact(channels);
            plane.clear();
            plane.extend(whole_frames.map(|frame| frame[channel] as f32));
            plane.resize(frames, 0.0);
        }
        self.waiting.drain(..given);
        Ok(())
    }
}

fn reading(path: &Path) -> String {
    format!("cannot read {}, one of the other tracks", path.display())
}
