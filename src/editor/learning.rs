//! Learns a profile from the audio that the feed brings.

use super::deck::Deck;
use super::status::{Message, Status};
use crate::params::Parameters;
use crate::params::feed::{Packet, StreamFormat};
use crate::{NoiseSource, ProfileLearner};

/// The silence that tells the learner not to join the two sides of a gap.
const GAP_S: f32 = 0.01;

/// From Learn to Stop.
#[derive(Default)]
pub struct Learning {
    section: Option<(StreamFormat, ProfileLearner)>,
}

impl Learning {
    pub fn seconds(&self) -> f32 {
        self.section.as_ref().map_or(0.0, |(_, learner)| learner.seconds())
    }

    pub fn push(&mut self, packet: &Packet, parameters: &Parameters, status: &mut Status) {
        let format = packet.format;
        if let Some((_, learner)) = self.section.take_if(|(started_as, _)| *started_as != format) {
            status.tell(keep(&learner, parameters).unwrap_or_else(|refusal| refusal));
        }
        if self.section.is_none() {
            self.section = ProfileLearner::new(format.sample_rate_hz, format.channels)
                .ok()
                .map(|learner| (format, learner));
        }
        if let Some((_, learner)) = &mut self.section {
            // The blocks have the learner's own format, so it takes them.
            if packet.follows_gap {
                let _ =
                    learner.push(&vec![
                        vec![0.0; (GAP_S * format.sample_rate_hz as f32) as usize];
                        format.channels
                    ]);
            }
            let _ = learner.push(&packet.input[..format.channels]);
        }
    }

    /// Returns what to tell the user, as an error if nothing was learned.
    pub fn finish(self, parameters: &Parameters) -> Result<Message, Message> {
        let silent = || {
            Message::warning(
                "Nothing was learned: no audio arrived. Play room tone while Learn is on.",
            )
        };
        keep(&self.section.ok_or_else(silent)?.1, parameters)
    }
}

/// Adds a finished section to the profile, unless it is refused.
fn keep(learner: &ProfileLearner, parameters: &Parameters) -> Result<Message, Message> {
    let mut profile = learner
        .profile()
        .map_err(|cause| Message::warning(format!("Nothing was learned: {cause}.")))?;
    if let Some(mut earlier) = parameters.profile.get() {
        earlier.add(&profile);
        profile = earlier;
    }
    let summary = format!(
        "The profile holds {:.1} s of noise at {:.0} dB.",
        profile.seconds(),
        profile.level_db()
    );
    parameters.change_profile(Some(profile));
    Ok(if learner.sounds_like_speech() {
        Message::warning(
            "That section sounds like speech, which makes a poor profile. Press Undo, and learn from a pause.",
        )
    } else {
        Message::notice(summary)
    })
}

/// Call when a profile has come. Returns what it is used for.
pub fn put_to_use(deck: &Deck) -> &'static str {
    let settings = deck.parameters.controls.settings();
    match settings.noise {
        NoiseSource::Neural if settings.hum => {
            "Neural stays on, and uses the profile to tell Hum where to look."
        }
        NoiseSource::Neural => "Neural stays on, and uses a profile only for Hum, which is off.",
        NoiseSource::Adaptive => {
            deck.parameters.controls.choose_noise(deck.setter, NoiseSource::Profile);
            "Profile now takes the place of Adaptive."
        }
        NoiseSource::Profile => "It is the noise that Profile takes out.",
    }
}
