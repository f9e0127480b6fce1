//! Hum: finds steady tones, predicts them, and subtracts the prediction from the newest input.
//!
//! docs/hum.md explains the method. Powers are `f64` wherever they are multiplied, since the
//! input's level may be anything.

mod clock;
mod evidence;
mod partial;
mod search;
mod series;
mod sources;
mod spectrum;
mod synthesis;
mod tones;
mod trial;

use self::search::Search;
use self::sources::Sources;
use self::spectrum::{FRAME_HOPS, Framing, Spectrum, Transform};
use self::synthesis::{Prediction, Synthesiser};
pub use self::tones::Tones;
use super::grid::Grid;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;

/// Each channel has its own tones, whether or not the channels are linked.
pub struct Hum {
    framing: Framing,
    channels: Vec<Channel>,
    // The channels take turns with these.
    transform: Transform,
    synthesiser: Synthesiser,
}

struct Channel {
    /// The last frame, and as much of this one as has come.
    window: Vec<f32>,
    hop_in_frame: usize,
    spectrum: Spectrum,
    search: Search,
    sources: Sources,
    prediction: Prediction,
}

impl Hum {
    pub fn new(grid: Grid, channels: usize) -> Self {
        let framing = Framing::new(grid);
        let channel = |_| Channel {
            window: vec![0.0; framing.window_samples()],
            hop_in_frame: 0,
            spectrum: Spectrum::new(framing),
            search: Search::new(framing),
            sources: Sources::new(framing),
            prediction: Prediction::new(framing),
        };
        Self {
            framing,
            channels: (0..channels).map(channel).collect(),
            transform: Transform::new(framing),
            synthesiser: Synthesiser::new(framing),
        }
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.window.fill(0.0);
            channel.hop_in_frame = 0;
            channel.spectrum.clear();
            channel.search.reset();
            channel.sources.clear();
            channel.prediction.clear();
        }
    }

    /// Takes the tones out of a channel's newest hop. They are followed even when not `is_on`, so
    /// that the switch acts at once.
    pub fn subtract<S: Simd>(&mut self, simd: S, channel: usize, hop: &mut [f32], is_on: bool) {
        let Channel { window, hop_in_frame, spectrum, search, sources, prediction } =
            &mut self.channels[channel];
        let (frame_samples, offset) = (self.framing.frame_samples(), *hop_in_frame * hop.len());
        window[frame_samples + offset..][..hop.len()].copy_from_slice(hop);
        // A frame's work is spread over its hops, so that no block is dear.
        match *hop_in_frame {
            0 => out_of_line!(simd, {
                sources.follow(spectrum);
                if is_on {
                    sources.predict(&mut self.synthesiser);
                }
                self.synthesiser.finish_frame(simd, &mut self.transform.fft, prediction);
            }),
            2 => out_of_line!(simd, search.observe(simd, spectrum)),
            4 => out_of_line!(simd, sources.take_up(simd, search)),
            hop if hop == FRAME_HOPS - 1 => {
                out_of_line!(simd, self.transform.apply(simd, window, spectrum));
                window.copy_within(frame_samples.., 0);
            }
            _ => {}
        }
        out_of_line!(simd, prediction.subtract_from(hop, offset));
        *hop_in_frame = (*hop_in_frame + 1) % FRAME_HOPS;
    }

    /// The tones of the channel that has most.
    pub fn tones(&self) -> Tones {
        let each = self.channels.iter().rev().map(|channel| channel.sources.tones());
        each.max_by_key(Tones::count).unwrap_or_default()
    }
}
