//! Every method behind one latency, with a cross-fade between them.

use std::ops::Range;

use super::fade::Fade;
use super::player::Player;
use super::{Method, QmfOptions};
use crate::dsp::companion::MAX_SPEECH_ORDER;
use crate::dsp::history::History;
use crate::engine::{CHANNEL_COUNTS, Sealed, check_block, check_format};
use crate::{Denoiser, Enhancer, Error, Microphones, NoiseProfile, Repairs, Settings, Tones};

/// The most that is processed at once.
const CHUNK_SAMPLES: usize = 256;

/// A denoiser that runs any [`Method`], and changes to another while it plays.
///
/// Its latency is the same for all: under 60 ms from 16 kHz up, and 77 ms at 8 kHz.
///
/// ```
/// use kalmer::{Denoiser, Lab, Method, QmfOptions};
///
/// let mut lab = Lab::new(48_000, 1, &Method::Wavelet.default_settings())?;
/// lab.set_method(Method::Wavelet, QmfOptions::default());
/// let mut voice = vec![0.0; 4_800];
/// lab.process_clip(&mut [&mut voice])?;
/// # Ok::<(), kalmer::Error>(())
/// ```
pub struct Lab {
    lanes: Lanes,
    playing: Playing,
    incoming: Option<Playing>,
    wanted: Choice,
    fade: Fade,
    /// An unheard or incoming method's copy of the block, one channel after another.
    spare: Vec<f32>,
    started: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Choice {
    method: Method,
    qmf: QmfOptions,
}

#[derive(Clone, Copy)]
struct Playing {
    choice: Choice,
    lane: Lane,
}

#[derive(Clone, Copy, PartialEq)]
enum Lane {
    Enhancer,
    Player(usize),
}

/// Everything that can run. It takes two players to fade between two of the papers' methods.
struct Lanes {
    enhancer: Enhancer,
    /// Brings the enhancer up to the players' latency.
    padding: Vec<History>,
    players: [Player; 2],
}

impl Lanes {
    /// Starts `choice` in a lane other than `busy`. The enhancer is always running.
    fn start(&mut self, choice: Choice, busy: Option<Lane>) -> Playing {
        if choice.method == Method::Subband {
            return Playing { choice, lane: Lane::Enhancer };
        }
        let index = usize::from(busy == Some(Lane::Player(0)));
        self.players[index].start(choice.method, choice.qmf);
        Playing { choice, lane: Lane::Player(index) }
    }

    fn process(&mut self, lane: Lane, block: &mut [&mut [f32]]) -> Result<(), Error> {
        if let Lane::Player(index) = lane {
            return self.players[index].process(block);
        }
        self.enhancer.process(block)?;
        let age = self.players[0].latency_samples() - self.enhancer.latency_samples();
        for (channel, padding) in block.iter_mut().zip(&mut self.padding) {
            channel.iter_mut().for_each(|sample| *sample = padding.delay(*sample, age));
        }
        Ok(())
    }
}

impl Lab {
    /// A lab that starts with [`Method::Subband`]. This allocates all that any method needs.
    ///
    /// # Errors
    /// If the rate is outside 8 to 384 kHz, or the number of channels outside 1 to 64.
    pub fn new(sample_rate_hz: u32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        check_format(sample_rate_hz, channels)?;
        let enhancer = Enhancer::new(sample_rate_hz, channels, settings)?;
        let settings = settings.clamped(MAX_SPEECH_ORDER);
        let players = [(); 2].map(|()| Player::new(sample_rate_hz, channels, &settings));
        let latency = players[0].latency_samples();
        let padding = vec![History::new(latency - enhancer.latency_samples()); channels];
        Ok(Self {
            lanes: Lanes { enhancer, padding, players },
            playing: Playing { choice: Choice::default(), lane: Lane::Enhancer },
            incoming: None,
            wanted: Choice::default(),
            fade: Fade::new(sample_rate_hz, latency),
            spare: vec![0.0; channels * CHUNK_SAMPLES],
            started: false,
        })
    }

    /// Changes the method, and is safe for an audio thread. `qmf` counts only for [`Method::Qmf`].
    ///
    /// Before the first sample, or with a [`reset`](Denoiser::reset) after it, the change is
    /// immediate. Otherwise the new method listens for 0.5 to 2.5 s and then fades in. The
    /// settings stay as they are: see [`Method::default_settings`].
    pub fn set_method(&mut self, method: Method, qmf: QmfOptions) {
        let qmf = if method == Method::Qmf { qmf } else { QmfOptions::default() };
        self.wanted = Choice { method, qmf };
        if !self.started && self.wanted != self.playing.choice {
            self.reset();
        }
    }

    /// Starts, redirects or drops a switch. One that can already be heard runs to its end.
    fn steer(&mut self) {
        let is_heard = self.incoming.is_some() && self.fade.is_heard();
        if !is_heard && self.wanted != self.incoming.unwrap_or(self.playing).choice {
            self.fade.restart();
            self.incoming = (self.wanted != self.playing.choice)
                .then(|| self.lanes.start(self.wanted, Some(self.playing.lane)));
        }
    }

