//! Files of kinds that users have reported against other tools.

use std::fs;
use std::path::{Path, PathBuf};

use crate::folder::*;

fn with(name: &str) -> Folder {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let data = std::env::var_os("KALMER_DATA").map_or_else(beside_checkout, PathBuf::from);
    let folder = Folder::new();
    folder.write(name, &fs::read(data.join("reported").join(name)).unwrap());
    folder
}

#[test]
#[ignore = "needs the recordings and ffmpeg"]
fn each_has_its_true_length_and_a_warning_only_if_it_is_damaged() {
    for (name, frames, warning) in [
        ("crashed-silence.wav", 436_800..=436_800, "never finished"),
        ("tagged-end.flac", 96_000..=96_000, ""),
        ("cut-fragments.m4a", 322_560..=322_560, "cut short"),
        ("gap.webm", 359_904..=360_096, ""),
        ("jitter.mkv", 32_160..=32_160, ""),
    ] {
        let Sound { samples, warnings } = with(name).read(name).unwrap();
        assert!(frames.contains(&samples.len()), "{name}: {}", samples.len());
        assert_eq!(warnings.len(), usize::from(!warning.is_empty()), "{name}: {warnings:?}");
        assert!(warnings.concat().contains(warning), "{name}: {warnings:?}");
    }
}

#[test]
#[ignore = "needs the recordings and ffmpeg"]
fn a_rotation_is_kept_or_its_loss_is_told() {
    let folder = with("portrait.mp4");
    for output in ["out.mp4", "out.mov", "out.mkv", "out.ts", "out.flv"] {
        let is_told = folder.copy("portrait.mp4", output).unwrap().contains("rotation of 90");
        let picture = folder.probe(output, "-show_streams")["streams"][0].take();
        assert_eq!(is_told, picture["side_data_list"][0]["rotation"] != 90, "{output}");
    }
}
