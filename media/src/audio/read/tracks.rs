//! Choosing among the audio tracks of a file.

use anyhow::{Result, ensure};

/// Fails if there is no track at `index`. An empty list stands for a file of one track.
pub fn check_track(descriptions: &[String], index: usize) -> Result<()> {
    ensure!(index == 0 || descriptions.len() > 1, "it has only one audio track; leave out --track");
    ensure!(
        index == 0 || index < descriptions.len(),
        "it has only {}; choose one of them with --track",
        list_tracks(descriptions)
    );
    Ok(())
}

/// Numbered as `--track` counts them.
pub fn list_tracks(descriptions: &[String]) -> String {
    let entries = (1..).zip(descriptions).map(|(number, text)| format!("{number}: {text}"));
    format!("{} audio tracks ({})", descriptions.len(), entries.collect::<Vec<_>>().join("; "))
}
