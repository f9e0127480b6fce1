//! Copies the bundles to the user's standard plugin folders.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result};

use crate::files::{copy, remove};

/// Each bundle with its folder, as the VST3 and CLAP specifications give them. None needs an
/// administrator.
pub fn destinations() -> Result<[(&'static str, PathBuf); 2]> {
    let home = || env::home_dir().context("cannot find your home folder; copy the bundles by hand");
    let (parent, vst3, clap) = match env::consts::OS {
        "windows" => {
            let local = env::var_os("LOCALAPPDATA")
                .context("LOCALAPPDATA is not set; copy the bundles by hand")?;
            (Path::new(&local).join("Programs").join("Common"), "VST3", "CLAP")
        }
        "macos" => (home()?.join("Library/Audio/Plug-Ins"), "VST3", "CLAP"),
        _ => (home()?, ".vst3", ".clap"),
    };
    Ok([("Kalmer.vst3", parent.join(vst3)), ("Kalmer.clap", parent.join(clap))])
}

pub fn run(bundles: &Path) -> Result<()> {
    for (name, folder) in destinations()? {
        let installed = folder.join(name);
        replace(&bundles.join(name), &installed).with_context(|| {
            format!(
                "cannot write {}; close your DAW and check that the folder is yours",
                installed.display()
            )
        })?;
        println!("Installed {}", installed.display());
    }
    println!("Rescan the plugins in your DAW, and put Kalmer on a voice track.");
    Ok(())
}

/// Copies beside the old bundle and then swaps, since writing into a library that a running DAW
/// has loaded would crash the DAW.
fn replace(bundle: &Path, installed: &Path) -> io::Result<()> {
    let staged = installed.with_added_extension("new");
    remove(&staged)?;
    copy(bundle, &staged)?;
    remove(installed)?;
    fs::rename(staged, installed)
}
