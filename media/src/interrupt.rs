//! Leaving no temporary file and no child behind when a signal stops the program.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{self, Child};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;
use std::{fs, thread};

use signal_hook::{consts, flag, low_level};

const SIGNAL_POLL: Duration = Duration::from_millis(50);

static LEFTOVERS: Mutex<Leftovers> = Mutex::new(Leftovers { paths: vec![], children: vec![] });
/// The number of the signal that asked the program to stop, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(watch_signals);

/// All that a signal must clear away. Hold this while making more, so that none is missed.
pub struct Leftovers {
    paths: Vec<PathBuf>,
    children: Vec<Weak<Mutex<Child>>>,
}

impl Leftovers {
    pub fn add_path(&mut self, path: &Path) {
        self.paths.push(path.to_owned());
    }

    pub fn add_child(&mut self, child: &Arc<Mutex<Child>>) {
        self.children.retain(|child| child.strong_count() > 0);
        self.children.push(Arc::downgrade(child));
    }
}

/// After a signal this clears the leftovers away and ends the program. Committing a file goes
/// through it because Ctrl-C also ends a program that feeds this one, which looks like the
/// audio's end.
pub fn leftovers() -> MutexGuard<'static, Leftovers> {
    let leftovers = lock(&LEFTOVERS);
    let signal = SIGNAL.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        // The children first, since one could make its file again.
        leftovers.children.iter().filter_map(Weak::upgrade).for_each(|child| end(&child));
        for path in &leftovers.paths {
            let _ = fs::remove_file(path);
        }
        // Dying of the signal itself also stops a shell loop around the program.
        let _ = low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
    leftovers
}

/// Ends a child, unless it has ended by itself.
pub fn end(child: &Mutex<Child>) {
    let mut child = lock(child);
    let _ = child.kill();
    let _ = child.wait();
}

/// A panic over one file must not stop the clearing up after the others.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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
            drop(leftovers());
        }
    });
    received
}
