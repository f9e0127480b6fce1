//! The microphones that are only listened to.

use std::ops::Range;

use crate::dsp::complex::ComplexRow;
use crate::dsp::filter_bank::FilterBank;
use crate::dsp::lanes::Simd;
use crate::dsp::windowed_fft::WindowedFft;
use crate::engine::grid::{Grid, WINDOW_HOPS};
use crate::engine::sample::usable;

pub struct Sidechain {
    /// Each channel's newest analysis window.
    windows: Vec<Vec<f32>>,
    hop_samples: usize,
    fft: WindowedFft,
    spectrum: ComplexRow,
}

impl Sidechain {
    pub fn new(grid: Grid, channels: usize) -> Self {
        Self {
            windows: vec![vec![0.0; grid.window_samples()]; channels],
            hop_samples: grid.hop_samples,
            fft: WindowedFft::new(grid.window_samples()),
            spectrum: ComplexRow::zeros(grid.bins()),
        }
    }

    pub fn channels(&self) -> usize {
        self.windows.len()
    }

    pub fn clear(&mut self) {
        self.windows.iter_mut().for_each(|window| window.fill(0.0));
    }

    pub fn take_in<'a>(&mut self, in_hop: Range<usize>, input: impl Iterator<Item = &'a [f32]>) {
        let newest = (WINDOW_HOPS - 1) * self.hop_samples;
        if in_hop.start == 0 {
            for window in &mut self.windows {
                window.copy_within(self.hop_samples.., 0);
                window[newest..].fill(0.0);
            }
        }
        for (window, input) in self.windows.iter_mut().zip(input) {
            let slots = &mut window[newest..][in_hop.clone()];
            slots.iter_mut().zip(input).for_each(|(slot, &sample)| *slot = usable(sample));
        }
    }

    #[inline(always)]
    pub fn split<S: Simd>(
        &self,
        simd: S,
        channel: usize,
        bank: &mut FilterBank,
        frame: &mut ComplexRow,
    ) {
        let window = &self.windows[channel];
        bank.split(simd, &window[window.len() - 2 * self.hop_samples..], frame);
    }

    #[inline(always)]
    pub fn spectrum<S: Simd>(&mut self, simd: S, channel: usize) -> &ComplexRow {
        let window = &self.windows[channel];
        if window.iter().all(|&sample| sample == 0.0) {
            self.spectrum.clear();
        } else {
            self.fft.transform(simd, window, &mut self.spectrum);
        }
        &self.spectrum
    }
}
