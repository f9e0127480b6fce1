//! The 16-bit mono FLAC files of the evaluation sets.

use std::path::Path;

/// The clips in a folder of ../shared/data, in the order of their names.
pub fn clips(folder: &str) -> impl Iterator<Item = Vec<f32>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(folder);
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| {
        let mut file = claxon::FlacReader::open(path).unwrap();
        file.samples().map(|sample| sample.unwrap() as f32 / 32_768.0).collect()
    })
}
