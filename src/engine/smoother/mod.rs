//! Stage 5: a Kalman smoother estimates the speech in each band, and another its direct sound.

use super::Settings;
use super::grid::Grid;
use super::speech::{HARMONIC_BANDS, Speech};
use crate::dsp::band_kalman::{BandKalman, BandState, Passes};
use crate::dsp::lanes::Simd;
use crate::dsp::state::clone_in_place;

#[derive(Clone, Copy)]
pub struct SmootherSettings {
    iterations: usize,
    robust_gain: bool,
}

impl From<&Settings> for SmootherSettings {
    fn from(&Settings { iterations, robust_gain, .. }: &Settings) -> Self {
        Self { iterations, robust_gain }
    }
}

/// The filters of one group of channels.
pub struct Smoother {
    voice: BandKalman,
    direct: BandKalman,
}
clone_in_place!(Smoother { voice, direct });

impl Smoother {
    pub fn new(grid: Grid) -> Self {
        let filter = || BandKalman::new(grid.bands(), HARMONIC_BANDS);
        Self { voice: filter(), direct: filter() }
    }

    /// Starts the direct voice's filter from where the other stands.
    pub fn start_dereverb(&mut self) {
        self.direct.clone_from(&self.voice);
    }

    /// `direct` is given while De-reverb is in use.
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        settings: SmootherSettings,
        speech: &Speech,
        voice: &mut [BandState],
        direct: Option<&mut [BandState]>,
    ) {
        let SmootherSettings { iterations, robust_gain: robust } = settings;
        let passes = Passes { order: speech.lpc_order, iterations, robust };
        self.voice.update(simd, &speech.voice, passes, voice);
        if let Some(direct) = direct {
            for (direct, voice) in direct.iter_mut().zip(voice) {
                direct.observed.clone_from(&voice.observed);
            }
            self.direct.update(simd, &speech.direct, passes, direct);
        }
    }
}
