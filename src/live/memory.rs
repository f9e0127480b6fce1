//! The settings file of `kalmer-live`. docs/stored-formats.md describes it.

use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

use nice_plug::prelude::{GuiContextInner, PluginState};
use serde::{Deserialize, Serialize};

use super::setup::Setup;
use super::wrapper::Wrapper;
use crate::params::{Refusal, write_whole};

const FORMAT: &str = "kalmer-live-settings";
const VERSION: u32 = 1;
/// Twice the largest profile.
const LARGEST_BYTES: u64 = 16 << 20;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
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

/// Where each system keeps a user's settings.
pub fn usual_path() -> Option<PathBuf> {
    let from =
        |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = match env::consts::OS {
        "windows" => from("APPDATA")?,
        "macos" => env::home_dir()?.join("Library/Application Support"),
        _ => from("XDG_CONFIG_HOME").or_else(|| Some(env::home_dir()?.join(".config")))?,
    };
    Some(folder.join("kalmer").join("live.json"))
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
        Header { version: VERSION, .. } => {}
        Header { version: 0, .. } => return Err(Fault::Damaged("there is no version 0".into())),
        Header { .. } => return Err(newer()),
    }
    let Contents { setup, state, .. } = serde_json::from_slice(json).map_err(damaged)?;
    setup.check().map_err(Fault::Damaged)?;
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

#[cfg(test)]
mod tests {
    use super::super::setup::Backend;
    use super::*;
    use crate::params::{Edition, Parameters};
    use crate::{NoiseSource, Settings};

    const SETTINGS_V1: &str = include_str!("../../tests/fixtures/live-settings-v1.json");

    fn start(path: &Path) -> (Wrapper, Memory, Option<String>) {
        let plugin = Wrapper(Parameters::new(Edition::Live).0.into());
        let (memory, complaint) = Memory::open(path.to_owned(), &plugin);
        (plugin, memory, complaint)
    }

    #[test]
    fn version_1_opens_whole_and_is_remembered_in_a_new_folder() {
        let folder = tempfile::tempdir().unwrap();
        let (old, new) = (folder.path().join("old.json"), folder.path().join("kalmer/live.json"));
        fs::write(&old, format!("\u{FEFF}{}", SETTINGS_V1.replace('\n', "\r\n"))).unwrap();
        let ((plugin, first, complaint), (_, mut memory, on_first_run)) =
            (start(&old), start(&new));
        assert_eq!((complaint, on_first_run), (None, None));
        memory.setup = first.setup;
        memory.save(&plugin).unwrap();

        let (plugin, Memory { setup, .. }, _) = start(&new);
        let Settings { reduction_db, reverb_db, noise, hum, .. } = plugin.0.controls.settings();
        assert_eq!((reduction_db, reverb_db, noise, hum), (15.0, 7.5, NoiseSource::Profile, true));
        assert_eq!(plugin.0.profile.seconds(), Some(3.0));
        assert_eq!((setup.backend, setup.channels()), (Some(Backend::Alsa), 1));
        assert_eq!(
            (setup.input_device.unwrap(), setup.period_size),
            ("USB Audio".into(), Some(128))
        );
    }

    #[test]
    fn a_file_that_cannot_be_loaded_gives_the_defaults_and_is_never_lost() {
        let edited = |from, to| SETTINGS_V1.replacen(from, to, 1);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("live.json");
        let cases = [
            (String::new(), "is damaged", "live.json.damaged-1"),
            (SETTINGS_V1[..900].to_owned(), "is damaged", "live.json.damaged-2"),
            (edited("128", "0"), "period-size is 0", "live.json.damaged-3"),
            (
                edited("\"f32\": 15.0", "\"f32\": 99.0"),
                "\"reduction\" is 99, but must be from 0 to 40",
                "live.json.damaged-4",
            ),
            (
                edited("\"i32\": 4", "\"i32\": 0"),
                "\"lpc_order\" is 0, but must be from 1 to 8",
                "live.json.damaged-5",
            ),
            (
                edited("seconds\\\":3.0", "seconds\\\":-3.0"),
                "is -3, but must be from 0.001 to",
                "live.json.damaged-6",
            ),
            (edited("\"version\": 1", "\"version\": 2"), "newer Kalmer", "live.json"),
            (
                edited("\"state_version\": \"2", "\"state_version\": \"9"),
                "newer Kalmer",
                "live.json",
            ),
            (edited(FORMAT, "kalmer-noise-profile"), "not a settings file", "live.json"),
        ];
        for (text, cause, kept_as) in cases {
            fs::write(&path, &text).unwrap();
            let (plugin, mut memory, complaint) = start(&path);
            let complaint = complaint.expect(cause);
            assert!(complaint.contains(cause) && complaint.contains(kept_as), "{complaint}");
            assert_eq!(plugin.0.controls.settings(), Settings::default());
            assert_eq!((&memory.setup, plugin.0.profile.get()), (&Setup::default(), None));
            memory.save(&plugin).unwrap();
            assert_eq!(fs::read_to_string(folder.path().join(kept_as)).unwrap(), text);
        }
    }
}
