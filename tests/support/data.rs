//! Where the recordings are. docs/measurements.md says where each set comes from.

use std::path::{Path, PathBuf};

pub fn data_folder() -> PathBuf {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    std::env::var_os("KALMER_DATA").map_or_else(beside_checkout, PathBuf::from)
}
