//! A full binary tree of two-channel filter banks: a wavelet packet, or a QMF tree.
//!
//! It works in place on a frame whose length is a multiple of the band count. Between
//! [`Analysis`] and [`Synthesis`] the frame holds the bands' decimated samples one band after
//! another, in the tree's order: see [`position_of_band`].

use super::autoregression::{dot, shift_in};

const MAX_LEVELS: u32 = 4;
const MAX_NODES: usize = (1 << MAX_LEVELS) - 1;
const MAX_TAPS: usize = 26;

/// The filters of every node, and the depth.
pub struct Tree {
    lowpass: &'static [f64],
    highpass: Vec<f64>,
    scratch: Vec<f64>,
    pub levels: u32,
}

/// The latest input of each node.
#[derive(Clone, Copy)]
pub struct Analysis([[f64; MAX_TAPS]; MAX_NODES]);

/// The output that each node has begun to sum.
#[derive(Clone, Copy)]
pub struct Synthesis([[f64; MAX_TAPS]; MAX_NODES]);

impl Analysis {
    pub const NEW: Self = Self([[0.0; MAX_TAPS]; MAX_NODES]);
}

impl Synthesis {
    pub const NEW: Self = Self([[0.0; MAX_TAPS]; MAX_NODES]);
}

/// Where the tree puts the band that is `band`th from the lowest. Decimating a high-pass output
/// mirrors its spectrum, which makes the order a Gray code.
pub fn position_of_band(band: usize) -> usize {
    band ^ (band >> 1)
}

impl Tree {
    /// `lowpass` has an even length and unit energy. The other three filters follow from it.
    pub fn new(lowpass: &'static [f64], levels: u32, frame_samples: usize) -> Self {
        let signs = [1.0, -1.0].into_iter().cycle();
        let highpass = lowpass.iter().rev().zip(signs).map(|(tap, sign)| sign * tap).collect();
        Self { lowpass, highpass, scratch: vec![0.0; frame_samples], levels }
    }

    pub fn bands(&self) -> usize {
        1 << self.levels
    }

    /// The delay of analysis and synthesis together.
    pub fn delay_samples(&self) -> usize {
        (self.lowpass.len() - 2) * (self.bands() - 1)
    }

    pub fn analyse(&mut self, state: &mut Analysis, frame: &mut [f64]) {
        for level in 0..self.levels {
            self.scratch.copy_from_slice(frame);
            let length = frame.len() >> level;
            let nodes = self.scratch.chunks(length).zip(frame.chunks_mut(length));
            for ((input, output), past) in nodes.zip(&mut state.0[(1 << level) - 1..]) {
                let (lows, highs) = output.split_at_mut(length / 2);
                for ((pair, low), high) in input.chunks(2).zip(lows).zip(highs) {
                    pair.iter().for_each(|&sample| shift_in(past, sample));
                    (*low, *high) = (dot(self.lowpass, past), dot(&self.highpass, past));
                }
            }
        }
    }

    pub fn synthesise(&mut self, state: &mut Synthesis, frame: &mut [f64]) {
        for level in (0..self.levels).rev() {
            self.scratch.copy_from_slice(frame);
            let length = frame.len() >> level;
            let nodes = self.scratch.chunks(length).zip(frame.chunks_mut(length));
            for ((input, output), sums) in nodes.zip(&mut state.0[(1 << level) - 1..]) {
                let (lows, highs) = input.split_at(length / 2);
                for ((pair, low), high) in output.chunks_mut(2).zip(lows).zip(highs) {
                    let reversed = self.lowpass.iter().zip(&self.highpass).rev();
                    for (sum, (low_tap, high_tap)) in sums.iter_mut().zip(reversed) {
                        *sum += low * low_tap + high * high_tap;
                    }
                    pair.copy_from_slice(&sums[..2]);
                    sums.copy_within(2.., 0);
                    sums[MAX_TAPS - 2..].fill(0.0);
                }
            }
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::dsp::autoregression::Ar;
    use crate::dsp::companion::tests::autoregressive;

    /// The error of analysis and synthesis, frame by frame, against the delayed input.
    pub fn reconstruction_error_db(lowpass: &'static [f64], levels: u32) -> f64 {
        let input = autoregressive(&Ar::new(&[], 1.0), 4_800, 1);
        let mut tree = Tree::new(lowpass, levels, 48);
        let (mut analysis, mut synthesis, mut output) =
            (Analysis::NEW, Synthesis::NEW, input.clone());
        for frame in output.chunks_mut(48) {
            tree.analyse(&mut analysis, frame);
            tree.synthesise(&mut synthesis, frame);
        }
        output[tree.delay_samples()..].iter_mut().zip(&input).for_each(|(y, x)| *y -= x);
        10.0 * (dot(&output, &output) / dot(&input, &input)).log10()
    }
}
