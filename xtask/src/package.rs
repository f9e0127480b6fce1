//! Makes the archive of a release.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::files::{copy, remove};
use crate::{Build, cargo, ladspa, notices, output_of, run};

const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];
const DOCUMENTS: [&str; 5] =
    ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "assets/README.md"];
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "kalmer.bash"),
    ("zsh", "_kalmer"),
    ("fish", "kalmer.fish"),
    ("powershell", "kalmer.ps1"),
];

/// `universal` builds for both kinds of Mac.
pub fn make(universal: bool) -> Result<()> {
    let build = Build::locate()?;
    let name =
        format!("kalmer-{}-{OS}-{}", build.version, if universal { "universal" } else { ARCH });
    let folder = build.target.join("dist").join(&name);
    remove(&folder)?;
    fs::create_dir_all(folder.join("completions"))?;

    // The bundles come first: with `standalone` they would need the system's audio libraries.
    let program = add_program(&build, "kalmer", &[], universal, &folder)?;
    build.bundle(universal)?;
    for bundle in ["Kalmer.vst3", "Kalmer.clap"] {
        copy(&build.bundles().join(bundle), &folder.join(bundle))?;
    }
    ladspa::package(&build.bundles(), &folder)?;
    let live = ["--features", "standalone", "--bin", "kalmer-live"];
    add_program(&build, "kalmer-live", &live, universal, &folder).context(
        "cannot build kalmer-live; on Linux it needs pkg-config, libasound2-dev and libjack-jackd2-dev",
    )?;

    for (shell, file) in COMPLETIONS {
        let script = output_of(Command::new(&program).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    for document in DOCUMENTS {
        copy(Path::new(document), &folder.join(document))?;
    }
    fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::text()?)?;

    let path = folder.with_added_extension("zip");
    let mut archive = ZipWriter::new(File::create(&path)?);
    add_to_archive(&mut archive, &folder, &name)?;
    archive.finish()?;
    println!("Packaged {}", path.display());
    Ok(())
}

fn add_program(
    build: &Build,
    name: &str,
    flags: &[&str],
    universal: bool,
    folder: &Path,
) -> Result<PathBuf> {
    let file = format!("{name}{EXE_SUFFIX}");
    let (mut command, added) = (cargo(), folder.join(&file));
    command.args(["build", "--release", "--locked"]).args(flags);
    if universal {
        run(command.args(MAC_TARGETS.map(|target| format!("--target={target}"))))?;
        let halves =
            MAC_TARGETS.map(|target| build.target.join(target).join("release").join(&file));
        run(Command::new("lipo").args(halves).args(["-create", "-output"]).arg(&added))?;
    } else {
        run(&mut command)?;
        fs::copy(build.target.join("release").join(&file), &added)?;
    }
    Ok(added)
}

fn add_to_archive(archive: &mut ZipWriter<File>, path: &Path, name: &str) -> Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            add_to_archive(
                archive,
                &entry.path(),
                &format!("{name}/{}", entry.file_name().display()),
            )?;
        }
        return Ok(());
    }
    let options = SimpleFileOptions::default();
    #[cfg(unix)]
    let options = options.unix_permissions(std::os::unix::fs::MetadataExt::mode(&path.metadata()?));
    archive.start_file(name, options)?;
    io::copy(&mut File::open(path)?, archive)?;
    Ok(())
}
