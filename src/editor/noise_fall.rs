//! Measures how far the noise falls: between words, since under them the voice hides it.

use std::collections::VecDeque;

use super::analyser::FRAME_S;

/// A pause lies near the level of the quietest share of this much input.
const SEARCHED_S: f32 = 8.0;
const QUIET_SHARE: f32 = 0.1;
const NEAR_DB: f32 = 4.0;
/// A shorter one is a dip within the speech.
const SHORTEST_PAUSE_S: f32 = 0.13;
/// A frame that falls this far, and nearly as far as the reading, was noise however loud.
const SURELY_NOISE_DB: f32 = 8.0;
const NEARLY_DB: f32 = 3.0;
/// The reading is the upper quartile over this much noise, since the ends of words fall less.
const MEASURED_S: f32 = 0.8;

#[derive(Default)]
pub struct NoiseFall {
    inputs_db: VecDeque<f32>,
    quiet_s: f32,
    falls_db: VecDeque<f32>,
    pub db: Option<f32>,
}

impl NoiseFall {
    /// Takes the levels of one frame.
    pub fn push(&mut self, input_db: f32, output_db: f32) {
        keep_latest(&mut self.inputs_db, input_db, SEARCHED_S);
        let is_quiet = input_db < quantile(&self.inputs_db, QUIET_SHARE) + NEAR_DB;
        self.quiet_s = if is_quiet { self.quiet_s + FRAME_S } else { 0.0 };
        let fall_db = (input_db - output_db).max(0.0);
        let is_noise = fall_db > SURELY_NOISE_DB.max(self.db.unwrap_or(0.0) - NEARLY_DB);
        if self.quiet_s > SHORTEST_PAUSE_S || is_noise {
            keep_latest(&mut self.falls_db, fall_db, MEASURED_S);
            self.db = Some(quantile(&self.falls_db, 0.75));
        }
    }
}

fn keep_latest(frames: &mut VecDeque<f32>, newest: f32, span_s: f32) {
    frames.truncate((span_s / FRAME_S) as usize - 1);
    frames.push_front(newest);
}

fn quantile(values: &VecDeque<f32>, share: f32) -> f32 {
    let mut values: Vec<f32> = values.iter().copied().collect();
    let place = (share * values.len() as f32) as usize;
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}
