//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{process, thread};

use anyhow::{Context, Result, bail, ensure};
use signal_hook::{consts, flag, low_level};
use tempfile::NamedTempFile;

const SIGNAL_POLL: Duration = Duration::from_millis(50);

/// Every temporary file made so far, to be removed on a signal.
static TEMPORARY_PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// The number of the signal that asked the program to stop, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(watch_signals);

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
        let mut temporary_paths = lock_unless_interrupted();
        // `tempfile_in` would make the file private to its owner.
        let temporary = tempfile::Builder::new()
            .prefix(".kalmer-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?;
        temporary_paths.push(temporary.path().to_owned());
        if let Some(existing) = &existing {
            // Some file systems, such as a recorder's card, have no permissions to set.
            let _ = temporary.as_file().set_permissions(existing.permissions());
        }
        Ok(Self { temporary, target, replaces: existing.is_some() })
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn commit(self) -> Result<()> {
        if self.replaces {
            // The old file may be the only copy, so the new one must be on the disk first.
            self.file().sync_all()?;
        }
        let _held = lock_unless_interrupted();
        let renamed = if self.replaces {
            self.temporary.persist(&self.target)
        } else {
            self.temporary.persist_noclobber(&self.target)
        };
        renamed.map(drop).map_err(io::Error::from).context("it cannot be given its name")
    }
}

/// The one name of the file at `path`, which need not exist yet: absolute, with links followed.
pub fn resolve(path: &Path) -> PathBuf {
    let in_resolved_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_resolved_folder).unwrap_or_else(|| path.to_owned())
}

/// After a signal this removes the temporary files and ends the program. Committing goes through
/// it because Ctrl-C also ends a program that feeds this one, which looks like the audio's end.
fn lock_unless_interrupted() -> MutexGuard<'static, Vec<PathBuf>> {
    let temporary_paths = TEMPORARY_PATHS.lock().unwrap_or_else(PoisonError::into_inner);
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        for path in temporary_paths.iter() {
            let _ = fs::remove_file(path);
        }
        // Dying of the signal itself also stops a shell loop around the program.
        let _ = low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
    temporary_paths
}

/// A signal that cannot be caught costs only a stray temporary file, so failures are ignored.
fn watch_signals() -> Arc<AtomicUsize> {
    let received = Arc::new(AtomicUsize::new(0));
    let catch = |signal: i32| drop(flag::register_usize(signal, received.clone(), signal as usize));
    catch(consts::SIGINT);
    catch(consts::SIGTERM);
    // Off a terminal the user may have asked, as with `nohup`, to outlive a hang-up.
    if io::stderr().is_terminal() {
        #[cfg(unix)]
        catch(consts::SIGHUP);
    }
    // Caught, a limit on file size is a write error like a full disk.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
    // A thread of its own, since the others may be waiting on a pipe.
    thread::spawn(|| {
        loop {
            thread::sleep(SIGNAL_POLL);
            drop(lock_unless_interrupted());
        }
    });
    received
}
