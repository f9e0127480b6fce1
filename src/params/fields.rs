//! The fields of the stored state beside its parameters. Each is a string of JSON.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::controls::TABLE;

/// Each version has brought controls, and nothing else.
pub const VERSION: u32 = TABLE[TABLE.len() - 1].since_version;
pub const VERSION_FIELD: &str = "state_version";
pub const PROFILE_FIELD: &str = "profile";
pub const WORKSPACE_FIELD: &str = "workspace";
/// Never stored. It carries the cause of a refusal from the check to the instance.
pub const REFUSAL_FIELD: &str = "refusal";

/// Why a state is not loaded.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("they come from a newer Kalmer. Update Kalmer before you save the project")]
    Newer,
    #[error(
        "their \"{0}\" is missing or damaged. Open a backup of the project, or set the controls again"
    )]
    Damaged(String),
    #[error("their {0}. Open a backup of the project, or set the controls again")]
    OutOfRange(#[from] OutOfRange),
    #[error("in their profile, {0}")]
    Profile(String),
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value}, but must be from {} to {}", range.start(), range.end())]
pub struct OutOfRange {
    name: String,
    value: f32,
    range: RangeInclusive<f32>,
}

impl OutOfRange {
    pub fn check(name: String, value: f32, range: RangeInclusive<f32>) -> Result<(), Self> {
        if range.contains(&value) { Ok(()) } else { Err(Self { name, value, range }) }
    }
}

pub fn parse<T: for<'de> Deserialize<'de>>(
    fields: &BTreeMap<String, String>,
    name: &str,
) -> Result<T, Refusal> {
    fields
        .get(name)
        .and_then(|text| serde_json::from_str(text).ok())
        .ok_or_else(|| Refusal::Damaged(name.into()))
}
