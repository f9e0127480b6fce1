//! Saves a small file all at once.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

/// Through a temporary file, so that a full disk leaves what was there.
pub fn write_whole(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(contents.as_ref())?;
    file.persist(path)?;
    Ok(())
}
