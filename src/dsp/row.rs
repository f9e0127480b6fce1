//! A row of values, one per bin or band, that vector loops can run over without a remainder.

use std::iter::repeat_n;
use std::ops::{Deref, DerefMut, Range};

use super::lanes::{AlignedVec, Lanes, MAX_LANES, Simd, aligned, vectors};

/// How far a load may reach to either side of its vector.
const MARGIN: usize = 16;

/// Dereferences to its values. Around them lies padding, which loops treat like any other value.
pub struct Row {
    padded: AlignedVec<f32>,
    length: usize,
}

impl Clone for Row {
    fn clone(&self) -> Self {
        match self.padded[..] {
            [value] => Self::filled(self.length, value),
            _ => Self { padded: self.padded.clone(), length: self.length },
        }
    }

    /// Never allocates, so the rows must be of one length.
    #[inline(always)]
    fn clone_from(&mut self, source: &Self) {
        match source.padded[..] {
            [value] => self.fill(value),
            _ => self.padded.copy_from_slice(&source.padded),
        }
    }
}

impl Row {
    pub fn filled(length: usize, value: f32) -> Self {
        let padded = aligned(repeat_n(value, length.next_multiple_of(MAX_LANES) + 2 * MARGIN));
        Self { padded, length }
    }

    /// Takes no room, and is good only to be cloned, which gives a filled row. State starts so,
    /// since a fresh copy of it is kept for resets.
    pub fn template(length: usize, value: f32) -> Self {
        Self { padded: aligned([value]), length }
    }

    pub fn zeros(length: usize) -> Self {
        Self::filled(length, 0.0)
    }

    pub fn from_fn(length: usize, value_at: impl Fn(usize) -> f32) -> Self {
        let mut row = Self::zeros(length);
        row.iter_mut().enumerate().for_each(|(index, value)| *value = value_at(index));
        row
    }

    /// Sets the values and the padding.
    #[inline(always)]
    pub fn fill(&mut self, value: f32) {
        self.padded.fill(value);
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> Lanes<S> {
        Lanes::load(simd, &self.padded, MARGIN + at)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, values: Lanes<S>) {
        values.store(&mut self.padded, MARGIN + at);
    }

    /// Fills the padding with the row's reflection in its first and last value, as a real signal's
    /// spectrum continues past 0 Hz and the Nyquist frequency.
    #[inline(always)]
    pub fn mirror(&mut self) {
        let last = MARGIN + self.length - 1;
        let (before, after) = self.padded.split_at_mut(MARGIN);
        reverse_into(before, &after[1..=MARGIN]);
        let (before, after) = self.padded.split_at_mut(last + 1);
        reverse_into(after, &before[..last]);
    }

    /// The values with `reach` more on either side, from the padding.
    #[inline(always)]
    pub fn widened(&self, reach: usize) -> &[f32] {
        &self.padded[MARGIN - reach..MARGIN + self.length + reach]
    }

    /// The mean of each value and its `reach` neighbours on either side. Mirror the row first.
    #[inline(always)]
    pub fn local_mean<S: Simd>(&self, simd: S, at: usize, reach: usize) -> Lanes<S> {
        let span = &self.padded[MARGIN + at - reach..][..2 * reach + Lanes::<S>::COUNT];
        let mut sum = Lanes::load(simd, span, 2 * reach);
        for pair in 0..reach {
            sum = sum + (Lanes::load(simd, span, 2 * pair) + Lanes::load(simd, span, 2 * pair + 1));
        }
        sum * (1.0 / (2 * reach + 1) as f32)
    }

    /// The mean over a range whose length is a multiple of [`MAX_LANES`].
    #[inline(always)]
    pub fn mean_in<S: Simd>(&self, simd: S, range: Range<usize>) -> f32 {
        let mut total = Lanes::splat(simd, 0.0);
        for at in vectors::<S>(range.len()) {
            total = total + self.load(simd, range.start + at);
        }
        total.sum() / range.len() as f32
    }

    /// The largest value in a range that is at least [`MAX_LANES`] long.
    #[inline(always)]
    pub fn largest_in<S: Simd>(&self, simd: S, range: Range<usize>) -> f32 {
        let last = range.end - Lanes::<S>::COUNT;
        let mut largest = self.load(simd, last);
        for at in vectors::<S>(last - range.start) {
            largest = largest.max(self.load(simd, range.start + at));
        }
        largest.largest()
    }
}

#[inline(always)]
fn reverse_into(to: &mut [f32], from: &[f32]) {
    for (to, from) in to.iter_mut().zip(from.iter().rev()) {
        *to = *from;
    }
}

impl Deref for Row {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.padded[MARGIN..MARGIN + self.length]
    }
}

impl DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.padded[MARGIN..MARGIN + self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::on_every_width;

    #[test]
    fn means_and_largest_match_plain_loops() {
        fn check<S: Simd>(simd: S) {
            let mut row = Row::from_fn(45, |index| (index as f32 * 1.7).sin());
            row.mirror();
            let mut means = Row::zeros(45);
            for at in vectors::<S>(45) {
                means.store(at, row.local_mean(simd, at, 3));
            }
            for (index, mean) in (0_i32..).zip(means.iter()) {
                let reflected = |at: i32| row[(44 - (44 - at.abs()).abs()) as usize];
                let plain = (index - 3..=index + 3).map(reflected).sum::<f32>() / 7.0;
                assert!((mean - plain).abs() < 1e-6, "at {index}: {mean}, not {plain}");
            }
            for start in 0..20 {
                let plain = row[start..start + 19].iter().copied().fold(f32::MIN, f32::max);
                let mean = row[start..start + 16].iter().sum::<f32>() / 16.0;
                assert!((row.mean_in(simd, start..start + 16) - mean).abs() < 1e-6);
                assert_eq!(row.largest_in(simd, start..start + 19), plain);
            }
        }
        on_every_width!(check);
    }
}
