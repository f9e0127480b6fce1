//! The files that the arguments stand for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use glob::{MatchOptions, Pattern};
use kalmer_media::{Target, extension, is_standard_stream, looks_like_media, resolve};

use crate::console;

/// A file with one of these is tried even if it does not look like audio or video, so that damage
/// is told. `ts` and `mts` are not among them, since TypeScript has those too.
const MEDIA_EXTENSIONS: [&str; 28] = [
    "mp3", "mp2", "ogg", "oga", "opus", "m4a", "m4b", "aac", "ac3", "amr", "ape", "caf", "w64",
    "wma", "mka", "mp4", "m4v", "mov", "mkv", "webm", "avi", "flv", "m2ts", "mpg", "mxf", "wmv",
    "3gp", "ogv",
];

pub struct Found {
    pub path: PathBuf,
    /// The subfolder that it lies in, below the folder that was named.
    pub subfolder: PathBuf,
}

/// Each file once. An error concerns one argument or one subfolder alone.
pub fn inputs(
    arguments: &[PathBuf],
    recursive: bool,
    out_dir: Option<&Path>,
) -> Result<Vec<Result<Found>>> {
    let mut paths = Vec::new();
    for argument in arguments {
        // No shell on Windows does this.
        let matches = if cfg!(windows) { expand_wildcards(argument) } else { Vec::new() };
        paths.extend(if matches.is_empty() { vec![argument.clone()] } else { matches });
    }
    let mut search = Search { recursive, out_dir: out_dir.map(resolve), found: Vec::new() };
    for path in &paths {
        // Named alone, it is to be cleaned in place. Among others, a wildcard may have caught it.
        ensure!(
            !recursive || paths.len() == 1 || search.out_dir != Some(resolve(path)),
            "{} is both an input and the output folder; leave it out, or write elsewhere",
            path.display()
        );
        search.add(path);
    }
    let mut seen = HashSet::new();
    search.found.retain(|input| {
        let Ok(Found { path, .. }) = input else { return true };
        seen.insert((resolve(path), path.file_name().map(ToOwned::to_owned)))
    });
    Ok(search.found)
}

/// What `*` and `?` match, in any case of letters. Brackets stand for themselves.
fn expand_wildcards(argument: &Path) -> Vec<PathBuf> {
    let is_pattern = |text: &&str| text.contains(['*', '?']) && !argument.exists();
    let Some(text) = argument.to_str().filter(is_pattern) else { return Vec::new() };
    let pattern = Pattern::escape(text).replace("[*]", "*").replace("[?]", "?");
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let matches = glob::glob_with(&pattern, options).into_iter().flatten().flatten();
    matches.filter(|path| !is_hidden(path)).collect()
}

/// Hidden files include the `._take.wav` that macOS leaves on cards.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

fn is_media(path: &Path) -> bool {
    Target::from_extension(path).is_some_and(|target| !target.needs_ffmpeg())
        || MEDIA_EXTENSIONS.contains(&extension(path).as_str())
        || looks_like_media(path)
}

struct Search {
    recursive: bool,
    out_dir: Option<PathBuf>,
    found: Vec<Result<Found>>,
}

impl Search {
    fn add(&mut self, path: &Path) {
        if is_standard_stream(path) || !path.is_dir() {
            self.found.push(Ok(Found { path: path.to_owned(), subfolder: PathBuf::new() }));
        } else if let Err(error) = self.add_folder(path) {
            self.found.push(Err(error.context(format!("cannot read {}", path.display()))));
        }
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        let root = resolve(folder);
        let count = self.found.len();
        let output =
            self.out_dir.clone().filter(|out_dir| self.recursive && !root.starts_with(out_dir));
        self.walk(folder, Path::new(""), output.as_deref())?;
        let hint = if self.recursive { "" } else { "; add --recursive to search its subfolders" };
        ensure!(self.found.len() > count, "the folder holds no audio files and no videos{hint}");
        Ok(())
    }

    /// Passes over all that lies in `output`.
    fn walk(&mut self, folder: &Path, subfolder: &Path, output: Option<&Path>) -> Result<()> {
        let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<Result<Vec<_>>>()?;
        paths.sort();
        let is_output =
            |path: &Path| output.is_some_and(|output| resolve(path).starts_with(output));
        for path in paths.into_iter().filter(|path| !is_hidden(path) && !is_output(path)) {
            let goes_in = self.recursive && path.is_dir();
            if path.is_file() && is_media(&path) {
                self.found.push(Ok(Found { path, subfolder: subfolder.to_owned() }));
            } else if goes_in && path.is_symlink() {
                console::warn(path.display(), "it is a link to a folder, so it is not searched");
            } else if goes_in {
                let deeper = subfolder.join(path.file_name().unwrap_or_default());
                let outcome = self.walk(&path, &deeper, output);
                let outcome = outcome.with_context(|| format!("cannot read {}", path.display()));
                self.found.extend(outcome.err().map(Err));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The program itself does this only on Windows.
    #[test]
    fn wildcards_match_in_any_case_and_brackets_are_plain() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.wav", "B.WAV", "._a.wav", "c.flac", "take [1].wav", "take 1.wav"] {
            fs::write(folder.path().join(name), "").unwrap();
        }
        let names = |pattern: &str| -> Vec<_> {
            let paths = expand_wildcards(&folder.path().join(pattern));
            paths.iter().map(|path| path.file_name().unwrap().display().to_string()).collect()
        };
        assert_eq!(names("*.wav"), ["B.WAV", "a.wav", "take 1.wav", "take [1].wav"]);
        assert_eq!(names("take [?].*"), ["take [1].wav"]);
        assert!(names("*.mp3").is_empty());
    }
}
