//! `cargo xtask`: builds, tries, tests, installs and packages Kalmer.

mod bundles;
mod demo;
mod files;
mod install;
mod ladspa;
mod notices;
mod package;

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  demo                     Build the bundles and clean a noisy recording in a real host
  install                  Build the bundles and copy them to your plugin folders
  package [--universal]    Make the archive of a release, in target/dist; --universal is for macOS
  test [ARGUMENTS]         Build the bundles and run the tests; arguments go to the test runner
  bundle kalmer --release  Only build the bundles, into target/bundled";

/// Named together, the two share one build of the engine: see ladspa/build.rs.
const PACKAGES: [&str; 2] = ["--package=kalmer", "--package=kalmer-ladspa"];

fn main() -> Result<()> {
    std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))?;
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["demo"] => demo::run(&Build::make()?),
        ["install"] => install::run(&Build::make()?.bundles()),
        ["package"] => package::make(false),
        ["package", "--universal"] => package::make(true),
        ["test", runner_arguments @ ..] => {
            Build::make()?;
            let test = ["test", "--release", "--no-fail-fast"];
            let packages = PACKAGES.into_iter().chain(["--package=kalmer-media"]);
            run(cargo().args(test).args(packages).arg("--").args(runner_arguments))
        }
        ["bundle" | "bundle-universal", ..] => {
            nice_plug_xtask::main()?;
            Build::locate()?.finish_bundles()
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a command\n\n{USAGE}", arguments.join(" ")),
    }
}

/// A release build.
struct Build {
    target: PathBuf,
    version: String,
}

impl Build {
    fn locate() -> Result<Self> {
        let metadata = output_of(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
        let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
        let mut packages = metadata["packages"].as_array().into_iter().flatten();
        let kalmer = packages.find(|package| package["name"] == "kalmer");
        let version = kalmer.and_then(|kalmer| kalmer["version"].as_str());
        let target = metadata["target_directory"].as_str();
        let (target, version) = target.zip(version).context("cargo does not describe Kalmer")?;
        Ok(Self { target: target.into(), version: version.into() })
    }

    /// Brings the program and the bundles up to date.
    fn make() -> Result<Self> {
        let build = Self::locate()?;
        run(cargo().args(["build", "--release"]))?;
        build.bundle(false)?;
        Ok(build)
    }

    fn bundle(&self, universal: bool) -> Result<()> {
        nice_plug_xtask::bundle(&self.target, "kalmer", &["--release".to_owned()], universal)?;
        ladspa::bundle(self)?;
        self.finish_bundles()
    }

    fn finish_bundles(&self) -> Result<()> {
        bundles::finish(&self.bundles(), &self.version)
    }

    fn bundles(&self) -> PathBuf {
        self.target.join("bundled")
    }

    fn program(&self) -> PathBuf {
        self.target.join("release").join(format!("kalmer{EXE_SUFFIX}"))
    }
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}
