//! Which input goes to which output.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{fs, panic};

use anyhow::{Context, Result, anyhow, bail, ensure};
use kalmer_media::{Target, extension, is_standard_stream, is_stream, resolve};

use super::search::{self, Found};
use super::{Args, UNEXPECTED_FAILURE};

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    pub target: Target,
}

/// One entry for each input. An error in an entry concerns that input alone.
pub fn jobs(args: &Args) -> Result<Vec<Result<Job>>> {
    let target = args.output.as_deref().and_then(Target::from_extension);
    let is_lossy = target.is_some_and(Target::can_be_lossy);
    ensure!(
        args.bitrate.is_none() || is_lossy || args.keep_format,
        "--bitrate is for lossy output; leave it out, write a format such as .mp3, or add --keep-format"
    );
    let inputs = search::inputs(&args.inputs, args.recursive, args.out_dir.as_deref())?;
    let count = inputs.len();
    ensure!(args.plot.is_none() || count == 1, "--plot draws one input, but there are {count}");
    let jobs = match (&args.output, &args.out_dir) {
        (Some(output), _) => {
            ensure!(count == 1, "-o takes one input, but there are {count}; use --out-dir");
            inputs.into_iter().map(|input| job_for_file(input?.path, output)).collect()
        }
        (None, Some(folder)) => jobs_for_folder(inputs, folder, args)?,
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

fn job_for_file(input: PathBuf, output: &Path) -> Result<Job> {
    let name = output.display();
    let is_folder = output.is_dir() || name.to_string().ends_with(std::path::is_separator);
    ensure!(!is_folder, "cannot write {name}: it is a folder; use --out-dir");
    let target = match Target::from_extension(output) {
        Some(target) => target,
        None if output.extension().is_none() => Target::WAV,
        None => bail!(
            "cannot write {name}: the name must end in .wav, .flac or .aiff, or with FFmpeg in .{}",
            Target::ffmpeg_extensions().collect::<Vec<_>>().join(", .")
        ),
    };
    Ok(Job { input, output: output.to_owned(), target })
}

fn jobs_for_folder(
    inputs: Vec<Result<Found>>,
    folder: &Path,
    args: &Args,
) -> Result<Vec<Result<Job>>> {
    let sources: HashSet<_> = inputs.iter().flatten().map(|input| resolve(&input.path)).collect();
    let mut jobs: Vec<_> =
        inputs.into_iter().map(|input| job_in_folder(input?, folder, args)).collect();
    if jobs.iter().any(Result::is_ok) {
        create_folder(folder)?;
    }
    // An input that keeps its name has the first claim to it.
    jobs.sort_by_key(|job| {
        job.as_ref().is_ok_and(|job| job.input.file_name() != job.output.file_name())
    });
    let folds_case = jobs.len() > 1 && ignores_letter_case(folder);
    let mut owners = HashMap::new();
    let claim = |job: Result<Job>| {
        let job = job?;
        create_folder(job.output.parent().unwrap_or(folder))?;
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

fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot create the folder {}", folder.display()))
}

fn job_in_folder(found: Found, folder: &Path, args: &Args) -> Result<Job> {
    let Found { path: input, subfolder } = found;
    ensure!(!is_standard_stream(&input), "standard input has no name to keep; use -o");
    let reading = || format!("cannot read {}", input.display());
    // A pipe can be opened only once.
    let own_container =
        if is_stream(&input) { None } else { own_container(&input).with_context(reading)? };
    let mut output = folder.join(subfolder).join(input.file_name().unwrap_or_default());
    let target = match own_container {
        Some(own) => {
            Target::from_extension(&output).filter(|named| !named.needs_ffmpeg()).unwrap_or(own)
        }
        None if args.keep_format && !is_stream(&input) => {
            let target = kept_format(&input, args);
            target.with_context(|| format!("cannot keep the format of {}", input.display()))?
        }
        None => {
            if extension(&output) != "wav" {
                output.set_extension("wav");
            }
            Target::WAV
        }
    };
    Ok(Job { input, output, target })
}

/// The kind of the file, if it is one that we both read and write.
fn own_container(input: &Path) -> Result<Option<Target>> {
    panic::catch_unwind(|| Target::of_plain_file(input))
        .unwrap_or_else(|_| bail!(UNEXPECTED_FAILURE))
}

/// By the name, as for `-o`, or else by the content.
fn kept_format(input: &Path, args: &Args) -> Result<Target> {
    Target::from_extension(input)
        .map_or_else(|| Target::of_other_file(input, args.track.number), Ok)
}

/// That depends on the disk, not on the operating system, so it has to be tried.
fn ignores_letter_case(folder: &Path) -> bool {
    tempfile::Builder::new().prefix(".kalmer-").tempfile_in(folder).is_ok_and(|probe| {
        folder.join(probe.path().file_name().unwrap_or_default().to_ascii_uppercase()).exists()
    })
}
