//! The LADSPA plugin and its PipeWire microphone, which only Linux gets.

use std::env;
use std::path::Path;

use anyhow::{Context, Result};

use crate::files::{copy, remove, stage, swap_in};
use crate::{Build, PACKAGES, cargo, run};

const PLUGIN: &str = "kalmer_ladspa.so";
const PIPEWIRE_FILES: &str = "ladspa/pipewire";
const IS_WANTED: bool = cfg!(target_os = "linux");

pub fn bundle(build: &Build) -> Result<()> {
    if IS_WANTED {
        run(cargo().args(["build", "--release", "--lib"]).args(PACKAGES))?;
        let bundled = build.bundles().join(PLUGIN);
        remove(&bundled)?;
        copy(&build.target.join("release").join(format!("lib{PLUGIN}")), &bundled)?;
    }
    Ok(())
}

pub fn install(bundles: &Path) -> Result<()> {
    if IS_WANTED {
        let home = env::home_dir().context("cannot find your home folder")?;
        let installed = home.join(".ladspa").join(PLUGIN);
        stage(&bundles.join(PLUGIN), &installed)
            .and_then(|()| swap_in(&installed))
            .with_context(|| format!("cannot write {}", installed.display()))?;
        println!("Installed {}", installed.display());
        println!("  For OBS and calls, run `{PIPEWIRE_FILES}/kalmer-microphone install`.");
    }
    Ok(())
}

pub fn package(bundles: &Path, folder: &Path) -> Result<()> {
    if IS_WANTED {
        copy(&bundles.join(PLUGIN), &folder.join(PLUGIN))?;
        copy(Path::new(PIPEWIRE_FILES), folder)?;
    }
    Ok(())
}
