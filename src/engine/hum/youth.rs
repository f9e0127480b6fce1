//! How a new tone's first windows are weighed.
//!
//! It has no amplitude yet to measure errors from. So a window counts as clear as far as it agrees
//! with those before it, or with a profile's level, and the quietest count most.

use rustfft::num_complex::Complex64;

const LASTS_S: f64 = 1.0;
/// The variance is these shares of the last two steps' powers, of the window's own power, and of
/// the square of what its size exceeds the floor by.
const STEP_SHARE: f64 = 0.35;
const POWER_SHARE: f64 = 0.03;
const EXCESS_SHARE: f64 = 2.0;
const FLOOR_MARGIN: f64 = 1.2;
/// With a profile, it is at most these shares of the tone's power there, of the square of the
/// difference in size, and of the last step's power.
const EXPECTED_SHARE: f64 = 0.15;
const MISS_SHARE: f64 = 4.0;
const EXPECTED_STEP_SHARE: f64 = 0.4;
/// A tone may have this many times the power that a profile gives it.
pub const EXPECTED_MARGIN: f64 = 4.0;

#[derive(Clone, Copy, Default)]
pub struct Youth {
    windows: u32,
    last: Complex64,
    last_step: f64,
    /// The least power of two windows in a row. The tone is no louder, and a voice that lingers on
    /// its frequency mostly is.
    floor: f64,
}

impl Youth {
    pub fn is_over(&self, frame_s: f64) -> bool {
        f64::from(self.windows) * frame_s > LASTS_S
    }

    /// The variance of a measurement, if that can be told yet. `error` is its distance from the
    /// amplitude so far, and `expected` the tone's size in a profile, or 0; both are squared.
    #[inline(always)]
    pub fn weigh(&mut self, measured: Complex64, error: f64, expected: f64) -> Option<f64> {
        let Self { windows, last, last_step, floor } = *self;
        let (power, step) = (measured.norm_sqr(), (measured - last).norm_sqr());
        let pair = power.max(last.norm_sqr());
        let floor = if windows < 2 { pair } else { floor.min(pair) };
        *self = Self { windows: windows + 1, last: measured, last_step: step, floor };

        let steps = if windows < 2 { 2.0 * step } else { step + last_step };
        let excess = (power.sqrt() - FLOOR_MARGIN * floor.sqrt()).max(0.0);
        let noise = STEP_SHARE * steps + POWER_SHARE * power + EXCESS_SHARE * excess * excess;
        if expected == 0.0 {
            return (windows >= 2).then_some(noise);
        }
        let step = if windows == 0 { 0.0 } else { step.min(error) };
        let miss = (power.sqrt() - expected.sqrt()).powi(2);
        let by_profile = EXPECTED_SHARE * expected + MISS_SHARE * miss + EXPECTED_STEP_SHARE * step;
        Some(noise.min(by_profile) * (power / (EXPECTED_MARGIN * expected)).max(1.0).powi(2))
    }
}
