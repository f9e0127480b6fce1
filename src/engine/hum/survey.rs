//! Finds the tones in room tone, for a profile. With no voice there, to be steady is enough.

use super::channel::{Channel, Tools};
use super::known::{LoneTone, Mains, RoomTones, level_db};
use super::sources::Sources;
use super::spectrum::Framing;
use super::trial::Trial;
use crate::engine::grid::Grid;
use crate::engine::sample::usable;

pub struct Survey {
    hop_samples: usize,
    tools: Tools,
    listeners: Vec<Listener>,
}

struct Listener {
    channel: Channel,
    hop: Vec<f32>,
    /// The most tones that have been steady at once, and the most that have passed their trial.
    steady: RoomTones,
    proven: RoomTones,
}

impl Survey {
    pub fn new(grid: Grid, channels: usize) -> Self {
        let framing = Framing::new(grid);
        let listener = |_| Listener {
            channel: Channel::new(framing),
            hop: Vec::new(),
            steady: RoomTones::default(),
            proven: RoomTones::default(),
        };
        Self {
            hop_samples: grid.hop_samples,
            tools: Tools::new(framing),
            listeners: (0..channels).map(listener).collect(),
        }
    }

    pub fn listen(&mut self, channel: usize, samples: &[f32]) {
        let Listener { channel, hop, steady, proven } = &mut self.listeners[channel];
        for &sample in samples {
            hop.push(usable(sample));
            if hop.len() < self.hop_samples {
                continue;
            }
            channel.listen(pulp::Scalar, &mut self.tools, hop, true);
            hop.clear();
            if channel.hop_in_frame == 1 {
                keep_most(steady, tones_of(&channel.sources, Trial::is_steady));
                keep_most(proven, tones_of(&channel.sources, Trial::is_passed));
            }
        }
    }

    /// Of all the channels together.
    pub fn tones(&self, has_voice: bool) -> RoomTones {
        let mut all = RoomTones::default();
        for Listener { steady, proven, .. } in &self.listeners {
            all.add(if has_voice { proven } else { steady });
        }
        all
    }
}

fn keep_most(most: &mut RoomTones, found: RoomTones) {
    if found.count() >= most.count() {
        *most = found;
    }
}

fn tones_of(sources: &Sources, counts: fn(&Trial) -> bool) -> RoomTones {
    let mains = sources
        .likely_mains()
        .filter(|mains| counts(&mains.trial) || mains.is_no_voice())
        .map(|mains| Mains {
            hz: mains.hz() as f32,
            harmonics_db: mains.plain_powers().map(level_db).collect(),
        });
    let mains = mains.max_by_key(Mains::count).filter(|mains| mains.count() > 0);
    let lone = sources
        .lone()
        .iter()
        .filter(|tone| counts(&tone.trial))
        .map(|tone| LoneTone { hz: tone.hz() as f32, level_db: level_db(tone.first().power()) });
    let lone = lone.filter(|tone| mains.as_ref().is_none_or(|mains| !mains.holds(tone))).collect();
    RoomTones { mains, lone }
}
