//! The predicted tones as samples. Each is drawn into a spectrum, so that one inverse transform
//! serves any number, and overlapping Hann windows fade every change.

use std::array::from_fn;
use std::f32::consts::PI;

use rustfft::num_complex::Complex64;

use super::prediction::Prediction;
use super::spectrum::{Framing, LOBE_REACH_BINS};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::Simd;
use crate::dsp::real_fft::InverseRealFft;

const LOBE_BINS: usize = 2 * LOBE_REACH_BINS;
/// Keeps a tone off a bin's very centre, where the window's response is 0 over 0.
const LEAST_OFFSET_BINS: f32 = 1e-4;

pub struct Synthesiser {
    fft: InverseRealFft,
    spectrum: ComplexRow,
    is_blank: bool,
}

impl Synthesiser {
    pub fn new(framing: Framing) -> Self {
        Self {
            fft: InverseRealFft::new(framing.window_samples()),
            spectrum: ComplexRow::zeros(framing.frame_samples() + 1),
            is_blank: true,
        }
    }

    /// Adds a tone at `position` in bins, with its phase in the middle of the window.
    #[inline(always)]
    pub fn draw(&mut self, position: f64, phasor: Complex64) {
        let below = position as i32;
        let offset = (position - f64::from(below)) as f32;
        let offset = offset.clamp(LEAST_OFFSET_BINS, 1.0 - LEAST_OFFSET_BINS);
        // The Hann window's response is sin(πx) / (πx (1 - x²)). The sine's sign alternates from
        // bin to bin, and so does that of a window centred in its frame.
        let scale = half_sine(offset) / (4.0 * PI) * (2 * (below & 1) - 1) as f32;
        let lobe: [f32; LOBE_BINS] = from_fn(|index| {
            let x = (index as f32 - (LOBE_REACH_BINS - 1) as f32) - offset;
            scale / (x * (1.0 - x) * (1.0 + x))
        });
        let (ComplexRow { re, im }, first) =
            (&mut self.spectrum, below + 1 - LOBE_REACH_BINS as i32);
        let (tone_re, tone_im) = (phasor.re as f32, phasor.im as f32);
        if first > 0 {
            for (row, part) in [(re, tone_re), (im, tone_im)] {
                let bins = &mut row[first as usize..][..LOBE_BINS];
                bins.iter_mut().zip(lobe).for_each(|(bin, weight)| *bin += part * weight);
            }
        } else {
            // What falls below 0 Hz comes back as its conjugate.
            for (bin, weight) in (first..).zip(lobe) {
                re[bin.unsigned_abs() as usize] +=
                    tone_re * weight * if bin == 0 { 2.0 } else { 1.0 };
                im[bin.unsigned_abs() as usize] += tone_im * weight * bin.signum() as f32;
            }
        }
        self.is_blank = false;
    }

    /// Moves `prediction` on by a frame, and adds the window that was drawn.
    #[inline(always)]
    pub fn finish_frame<S: Simd>(&mut self, simd: S, prediction: &mut Prediction, is_edit: bool) {
        if self.is_blank {
            return prediction.fade_out();
        }
        prediction.add(self.fft.frame_of(simd, &self.spectrum), is_edit);
        self.spectrum.clear();
        self.is_blank = true;
    }
}

/// sin(πx) from 0 to 1, to 1 part in 1e4.
#[inline(always)]
pub fn half_sine(x: f32) -> f32 {
    let arch = x * (1.0 - x);
    arch * (PI + arch * (3.1484 + 1.141 * arch))
}
