//! Two talkers in a room, with a microphone each.

use std::ops::Range;

use super::signals::*;
use super::*;

/// Each talker speaks for a turn and a little of the other's.
const TURN_S: f32 = 2.0;
const OVERLAP_S: f32 = 0.6;

/// The direct sound, and reflections 18 dB under the talker that fall by 60 dB in 0.4 s.
pub fn through_room(voice: &[f32], delay_s: f32, gain: f32, seed: u64) -> Vec<f32> {
    let decay = |(at, value)| value * (-6.9 * at as f32 / samples(0.4) as f32).exp();
    let tail: Vec<f32> =
        hiss(samples(0.4), 100 + seed).into_iter().enumerate().map(decay).collect();
    let tail = scaled(&tail, 0.126 / dot(&tail, &tail).sqrt() as f32);
    let response = [silence(delay_s), vec![gain], silence(0.002), tail].concat();
    convolved(voice, &response)[..voice.len()].to_vec()
}

/// Each has the host's microphone and then the guest's.
pub struct Conversation {
    /// What a microphone would hold if its talker were alone.
    pub own: Vec<Vec<f32>>,
    pub tracks: Vec<Vec<f32>>,
}

impl Conversation {
    /// The guest's microphone has this much more gain.
    pub fn new(seconds: f32, guest_gain_db: f32) -> Self {
        Self::in_seats(seconds, guest_gain_db, 0)
    }

    /// From seat to seat, the talkers are 30 cm further apart, and all reflections differ.
    pub fn in_seats(seconds: f32, guest_gain_db: f32, seats: u64) -> Self {
        let guest: Vec<f32> = resampled(voice(), RATE_HZ, 40_000).into_iter().rev().collect();
        let dry = [(0, voice()), (1, &guest)].map(|(talker, voice)| {
            let share = |at: usize| {
                let into_s = at as f32 / RATE_HZ as f32 - talker as f32 * TURN_S;
                let into_s = if into_s < 0.0 { -1.0 } else { into_s % (2.0 * TURN_S) };
                (into_s.min(TURN_S + OVERLAP_S - into_s) / 0.01).clamp(0.0, 1.0)
            };
            let spoken = voice.iter().cycle().take(samples(seconds)).enumerate();
            spoken.map(|(at, sample)| sample * share(at)).collect::<Vec<_>>()
        });
        let gains = [1.0, 10_f32.powf(guest_gain_db / 20.0)];
        let track = |side: usize| {
            let delay_s = [0.003, 0.005][side] + 0.0009 * seats as f32;
            let other = through_room(&dry[1 - side], delay_s, 0.18, 2 * seats + side as u64);
            scaled(&sum(&dry[side], &other), gains[side])
        };
        let own = [0, 1].map(|side| scaled(&dry[side], gains[side])).to_vec();
        Self { own, tracks: vec![track(0), track(1)] }
    }
}

/// When only this talker speaks, in this round of turns.
pub fn alone(talker: usize, round: usize) -> Range<usize> {
    let start_s = (2 * round + talker) as f32 * TURN_S;
    span(start_s + OVERLAP_S, start_s + TURN_S)
}

/// When this talker cuts in on the other.
pub fn overlap(talker: usize, round: usize) -> Range<usize> {
    let start_s = (2 * round + talker) as f32 * TURN_S;
    span(start_s, start_s + OVERLAP_S)
}
