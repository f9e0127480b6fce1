//! Copies and removes a file or a whole folder, since a bundle may be either.

use std::path::{Path, PathBuf};
use std::{fs, io};

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_file() {
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        return fs::copy(from, to).map(drop);
    }
    fs::read_dir(from)?.try_for_each(|entry| {
        let entry = entry?;
        copy(&entry.path(), &to.join(entry.file_name()))
    })
}

pub fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

fn staged(installed: &Path) -> PathBuf {
    installed.with_added_extension("new")
}

/// Copies beside the old bundle, since writing into a library that a running DAW has loaded would
/// crash the DAW.
pub fn stage(bundle: &Path, installed: &Path) -> io::Result<()> {
    remove(&staged(installed))?;
    copy(bundle, &staged(installed))
}

pub fn swap_in(installed: &Path) -> io::Result<()> {
    remove(installed)?;
    fs::rename(staged(installed), installed)
}
