//! One channel's predicted tones as samples, and their subtraction.

use super::guard::{Comparer, Guard};
use super::spectrum::Framing;
use super::synthesis::half_sine;
use crate::dsp::lanes::Simd;
use crate::dsp::sum::sum_of;

/// A hop with less than this share of the prediction's power cannot hold the tones.
const LEAST_INPUT_SHARE: f32 = 0.1;
/// After an edit, a window takes over once it has risen this far, which is within 6 ms.
const TAKING_OVER: f32 = 0.08;

pub struct Prediction {
    frame: Vec<f32>,
    /// The falling half of the last window.
    next: Vec<f32>,
    sounding_frames: usize,
    gain: f32,
    guard: Guard,
}

impl Prediction {
    pub fn new(framing: Framing) -> Self {
        let frame = vec![0.0; framing.frame_samples()];
        Self {
            next: frame.clone(),
            frame,
            sounding_frames: 0,
            gain: 1.0,
            guard: Guard::new(framing),
        }
    }

    pub fn clear(&mut self) {
        self.sounding_frames = 0;
        self.guard.reset();
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding_frames > 0
    }

    /// Moves on by a frame that has no new window.
    pub fn fade_out(&mut self) {
        std::mem::swap(&mut self.frame, &mut self.next);
        self.sounding_frames = self.sounding_frames.saturating_sub(1);
    }

    /// Moves on by a frame. After an edit the last window is wrong, and gives way sooner.
    #[inline(always)]
    pub fn add(&mut self, window: &[f32], is_edit: bool) {
        if self.sounding_frames < 2 {
            self.next.fill(0.0);
        }
        if self.sounding_frames == 0 {
            self.gain = 1.0;
            self.guard.start_again();
        }
        let (rising, falling) = window.split_at(self.frame.len());
        let step = 0.5 / rising.len() as f32;
        let samples = self.frame.iter_mut().zip(self.next.iter().zip(rising));
        if is_edit {
            for ((sample, (old, new)), at) in samples.zip(0_i32..) {
                let rise = half_sine(step * at as f32).powi(2);
                *sample = old * (1.0 - rise / TAKING_OVER).max(0.0) + new / rise.max(TAKING_OVER);
            }
            self.guard.follow_edit();
        } else {
            samples.for_each(|(sample, (old, new))| *sample = old + new);
        }
        self.next.copy_from_slice(falling);
        self.sounding_frames = 2;
    }

    /// When a gate closes or the track ends, the tones stop before even the guard can know, so the
    /// prediction also fades in any hop too quiet to hold them.
    #[inline(always)]
    pub fn subtract_from<S: Simd>(
        &mut self,
        simd: S,
        comparer: &mut Comparer,
        hop: &mut [f32],
        hop_in_frame: usize,
    ) {
        let tones = &self.frame[hop_in_frame * hop.len()..][..hop.len()];
        self.guard.take_in(hop, tones);
        if hop_in_frame.is_multiple_of(2) {
            self.guard.compare(simd, comparer);
        }
        let energy = |samples: &[f32]| sum_of(samples, |sample| sample * sample);
        let (heard, least) = (energy(hop), LEAST_INPUT_SHARE * energy(tones));
        let room = heard / heard.max(least).max(f32::MIN_POSITIVE);
        let target = if self.guard.is_closed() { 0.0 } else { room };
        let start = if heard == 0.0 { 0.0 } else { self.gain };
        let slope = (target - start) / hop.len() as f32;
        for ((sample, tone), step) in hop.iter_mut().zip(tones).zip(1_i32..) {
            *sample -= tone * (start + slope * step as f32);
        }
        self.gain = target;
    }
}
