//! Which input goes to which output.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, panic};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::{Args, unexpected_failure};
use crate::audio::{self, Container, Reader, is_standard_stream};
use crate::pending_file::resolve;

/// A file with one of these is tried even if it does not look like audio, so that damage is told.
const COMPRESSED_EXTENSIONS: [&str; 7] = ["mp3", "ogg", "oga", "opus", "m4a", "m4b", "aac"];

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub container: Container,
}

/// One entry for each input. An error in an entry concerns that input alone.
pub fn jobs(args: &Args) -> Result<Vec<Result<Job>>> {
    let inputs = expand_folders(&args.inputs);
    let count = inputs.len();
    ensure!(args.plot.is_none() || count == 1, "--plot draws one input, but there are {count}");
    let jobs = match (&args.output, &args.out_dir) {
        (Some(output), _) => {
            ensure!(count == 1, "-o takes one input, but there are {count}; use --out-dir");
            inputs.into_iter().map(|input| job_for_file(input?, output)).collect()
        }
        (None, Some(folder)) => jobs_for_folder(inputs, folder)?,
        (None, None) => bail!("there is nowhere to write; give -o or --out-dir"),
    };
    if let (Some(plot), [Ok(job)]) = (&args.plot, &jobs[..]) {
        ensure!(
            !is_standard_stream(plot)
                && ![&job.input, &job.output].map(|path| resolve(path)).contains(&resolve(plot)),
            "cannot write {}: the plot needs a file of its own",
            plot.display()
        );
    }
    Ok(jobs)
}

/// The files that the arguments stand for, each once.
fn expand_folders(arguments: &[PathBuf]) -> Vec<Result<PathBuf>> {
    let mut inputs = Vec::new();
    for path in arguments {
        if is_standard_stream(path) || !path.is_dir() {
            inputs.push(Ok(path.clone()));
            continue;
        }
        match audio_files_in(path).with_context(|| format!("cannot read {}", path.display())) {
            Ok(files) => inputs.extend(files.into_iter().map(Ok)),
            Err(error) => inputs.push(Err(error)),
        }
    }
    let mut seen = HashSet::new();
    inputs.retain(|input| {
        let Ok(path) = input else { return true };
        seen.insert((resolve(path), path.file_name().map(ToOwned::to_owned)))
    });
    inputs
}

fn audio_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        // Hidden files include the `._take.wav` that macOS leaves on cards.
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_named_as_audio = Container::from_extension(&path).is_some()
            || COMPRESSED_EXTENSIONS.contains(&audio::extension(&path).as_str());
        if !is_hidden && path.is_file() && (is_named_as_audio || audio::looks_like_audio(&path)) {
            files.push(path);
        }
    }
    ensure!(!files.is_empty(), "the folder holds no audio files (subfolders are not searched)");
    files.sort();
    Ok(files)
}

fn job_for_file(input: PathBuf, output: &Path) -> Result<Job> {
    let name = output.display();
    let is_folder = output.is_dir() || name.to_string().ends_with(std::path::is_separator);
    ensure!(!is_folder, "cannot write {name}: it is a folder; use --out-dir");
    let container = match Container::from_extension(output) {
        Some(container) => container,
        None if output.extension().is_none() => Container::Wav,
        None => bail!("cannot write {name}: the name must end in .wav, .flac or .aiff"),
    };
    Ok(Job { input, output: output.to_owned(), container })
}

fn jobs_for_folder(inputs: Vec<Result<PathBuf>>, folder: &Path) -> Result<Vec<Result<Job>>> {
    let sources: HashSet<_> = inputs.iter().flatten().map(|input| resolve(input)).collect();
    let mut jobs: Vec<_> = inputs.into_iter().map(|input| job_in_folder(input?, folder)).collect();
    if jobs.iter().any(Result::is_ok) {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder {}", folder.display()))?;
    }
    // An input that keeps its name has the first claim to it.
    jobs.sort_by_key(|job| {
        job.as_ref().is_ok_and(|job| job.input.file_name() != job.output.file_name())
    });
    let folds_case = jobs.len() > 1 && ignores_letter_case(folder);
    let mut owners = HashMap::new();
    let claim = |job: Result<Job>| {
        let job = job?;
        let target = resolve(&job.output);
        let refuse = |reason: String| {
            let (input, output) = (job.input.display(), job.output.display());
            anyhow!("cannot write {input} to {output}: {reason}; rename one, or use -o")
        };
        if sources.contains(&target) && target != resolve(&job.input) {
            return Err(refuse("that is another input".into()));
        }
        let key = if folds_case { target.to_string_lossy().to_lowercase().into() } else { target };
        let owner = owners.entry(key).or_insert_with(|| job.input.clone());
        if *owner != job.input {
            return Err(refuse(format!("{} goes there", owner.display())));
        }
        Ok(job)
    };
    Ok(jobs.into_iter().map(claim).collect())
}

fn job_in_folder(input: PathBuf, folder: &Path) -> Result<Job> {
    ensure!(!is_standard_stream(&input), "standard input has no name to keep; use -o");
    // A pipe can be opened only once.
    let own_container = if is_special_file(&input) {
        None
    } else {
        let container = panic::catch_unwind(|| Reader::open(&input).map(|file| file.container()));
        let container = container.map_err(|_| unexpected_failure(&input))?;
        container.with_context(|| format!("cannot read {}", input.display()))?
    };
    let mut output = folder.join(input.file_name().unwrap_or_default());
    if own_container.is_none() && audio::extension(&output) != "wav" {
        output.set_extension("wav");
    }
    let container = Container::from_extension(&output).or(own_container).unwrap_or(Container::Wav);
    Ok(Job { input, output, container })
}

/// Whether `path` is a named pipe or a device.
pub fn is_special_file(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// That depends on the disk, not on the operating system, so it has to be tried.
fn ignores_letter_case(folder: &Path) -> bool {
    tempfile::Builder::new().prefix(".kalmer-").tempfile_in(folder).is_ok_and(|probe| {
        folder.join(probe.path().file_name().unwrap_or_default().to_ascii_uppercase()).exists()
    })
}