    /// The enhancer needs a pause to learn the noise, so it hears the track even while unheard.
    fn keep_enhancer_listening(&mut self, block: &[&mut [f32]]) -> Result<(), Error> {
        if [Some(self.playing), self.incoming]
            .iter()
            .flatten()
            .any(|heard| heard.lane == Lane::Enhancer)
        {
            return Ok(());
        }
        self.lanes.process(Lane::Enhancer, &mut copied(block, &mut self.spare)[..block.len()])
    }

    /// Runs both methods on a block that ends within the switch, and mixes them.
    fn switch(&mut self, incoming: Playing, block: &mut [&mut [f32]]) -> Result<(), Error> {
        let spare = &mut copied(block, &mut self.spare)[..block.len()];
        self.lanes.process(self.playing.lane, block)?;
        self.lanes.process(incoming.lane, spare)?;
        self.fade.mix(block, spare);
        if self.fade.least_samples_left() == 0 {
            (self.playing, self.incoming) = (incoming, None);
        }
        Ok(())
    }
}

/// A copy of a chunk in `spare`, as [`views`] gives it.
fn copied<'a>(
    block: &[&mut [f32]],
    spare: &'a mut [f32],
) -> [&'a mut [f32]; *CHANNEL_COUNTS.end()] {
    let mut copy = views(spare.chunks_mut(CHUNK_SAMPLES), 0..block[0].len());
    copy.iter_mut().zip(block).for_each(|(copy, channel)| copy.copy_from_slice(channel));
    copy
}

/// `span` of each channel, followed by empty slices, without allocating.
fn views<'a>(
    mut channels: impl Iterator<Item = &'a mut [f32]>,
    span: Range<usize>,
) -> [&'a mut [f32]; *CHANNEL_COUNTS.end()] {
    std::array::from_fn(|_| channels.next().map_or(&mut [][..], |all| &mut all[span.clone()]))
}

impl Sealed for Lab {}

impl Denoiser for Lab {
    fn latency_samples(&self) -> usize {
        self.lanes.players[0].latency_samples()
    }

    fn set_settings(&mut self, settings: &Settings) {
        self.lanes.enhancer.set_settings(settings);
        let settings = settings.clamped(MAX_SPEECH_ORDER);
        self.lanes.players.iter_mut().for_each(|player| player.set_settings(&settings));
    }

    /// Only [`Method::Subband`] uses it.
    fn set_profile(&mut self, profile: Option<&NoiseProfile>) {
        self.lanes.enhancer.set_profile(profile);
    }

    fn process(&mut self, block: &mut [&mut [f32]]) -> Result<(), Error> {
        let channels = self.lanes.padding.len();
        let length = check_block(block, channels)?;
        let mut start = 0;
        while start < length {
            self.started = true;
            self.steer();
            let to_switch = self.incoming.map_or(usize::MAX, |_| self.fade.least_samples_left());
            let end = length.min(start + to_switch.min(CHUNK_SAMPLES));
            let mut part = views(block.iter_mut().map(|channel| &mut **channel), start..end);
            self.keep_enhancer_listening(&part[..channels])?;
            match self.incoming {
                Some(incoming) => self.switch(incoming, &mut part[..channels])?,
                None => self.lanes.process(self.playing.lane, &mut part[..channels])?,
            }
            start = end;
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.lanes.enhancer.reset();
        self.lanes.padding.iter_mut().for_each(History::clear);
        self.playing = self.lanes.start(self.wanted, None);
        self.incoming = None;
        self.started = false;
    }

    /// The papers' methods have no Hum.
    fn tones(&self) -> Tones {
        match self.playing.lane {
            Lane::Enhancer => self.lanes.enhancer.tones(),
            Lane::Player(_) => Tones::default(),
        }
    }

    /// The papers' methods have no repair.
    fn repairs(&self) -> Repairs {
        match self.playing.lane {
            Lane::Enhancer => self.lanes.enhancer.repairs(),
            Lane::Player(_) => Repairs::default(),
        }
    }

    /// The papers' methods have no Bleed, and their Link is a plain switch.
    fn microphones(&self) -> Microphones {
        let heard = self.lanes.enhancer.microphones();
        match self.playing.lane {
            Lane::Enhancer => heard,
            Lane::Player(_) => Microphones { others: heard.others, ..Microphones::default() },
        }
    }

    /// Of the papers' methods, only [`Method::Tracker`] has one.
    fn noise_density_db(&self, hz: f32) -> Option<f32> {
        match self.playing.lane {
            Lane::Enhancer => self.lanes.enhancer.noise_density_db(hz),
            Lane::Player(index) => self.lanes.players[index].noise_density_db(hz),
        }
    }

    /// Of the papers' methods, only [`Method::Wavelet`] has one.
    fn split_hz(&self) -> Option<f32> {
        match self.playing.lane {
            Lane::Enhancer => self.lanes.enhancer.split_hz(),
            Lane::Player(index) => self.lanes.players[index].split_hz(),
        }
    }
}
