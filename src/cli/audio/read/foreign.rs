//! The error for a file that is not for our decoders to read.

use std::fmt::Display;

/// Says why. Another decoder may well read the file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Foreign(String);

pub fn foreign(reason: impl Display) -> anyhow::Error {
    Foreign(reason.to_string()).into()
}

/// Which files to take on.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Only those that no other decoder would read better.
    Best,
    /// All that can be read rightly.
    All,
}

impl Scope {
    /// Passes up a file that can be read here, if there is a better decoder to leave it to.
    pub fn defer(self, reason: &str) -> anyhow::Result<()> {
        if self == Self::Best { Err(foreign(reason)) } else { Ok(()) }
    }
}
