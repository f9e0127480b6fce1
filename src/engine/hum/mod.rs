//! Hum: finds steady tones, predicts them, and subtracts the prediction from the newest input.
//!
//! docs/hum.md explains the method. Powers are `f64` wherever they are multiplied, since the
//! input's level may be anything.

mod channel;
mod clock;
mod evidence;
mod guard;
mod known;
mod partial;
mod prediction;
mod rota;
mod search;
mod series;
mod sources;
mod spectrum;
mod splice;
mod survey;
mod synthesis;
mod tones;
mod trial;
mod youth;

use self::channel::{Channel, Tools};
use self::guard::Comparer;
use self::known::Known;
pub use self::known::RoomTones;
use self::prediction::Prediction;
pub use self::sources::{LONE_TONES, MAINS_HARMONICS};
use self::spectrum::Framing;
pub use self::survey::Survey;
use self::synthesis::Synthesiser;
pub use self::tones::Tones;
use super::grid::Grid;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;

/// Once Hum is switched off, its tones are followed for this long, so that it can be compared.
const LINGER_S: f32 = 10.0;

/// Each channel has its own tones, whether or not the channels are linked.
pub struct Hum {
    hop_s: f32,
    tracks: Vec<Track>,
    // The channels take turns with these.
    tools: Tools,
    synthesiser: Synthesiser,
    comparer: Comparer,
}

struct Track {
    channel: Channel,
    prediction: Prediction,
    /// For how much longer it listens if Hum is off.
    awake_s: f32,
}

impl Track {
    fn reset(&mut self) {
        self.channel.reset();
        self.prediction.clear();
        self.awake_s = 0.0;
    }
}

impl Hum {
    pub fn new(grid: Grid, channels: usize) -> Self {
        let framing = Framing::new(grid);
        let track = |_| Track {
            channel: Channel::new(framing),
            prediction: Prediction::new(framing),
            awake_s: 0.0,
        };
        Self {
            hop_s: grid.hop_s(),
            tracks: (0..channels).map(track).collect(),
            tools: Tools::new(framing),
            synthesiser: Synthesiser::new(framing),
            comparer: Comparer::new(framing),
        }
    }

    pub fn reset(&mut self) {
        self.tracks.iter_mut().for_each(Track::reset);
    }

    /// Says where to look first, and which tones need no trial.
    pub fn expect(&mut self, tones: Option<&RoomTones>) {
        self.tools.known = Known::new(tones);
    }

    /// Takes the tones out of a channel's newest hop.
    pub fn subtract<S: Simd>(&mut self, simd: S, channel: usize, hop: &mut [f32], is_on: bool) {
        let track = &mut self.tracks[channel];
        if !is_on && track.awake_s == 0.0 {
            return;
        }
        track.awake_s = if is_on { LINGER_S } else { track.awake_s - self.hop_s };
        if track.awake_s <= 0.0 {
            return track.reset();
        }
        let Track { channel, prediction, .. } = track;
        let hop_in_frame = channel.hop_in_frame;
        channel.listen(simd, &mut self.tools, hop, is_on);
        if hop_in_frame == 0 {
            out_of_line!(simd, {
                if is_on {
                    channel.sources.predict(&mut self.synthesiser);
                }
                self.synthesiser.finish_frame(simd, prediction, channel.sources.have_jumped());
            });
        }
        if prediction.is_sounding() {
            out_of_line!(
                simd,
                prediction.subtract_from(simd, &mut self.comparer, hop, hop_in_frame)
            );
        }
    }

    /// The tones of the channel that has most.
    pub fn tones(&self) -> Tones {
        let each = self.tracks.iter().rev().map(|track| track.channel.sources.tones());
        each.max_by_key(Tones::count).unwrap_or_default()
    }
}
