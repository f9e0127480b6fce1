//! The error for a file that is not for our decoders to read.

use std::fmt::Display;

/// Says why. Another decoder may well read the file.
#[derive(Debug, thiserror::Error)]
pub enum Foreign {
    #[error("its sample rate or channels change part of the way through")]
    FormatChanges,
    #[error("{0}")]
    Other(String),
}

pub fn foreign(reason: impl Display) -> anyhow::Error {
    Foreign::Other(reason.to_string()).into()
}

/// Which files to take on.
#[derive(Clone, Copy)]
pub enum Scope {
    /// Only the kinds that are written here too, which open without a look through the file.
    Plain,
    /// Only those that another decoder would not read better. The function says if there is one.
    Best(fn() -> bool),
    /// All that can be read rightly.
    All,
}

impl Scope {
    /// Passes up a file that can be read here, if there is a better decoder to leave it to.
    pub fn defer(self, reason: &str) -> anyhow::Result<()> {
        match self {
            Self::Best(has_other_decoder) if has_other_decoder() => Err(foreign(reason)),
            Self::Plain => Err(foreign(reason)),
            _ => Ok(()),
        }
    }
}
