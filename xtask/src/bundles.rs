//! Corrects what the framework's bundler leaves in target/bundled.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use nice_plug_xtask::CompilationTarget;

use crate::files::remove;

/// The bundler takes the command line for a plugin's application, and copies it under these names.
const STRAYS: [&str; 3] = ["Kalmer", "Kalmer.exe", "Kalmer.app"];

pub fn finish(folder: &Path, version: &str) -> Result<()> {
    for stray in STRAYS {
        remove(&folder.join(stray))?;
    }
    for format in ["vst3", "clap"] {
        let bundle = folder.join("Kalmer").with_extension(format);
        let path = bundle.join("Contents/Info.plist");
        if !path.is_file() {
            continue;
        }
        let mut list = fs::read_to_string(&path)?;
        set(&mut list, "CFBundleIdentifier", &format!("org.kalmer.kalmer.{format}"))?;
        set(&mut list, "CFBundleShortVersionString", version)?;
        set(&mut list, "CFBundleVersion", version)?;
        fs::write(path, list)?;
        // The signature covers that file, and Apple's processors run nothing with a broken one.
        nice_plug_xtask::maybe_codesign(&bundle, CompilationTarget::MacOSUniversal);
    }
    Ok(())
}

fn set(list: &mut String, key: &str, value: &str) -> Result<()> {
    let find = |from: usize, text: &str| Some(from + list[from..].find(text)?);
    let key_at = find(0, &format!("<key>{key}</key>"));
    let span = key_at.and_then(|at| Some(find(at, "<string>")?..find(at, "</string>")?));
    let span = span.with_context(|| format!("Info.plist has no {key}"))?;
    list.replace_range(span, &format!("<string>{value}"));
    Ok(())
}

#[cfg(test)]
mod tests {
    use nice_plug_xtask::{BundleType, maybe_create_macos_bundle_metadata as describe};

    use super::*;

    #[test]
    fn mac_bundles_get_our_identifier_and_version_and_strays_go() {
        let folder = tempfile::tempdir().unwrap();
        let (bundle, stray) = (folder.path().join("Kalmer.vst3"), folder.path().join("Kalmer.app"));
        for (home, kind) in [(&bundle, BundleType::Plugin), (&stray, BundleType::Binary)] {
            fs::create_dir_all(home.join("Contents")).unwrap();
            describe("kalmer", "Kalmer", home, CompilationTarget::MacOSUniversal, kind).unwrap();
        }
        finish(folder.path(), "0.7.3").unwrap();
        let list = fs::read_to_string(bundle.join("Contents/Info.plist")).unwrap();
        assert!(list.contains("<string>org.kalmer.kalmer.vst3</string>"), "{list}");
        assert_eq!(list.matches("<string>0.7.3</string>").count(), 2);
        assert!(!list.contains("nice-plug") && !list.contains("1.0.0") && !stray.exists());
    }
}
