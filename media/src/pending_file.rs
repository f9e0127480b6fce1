//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
#[cfg(unix)]
use rustix::io::Errno;
use tempfile::{NamedTempFile, PathPersistError, TempPath};

use crate::interrupt;
use crate::paths::resolve;

/// A temporary file beside its target. It takes the target's name on [`commit`](Self::commit),
/// and is removed if it is dropped or the program is interrupted before that.
pub struct PendingFile {
    temporary: NamedTempFile,
    target: PathBuf,
    replaces: bool,
}

impl PendingFile {
    /// Fails at once if `target` exists and `force` is off. Errors leave the name to the caller.
    pub fn create(target: &Path, force: bool) -> Result<Self> {
        let target = resolve(target);
        let existing = fs::symlink_metadata(&target).ok();
        if let Some(existing) = &existing {
            ensure!(!existing.is_dir(), "it is a folder; name a file");
            ensure!(existing.is_file(), "it is not a regular file; choose another name");
            ensure!(force, "it already exists; add --force to overwrite it");
            ensure!(!existing.permissions().readonly(), "it is read-only; choose another name");
        }
        let Some(folder) = target.parent().filter(|folder| folder.is_dir()) else {
            bail!("its folder does not exist; create it first");
        };
        let temporary = temporary_in(folder)?;
        if let Some(existing) = &existing {
            // Some file systems, such as a recorder's card, have no permissions to set.
            let _ = temporary.as_file().set_permissions(existing.permissions());
        }
        Ok(Self { temporary, target, replaces: existing.is_some() })
    }

    /// The file to write to.
    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    /// Where the file is until it is committed.
    pub(crate) fn path(&self) -> &Path {
        self.temporary.path()
    }

    /// One more temporary file in the same folder, which is never committed.
    pub(crate) fn scratch(&self) -> Result<NamedTempFile> {
        temporary_in(self.target.parent().unwrap_or(&self.target))
    }

    /// Gives the file its target's name.
    pub fn commit(self) -> Result<()> {
        if self.replaces {
            // The old file may be the only copy, so the new one must be on the disk first.
            or_plain_sync(self.file().sync_all(), self.file())?;
        }
        // Closed, since a network share may not rename a file that is open.
        let temporary = self.temporary.into_temp_path();
        let _held = interrupt::leftovers();
        let renamed = if self.replaces {
            temporary.persist(&self.target).map_err(io::Error::from)
        } else {
            or_plain_rename(temporary.persist_noclobber(&self.target), &self.target)
        };
        renamed.context("it cannot be given its name")
    }
}

fn temporary_in(folder: &Path) -> Result<NamedTempFile> {
    let mut leftovers = interrupt::leftovers();
    // `tempfile_in` would make the file private to its owner.
    let temporary = tempfile::Builder::new()
        .prefix(".kalmer-")
        .suffix(".part")
        .make_in(folder, |path| File::create_new(path))?;
    leftovers.add_path(temporary.path());
    Ok(temporary)
}

/// On macOS a full sync also empties the drive's cache, which cards and shares may not offer. A
/// disk that offers no sync at all is no reason to fail either, but a write that fails is.
fn or_plain_sync(full_sync: io::Result<()>, file: &File) -> io::Result<()> {
    match full_sync {
        Err(error) if is_not_offered(&error) => match plain_sync(file) {
            Err(error) if is_not_offered(&error) => Ok(()),
            outcome => outcome,
        },
        outcome => outcome,
    }
}

#[cfg(unix)]
fn plain_sync(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fsync(file)?)
}

#[cfg(not(unix))]
fn plain_sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

fn is_not_offered(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY].map(Errno::raw_os_error);
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    let codes = [1, 50];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// exFAT and network shares may have neither links nor a rename that spares an existing file.
/// There the name is first claimed with an empty file, which fails just as surely if it is taken.
fn or_plain_rename(renamed: Result<(), PathPersistError>, target: &Path) -> io::Result<()> {
    let temporary: TempPath = match renamed {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => failure.path,
        outcome => return Ok(outcome?),
    };
    File::create_new(target)?;
    Ok(temporary.persist(target).inspect_err(|_| drop(fs::remove_file(target)))?)
}

/// No disk here fails in these ways, so the failures are handed in.
#[cfg(test)]
mod tests {
    use super::*;

    fn refused_rename(folder: &Path) -> Result<(), PathPersistError> {
        let path = temporary_in(folder).unwrap().into_temp_path();
        fs::write(&path, "new").unwrap();
        Err(PathPersistError { error: ErrorKind::Unsupported.into(), path })
    }

    #[test]
    fn without_a_rename_that_spares_files_a_free_name_is_still_given_and_a_taken_one_spared() {
        let folder = tempfile::tempdir().unwrap();
        let (free, taken) = (folder.path().join("free"), folder.path().join("taken"));
        fs::write(&taken, "old").unwrap();
        or_plain_rename(refused_rename(folder.path()), &free).unwrap();
        let error = or_plain_rename(refused_rename(folder.path()), &taken).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::AlreadyExists);
        assert_eq!([free, taken].map(|path| fs::read_to_string(path).unwrap()), ["new", "old"]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_sync_that_is_not_offered_is_no_failure_but_a_full_disk_is() {
        let file = tempfile::tempfile().unwrap();
        #[cfg(unix)]
        or_plain_sync(Err(Errno::NOTSUP.into()), &file).unwrap();
        or_plain_sync(Err(ErrorKind::InvalidInput.into()), &file).unwrap();
        or_plain_sync(Err(ErrorKind::StorageFull.into()), &file).unwrap_err();
    }
}
