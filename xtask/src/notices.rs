//! The third-party notices: every crate that a release links, with its licence texts.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::{cargo, output_of};

const INTRODUCTION: &str = "\
Kalmer's programs and bundles contain the crates below, unchanged. The source of each, which the
MPL-2.0 entitles you to, is at the address given. docs/neural.md credits the recordings that the
network was trained on.
";

pub fn text() -> Result<String> {
    let with_all = ["--locked", "--features", "standalone"];
    let tree = ["tree", "--package", "kalmer", "--edges", "normal,no-proc-macro", "--prefix=none"];
    let tree = output_of(cargo().args(tree).args(with_all))?;
    let linked: BTreeSet<_> =
        tree.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata = output_of(cargo().args(["metadata", "--format-version=1"]).args(with_all))?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut notices = INTRODUCTION.to_owned();
    let festvox = fs::read_to_string("assets/LICENSE-festvox-ru")?;
    let mut users_of_text = BTreeMap::from([(festvox, vec!["the festvox-ru recordings".into()])]);
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        if !linked.contains(&title) || package["source"].is_null() {
            continue;
        }
        write!(notices, "\n{title}\n  {}\n", field("license"))?;
        let authors = package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
        for line in authors.chain(package["repository"].as_str()) {
            writeln!(notices, "  {line}")?;
        }
        for text in licence_texts(&Path::new(field("manifest_path")).with_file_name("")) {
            users_of_text.entry(text).or_default().push(title.clone());
        }
    }
    for (text, users) in users_of_text {
        write!(notices, "\n{:=<100}\nFor {}:\n\n{text}", "", users.join(", "))?;
    }
    Ok(notices)
}

/// Those at the top of a crate, and those beside its fonts.
fn licence_texts(folder: &Path) -> Vec<String> {
    let files_in = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let at_top = files_in(folder).filter(|file| {
        let name = file.file_name().to_string_lossy().to_uppercase();
        ["LICEN", "COPY", "NOTICE", "UNLICENSE"].iter().any(|start| name.starts_with(start))
    });
    let of_fonts = files_in(&folder.join("fonts"))
        .filter(|file| file.file_name().to_string_lossy().ends_with(".txt"));
    at_top.chain(of_fonts).filter_map(|file| fs::read_to_string(file.path()).ok()).collect()
}
