//! What is heard of other microphones, for displays.

/// What a denoiser hears of other microphones, and what it does about them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Microphones {
    /// What the sidechain and the track's other channels hold.
    pub others: Others,
    /// How far Bleed has lately lowered the track while another talker spoke.
    pub bleed_db: f32,
    /// Whether Link has found two microphones, and so cleans each channel by itself.
    pub are_unlinked: bool,
}

/// What the sidechain and the track's other channels hold. If they differ, the last here counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Others {
    /// There are none.
    #[default]
    Absent,
    /// Digital silence, which is also what hosts give a sidechain that is not connected.
    Silent,
    /// The track's own sound, as in stereo. Bleed leaves it alone.
    Itself,
    /// Another microphone.
    Microphone,
}
