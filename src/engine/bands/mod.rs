//! Stage 1: the input becomes complex bands. In the end, estimated bands become samples again.

mod history;
mod offset;

pub use history::History;

use super::grid::{BAND_DELAY_HOPS, Grid};
use crate::dsp::band_kalman::BandState;
use crate::dsp::complex::ComplexRow;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::{Simd, vectors};
use crate::dsp::state::clone_in_place;

/// One channel's finished hop, and the start of its next.
pub struct Joined {
    pub speech: Vec<f32>,
    /// The part of the speech that is the room's tail.
    pub tail: Vec<f32>,
}
clone_in_place!(Joined { speech, tail });

impl Joined {
    pub fn new(grid: Grid) -> Self {
        Self { speech: vec![0.0; 2 * grid.hop_samples], tail: vec![0.0; 2 * grid.hop_samples] }
    }
}

pub struct Bank {
    grid: Grid,
    bank: FilterBank,
    tail: ComplexRow,
}

impl Bank {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            bank: FilterBank::new(grid.hop_samples),
            tail: ComplexRow::zeros(grid.bands()),
        }
    }

    /// Splits the newest frame, and hands the smoother the one whose wait is over.
    pub fn split<S: Simd>(&mut self, simd: S, histories: &mut [History], bands: &mut [BandState]) {
        out_of_line!(simd, {
            for (history, bands) in histories.iter_mut().zip(bands) {
                let (samples, frame) = history.next_frame();
                self.bank.split(simd, samples, frame);
                if let Some((samples, frame)) = history.stale_frame() {
                    self.bank.split(simd, samples, frame);
                }
                bands.observed.clone_from(&history.frames[BAND_DELAY_HOPS - self.grid.wait_hops()]);
            }
        });
    }

    pub fn join<S: Simd>(&mut self, simd: S, voice: &[BandState], outputs: &mut [Joined]) {
        out_of_line!(simd, {
            for (voice, output) in voice.iter().zip(outputs) {
                self.bank.join(simd, voice.estimate(self.grid.lag_hops()), &mut output.speech);
            }
        });
    }

    /// The tail is the voice in its room, less the direct voice.
    pub fn join_tails<S: Simd>(
        &mut self,
        simd: S,
        voice: &[BandState],
        direct: &[BandState],
        outputs: &mut [Joined],
    ) {
        let lag_hops = self.grid.lag_hops();
        out_of_line!(simd, {
            for ((voice, direct), output) in voice.iter().zip(direct).zip(outputs) {
                let (voice, direct) = (voice.estimate(lag_hops), direct.estimate(lag_hops));
                for at in vectors::<S>(self.grid.bands()) {
                    self.tail.store(at, voice.load(simd, at) - direct.load(simd, at));
                }
                self.bank.join(simd, &self.tail, &mut output.tail);
            }
        });
    }
}
