//! Copies the bundles to the standard plugin folders.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, io};

use anyhow::{Context, Result};

use crate::files::{remove, stage, swap_in};

/// A bundle's folders, as the VST3 and CLAP specifications give them.
pub struct Destination {
    name: &'static str,
    /// On Windows, the one that every DAW scans. It may need an administrator.
    shared: Option<PathBuf>,
    own: PathBuf,
}

impl Destination {
    pub fn first_choice(&self) -> &Path {
        self.shared.as_ref().unwrap_or(&self.own)
    }
}

pub fn destinations() -> Result<[Destination; 2]> {
    let home = || env::home_dir().context("cannot find your home folder; copy the bundles by hand");
    let (shared, own, vst3, clap) = match env::consts::OS {
        "windows" => {
            let local = env::var_os("LOCALAPPDATA")
                .context("LOCALAPPDATA is not set; copy the bundles by hand")?;
            let shared = env::var_os("CommonProgramFiles").map(PathBuf::from);
            (shared, Path::new(&local).join("Programs").join("Common"), "VST3", "CLAP")
        }
        "macos" => (None, home()?.join("Library/Audio/Plug-Ins"), "VST3", "CLAP"),
        _ => (None, home()?, ".vst3", ".clap"),
    };
    Ok([("Kalmer.vst3", vst3), ("Kalmer.clap", clap)].map(|(name, folder)| Destination {
        name,
        shared: shared.as_ref().map(|shared| shared.join(folder)),
        own: own.join(folder),
    }))
}

pub fn run(bundles: &Path) -> Result<()> {
    for destination in destinations()? {
        println!("{}", install(bundles, &destination, stage)?);
    }
    crate::ladspa::install(bundles)?;
    println!("Rescan the plugins in your DAW, and put Kalmer on a voice track.");
    Ok(())
}

/// Returns what to tell the user.
fn install(
    bundles: &Path,
    Destination { name, shared, own }: &Destination,
    stage: impl Fn(&Path, &Path) -> io::Result<()>,
) -> Result<String> {
    let (bundle, in_own) = (bundles.join(name), own.join(name));
    let mut advice = String::new();
    if let Some(folder) = shared {
        let in_shared = folder.join(name);
        match stage(&bundle, &in_shared) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                advice = format!(
                    "\n  Some DAWs scan only {}, which needs an administrator. If yours does not \
                     find this Kalmer, add {} to its plugin folders, or install again from a \
                     terminal that was run as administrator.",
                    folder.display(),
                    own.display()
                );
            }
            staging => {
                staging.and_then(|()| swap_in(&in_shared)).with_context(|| refusal(&in_shared))?;
                // An earlier Kalmer there would be found first.
                remove(&in_own).with_context(|| refusal(&in_own))?;
                return Ok(format!("Installed {}", in_shared.display()));
            }
        }
    }
    stage(&bundle, &in_own).and_then(|()| swap_in(&in_own)).with_context(|| refusal(&in_own))?;
    Ok(format!("Installed {}{advice}", in_own.display()))
}

fn refusal(path: &Path) -> String {
    format!("cannot write {}; close your DAW and check that the folder is yours", path.display())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_shared_folder_is_used_where_permitted_and_otherwise_the_user_is_told_what_to_do() {
        let root = tempfile::tempdir().unwrap();
        let (name, [shared, own]) =
            ("Kalmer.clap", ["shared", "own"].map(|end| root.path().join(end)));
        fs::write(root.path().join(name), "new").unwrap();
        let destination = Destination { name, shared: Some(shared.clone()), own: own.clone() };
        let found = || [&shared, &own].map(|folder| folder.join(name).exists());

        let as_user = |bundle: &Path, installed: &Path| {
            if installed.starts_with(&shared) {
                return Err(ErrorKind::PermissionDenied.into());
            }
            stage(bundle, installed)
        };
        assert!(install(root.path(), &destination, as_user).unwrap().contains("as administrator"));
        assert_eq!(found(), [false, true]);
        assert!(!install(root.path(), &destination, stage).unwrap().contains("administrator"));
        assert_eq!(found(), [true, false]);
    }
}
