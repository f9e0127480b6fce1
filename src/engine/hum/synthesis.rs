//! The predicted tones as samples. Each is drawn into a spectrum, so that one inverse transform
//! serves any number, and overlapping Hann windows fade every change.

use std::array::from_fn;
use std::f32::consts::PI;

use rustfft::num_complex::Complex64;

use super::spectrum::{Framing, LOBE_REACH_BINS};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::Simd;
use crate::dsp::real_fft::RealFft;
use crate::dsp::sum::sum_of;

const LOBE_BINS: usize = 2 * LOBE_REACH_BINS;
/// Keeps a tone off a bin's very centre, where the window's response is 0 over 0.
const LEAST_OFFSET_BINS: f32 = 1e-4;
/// A hop with less than this share of the prediction's power cannot hold the tones.
const LEAST_INPUT_SHARE: f32 = 0.1;

pub struct Synthesiser {
    spectrum: ComplexRow,
    is_blank: bool,
}

impl Synthesiser {
    pub fn new(framing: Framing) -> Self {
        Self { spectrum: ComplexRow::zeros(framing.frame_samples() + 1), is_blank: true }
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
    pub fn finish_frame<S: Simd>(
        &mut self,
        simd: S,
        fft: &mut RealFft,
        prediction: &mut Prediction,
    ) {
        prediction.advance();
        if !self.is_blank {
            fft.add_inverse(simd, &mut self.spectrum, &mut prediction.samples);
            prediction.sounding_frames = 2;
            self.spectrum.clear();
            self.is_blank = true;
        }
    }
}

/// sin(πx) from 0 to 1, to 1 part in 1e4.
#[inline(always)]
fn half_sine(x: f32) -> f32 {
    let arch = x * (1.0 - x);
    arch * (PI + arch * (3.1484 + 1.141 * arch))
}

/// The tones of this frame, and what has been added up of the next.
pub struct Prediction {
    samples: Vec<f32>,
    sounding_frames: usize,
    gain: f32,
}

impl Prediction {
    pub fn new(framing: Framing) -> Self {
        Self { samples: vec![0.0; framing.window_samples()], sounding_frames: 0, gain: 1.0 }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
        (self.sounding_frames, self.gain) = (0, 1.0);
    }

    fn advance(&mut self) {
        if self.sounding_frames > 0 {
            let frame_samples = self.samples.len() / 2;
            self.samples.copy_within(frame_samples.., 0);
            self.samples[frame_samples..].fill(0.0);
            self.sounding_frames -= 1;
        }
    }

    /// `hop` lies `offset` samples into the frame. When a gate closes or the track ends, the tones
    /// stop before the filters can know, so the prediction fades in any hop too quiet to hold them.
    #[inline(always)]
    pub fn subtract_from(&mut self, hop: &mut [f32], offset: usize) {
        if self.sounding_frames == 0 {
            return;
        }
        let tones = &self.samples[offset..][..hop.len()];
        let energy = |samples: &[f32]| sum_of(samples, |sample| sample * sample);
        let (heard, least) = (energy(hop), LEAST_INPUT_SHARE * energy(tones));
        let target = heard / heard.max(least).max(f32::MIN_POSITIVE);
        let start = if heard == 0.0 { 0.0 } else { self.gain };
        let slope = (target - start) / hop.len() as f32;
        for ((sample, tone), step) in hop.iter_mut().zip(tones).zip(1_i32..) {
            *sample -= tone * (start + slope * step as f32);
        }
        self.gain = target;
    }
}
