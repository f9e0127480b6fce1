//! Remembers a peak over full scale for long enough to read of it.

use super::analyser::FRAME_S;

pub const WARNING_HOLD_S: f32 = 8.0;
/// Less would be shown as 0.0 dB.
const LEAST_DB: f32 = 0.05;

#[derive(Default)]
pub struct Overload {
    /// Before Output, so that turning that down answers the warning at once.
    peak_db: f32,
    left_s: f32,
}

impl Overload {
    /// Takes one frame's peak.
    pub fn push(&mut self, output_peak_db: f32, gain_db: f32) {
        self.left_s -= FRAME_S;
        let peak_db = output_peak_db - gain_db;
        if output_peak_db > LEAST_DB && (self.left_s <= 0.0 || peak_db >= self.peak_db) {
            *self = Self { peak_db, left_s: WARNING_HOLD_S };
        }
    }

    /// How far over full scale it would be with this Output.
    pub fn db(&self, gain_db: f32) -> Option<f32> {
        Some(self.peak_db + gain_db).filter(|&db| db > LEAST_DB && self.left_s > 0.0)
    }
}
