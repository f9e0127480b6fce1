//! The editor's part of the stored state.

use serde::{Deserialize, Serialize};

use super::sound::Sound;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workspace {
    /// Width and height in points, once the window has been resized.
    pub window_size: Option<[u16; 2]>,
    pub comparison: Comparison,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comparison {
    /// Whether the parameters hold B, rather than A.
    pub is_on_b: bool,
    /// The side that is not playing, once there is one.
    pub other: Option<Sound>,
}
