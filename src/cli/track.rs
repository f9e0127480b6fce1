//! The flag that chooses among a file's audio tracks.

use std::num::NonZero;

#[derive(Clone, Copy, clap::Args)]
pub struct TrackChoice {
    /// Which audio track of a file that has several, from 1 [default: 1]
    #[arg(long = "track", id = "track", value_name = "N", value_parser = track_number, allow_negative_numbers = true)]
    pub number: Option<NonZero<usize>>,
}

fn track_number(text: &str) -> Result<NonZero<usize>, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1 up")
}
