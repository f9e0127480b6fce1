//! The controls, shared by the library, the plugin and the command line.

use std::ops::RangeInclusive;

/// Where the noise estimate comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoiseSource {
    /// Follow steady noise while the voice plays. This costs least.
    Adaptive,
    /// Use the learned noise profile, or act as `Adaptive` while there is none.
    Profile,
    /// Let a small neural network tell the voice from any noise, such as hiss, typing, dishes and
    /// chatter.
    #[default]
    Neural,
}

/// Every control. Start from [`Settings::default`] and change fields.
///
/// A denoiser moves a value that is out of range to the nearest end, and takes the default for NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How far the noise falls. With this and De-reverb at 0, the output is the input.
    pub reduction_db: f32,
    /// How far the room's tail falls.
    pub reverb_db: f32,
    /// Whether steady tones are subtracted, under words too.
    pub hum: bool,
    /// How much counts as noise: the noise estimate is raised by this much.
    pub sensitivity_db: f32,
    /// How sharply each band follows the voice's harmonics.
    pub lpc_order: usize,
    /// Passes above the CMSE split. Each refits the model to the cleaned voice and digs deeper.
    pub iterations: usize,
    /// Moves the split. Below it the voice gets one gentle pass; a larger value lowers it.
    pub cmse_threshold_db: f32,
    /// Quieter pauses above the split, for slightly softer consonants.
    pub robust_gain: bool,
    /// Where the noise estimate comes from.
    pub noise: NoiseSource,
    /// Whether all channels get the same filter, which keeps a stereo image. Two channels that
    /// prove to be separate microphones get a filter each all the same.
    pub link: bool,
    /// Whether to output only what is taken out.
    pub removed: bool,
    /// Whether to output the input, delayed by the latency. The noise is still followed.
    pub bypass: bool,
    /// Whether flattened peaks are rebuilt. They may then lie over full scale.
    pub declip: bool,
    /// Whether mouth clicks, digital clicks and dropouts of up to 3 ms are mended.
    pub clicks: bool,
    /// How far the thump of a P or a B falls, at most.
    pub pops_db: f32,
    /// How far the talkers at other microphones fall. Those are the other channels and any
    /// [sidechain](crate::Enhancer::with_sidechain). With more than eight in all, it does nothing.
    pub bleed_db: f32,
    /// The gain of the output. Listen and Bypass leave it out.
    pub gain_db: f32,
}

impl Settings {
    /// The range of [`reduction_db`](Self::reduction_db).
    pub const REDUCTION_DB: RangeInclusive<f32> = 0.0..=40.0;
    /// The range of [`reverb_db`](Self::reverb_db).
    pub const REVERB_DB: RangeInclusive<f32> = 0.0..=24.0;
    /// The range of [`sensitivity_db`](Self::sensitivity_db).
    pub const SENSITIVITY_DB: RangeInclusive<f32> = -6.0..=6.0;
    /// The range of [`lpc_order`](Self::lpc_order) in the default engine.
    pub const LPC_ORDER: RangeInclusive<usize> = 1..=8;
    /// The range of [`iterations`](Self::iterations).
    pub const ITERATIONS: RangeInclusive<usize> = 1..=4;
    /// The range of [`cmse_threshold_db`](Self::cmse_threshold_db).
    pub const CMSE_THRESHOLD_DB: RangeInclusive<f32> = 0.5..=12.0;
    /// The range of [`pops_db`](Self::pops_db).
    pub const POPS_DB: RangeInclusive<f32> = 0.0..=24.0;
    /// The range of [`bleed_db`](Self::bleed_db).
    pub const BLEED_DB: RangeInclusive<f32> = 0.0..=24.0;
    /// The range of [`gain_db`](Self::gain_db).
    pub const GAIN_DB: RangeInclusive<f32> = -24.0..=24.0;
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            reduction_db: 18.0,
            reverb_db: 0.0,
            hum: true,
            sensitivity_db: 0.0,
            lpc_order: 2,
            iterations: 2,
            cmse_threshold_db: 2.0,
            robust_gain: true,
            noise: NoiseSource::default(),
            link: true,
            removed: false,
            bypass: false,
            declip: false,
            clicks: false,
            pops_db: 0.0,
            bleed_db: 0.0,
            gain_db: 0.0,
        }
    }
}
