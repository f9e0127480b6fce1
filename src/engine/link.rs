//! Whether two channels are one sound in stereo, which Link keeps together, or two microphones.

use super::grid::Grid;
use super::pairs::{Arrival, MOST_STEREO_DELAY_S, Observation, Pairs};

/// A stereo pair hears a voice at levels that differ by less than this, unless it does so at once.
const LEAST_DISPARITY_DB: f32 = 9.0;
/// Votes fade with this much speech.
const MEMORY_S: f32 = 1.5;
/// It takes this much speech, and this majority, to change the verdict.
const LEAST_SPEECH_S: f32 = 0.1;
const MAJORITY: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct LinkVerdict {
    pub has_two_microphones: bool,
    /// For keeping the verdict and for changing it. Louder moments have more say, so that a voice
    /// soon outvotes the noise before it.
    votes: [f32; 2],
    dissent_s: f32,
    period_s: f32,
}

impl LinkVerdict {
    pub fn new(grid: Grid) -> Self {
        let period_s = Pairs::period_s(grid);
        Self { has_two_microphones: false, votes: [0.0; 2], dissent_s: 0.0, period_s }
    }

    pub fn follow(&mut self, Observation { arrival, powers, disparity_db }: Observation) {
        let (says_two, certainty) = match arrival {
            Arrival::AtOnce => (false, 1.0),
            _ if disparity_db > LEAST_DISPARITY_DB => (true, 1.0),
            Arrival::First { by_s, .. } if by_s < MOST_STEREO_DELAY_S => (false, 1.0),
            // A very wide pair, or the talker whose own microphone has the lower gain.
            Arrival::First { .. } => (self.has_two_microphones, 0.5),
            Arrival::Unrelated => return,
        };
        let (dissents, kept) =
            (says_two != self.has_two_microphones, 1.0 - self.period_s / MEMORY_S);
        let power = powers[0].max(powers[1]);
        self.votes = self.votes.map(|votes| (votes * kept).max(f32::EPSILON * power));
        self.votes[usize::from(dissents)] += certainty * power;
        self.dissent_s = (self.dissent_s + if dissents { self.period_s } else { -self.period_s })
            .clamp(0.0, LEAST_SPEECH_S);
        if self.dissent_s == LEAST_SPEECH_S && self.votes[1] > MAJORITY * self.votes[0] {
            self.votes.swap(0, 1);
            (self.has_two_microphones, self.dissent_s) = (says_two, 0.0);
        }
    }
}
