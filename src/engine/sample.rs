//! Which samples count as sound. The rest become silence.

/// 200 dB over full scale: room for unscaled 32-bit integers, while powers still fit an `f32`.
const LOUDEST_SAMPLE: f32 = 1e10;
/// 260 dB under full scale. Powers of anything quieter are denormal, which is slow.
const QUIETEST_SAMPLE: f32 = 1e-13;

/// The sample as an estimator may see it: finite, with a square that is finite and not denormal.
#[inline]
pub fn usable(sample: f32) -> f32 {
    if (QUIETEST_SAMPLE..=LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 }
}

/// The sample as it may reach the output.
#[inline]
pub fn playable(sample: f32) -> f32 {
    if (f32::MIN_POSITIVE..=LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 }
}
