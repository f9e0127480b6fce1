//! The settings file of `kalmer-live`. docs/stored-formats.md describes it.

#[cfg(test)]
mod tests;

use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use nice_plug::prelude::{GuiContextInner, PluginState};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::setup::Setup;
use super::wrapper::Wrapper;
use crate::params::{Refusal, write_whole};

const FORMAT: &str = "kalmer-live-settings";
/// Version 1 lacks `connect_jack_outputs`, which then reads as none.
const VERSION: u32 = 2;
/// Twice the largest profile.
const LARGEST_BYTES: u64 = 16 << 20;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
    /// As it stands, so that any number in it can be checked.
    #[serde(default)]
    setup: Value,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Contents {
    format: String,
    version: u32,
    setup: Setup,
    state: PluginState,
}

enum Fault {
    Damaged(String),
    /// The file may be sound, so it is left as it is.
    Foreign(String),
}

pub fn usual_path() -> Option<PathBuf> {
    Some(crate::presets::settings_folder()?.join("live.json"))
}

pub struct Memory {
    /// There is none if the file must not be replaced.
    path: Option<PathBuf>,
    saved: String,
    pub setup: Setup,
}

impl Memory {
    /// Loads the controls and the profile into `plugin`. A file that cannot be loaded whole leaves
    /// the defaults, and gives the second value, which says why and what became of the file.
    pub fn open(path: PathBuf, plugin: &Wrapper) -> (Self, Option<String>) {
        let name = path.display().to_string();
        let (path, setup, complaint) = match read(&path, plugin) {
            Ok(setup) => (Some(path), setup, None),
            Err(fault) => {
                let (cause, aside) = match fault {
                    Fault::Damaged(cause) => {
                        (format!("is damaged ({cause})"), set_aside(&path).ok())
                    }
                    Fault::Foreign(cause) => (cause, None),
                };
                let fate = aside.as_ref().map_or(
                    "It stays as it is, and nothing is saved".into(),
                    |aside| {
                        format!("It is kept as {}", aside.file_name().unwrap_or_default().display())
                    },
                );
                let complaint = format!("{name} {cause}, so these are the defaults. {fate}");
                (aside.and(Some(path)), Setup::default(), Some(complaint))
            }
        };
        (Self { path, saved: String::new(), setup }, complaint)
    }

    /// Writes only if something has changed since the last call.
    pub fn save(&mut self, plugin: &Wrapper) -> Result<(), String> {
        let Some(path) = &self.path else { return Ok(()) };
        let (format, setup) = (FORMAT.to_owned(), self.setup.clone());
        let contents = Contents { format, version: VERSION, setup, state: plugin.get_state() };
        let text =
            serde_json::to_string_pretty(&contents).map_err(|error| error.to_string())? + "\n";
        if text != self.saved {
            // A link into a folder of dotfiles stays a link.
            let path = &path.canonicalize().unwrap_or_else(|_| path.clone());
            let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
            folder.and_then(|()| write_whole(path, &text)).map_err(|error| {
                let (name, cause) = (path.display(), error.kind());
                format!("Cannot save {name}: {cause}. Name another file with --settings.")
            })?;
            self.saved = text;
        }
        Ok(())
    }
}

fn read(path: &Path, plugin: &Wrapper) -> Result<Setup, Fault> {
    let mut bytes = Vec::new();
    match fs::File::open(path).and_then(|file| file.take(LARGEST_BYTES).read_to_end(&mut bytes)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Setup::default()),
        Err(error) => return Err(Fault::Foreign(format!("cannot be read ({})", error.kind()))),
        Ok(_) => {}
    }
    let json = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
    let damaged = |error: serde_json::Error| Fault::Damaged(error.to_string());
    let newer = || Fault::Foreign("comes from a newer Kalmer".into());
    match serde_json::from_slice(json).map_err(damaged)? {
        Header { format, .. } if format != FORMAT => {
            return Err(Fault::Foreign("is not a settings file of kalmer-live".into()));
        }
        Header { version: 1..=VERSION, setup, .. } => {
            Setup::check_stored(&setup).map_err(|cause| Fault::Damaged(cause.to_string()))?;
        }
        Header { version: 0, .. } => return Err(Fault::Damaged("there is no version 0".into())),
        Header { .. } => return Err(newer()),
    }
    let Contents { setup, state, .. } = serde_json::from_slice(json).map_err(damaged)?;
    plugin.load(state).map_err(|refusal| match refusal {
        Refusal::Newer => newer(),
        Refusal::Damaged(part) => Fault::Damaged(format!("at \"{part}\"")),
        Refusal::OutOfRange(cause) => Fault::Damaged(cause.to_string()),
        Refusal::Profile(cause) => Fault::Damaged(format!("in its profile, {cause}")),
    })?;
    Ok(setup)
}

/// Renames the file to a name that is free, since it may hold a profile worth mending.
fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut names = (1..1000).map(|number| path.with_added_extension(format!("damaged-{number}")));
    let aside =
        names.find(|name| name.symlink_metadata().is_err()).ok_or(ErrorKind::AlreadyExists)?;
    fs::rename(path, &aside)?;
    Ok(aside)
}
