//! The 16-bit mono FLAC files of the evaluation sets.

#[path = "../support/data.rs"]
mod data;

/// The clips in a folder of the data, in the order of their names.
pub fn clips(folder: &str) -> impl Iterator<Item = Vec<f32>> {
    let folder = data::data_folder().join(folder);
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| {
        let mut file = claxon::FlacReader::open(path).unwrap();
        file.samples().map(|sample| sample.unwrap() as f32 / 32_768.0).collect()
    })
}
