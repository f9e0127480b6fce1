//! The minimum of every value of a row over a sliding window.

use super::lanes::{Lanes, Simd, vectors};
use super::row::Row;
use super::state::clone_in_place;

/// Stands for "nothing seen yet", and may be multiplied by a bias without overflow.
const UNSEEN: f32 = 1e35;

/// The window is a number of whole blocks and the block being filled, so its length varies by one
/// block. It moves only on [`tick`](Self::tick): a caller can stop its clock and keep observing.
pub struct RunningMinimum {
    blocks: Vec<Row>,
    of_blocks: Row,
    current: Row,
    ticks_per_block: usize,
    ticks: usize,
    oldest: usize,
    is_full: bool,
}
clone_in_place!(RunningMinimum {
    blocks,
    of_blocks,
    current,
    ticks_per_block,
    ticks,
    oldest,
    is_full
});

impl RunningMinimum {
    /// A [`Row::template`].
    pub fn new(length: usize, blocks: usize, ticks_per_block: usize) -> Self {
        let unseen = || Row::template(length, UNSEEN);
        Self {
            blocks: (0..blocks).map(|_| unseen()).collect(),
            of_blocks: unseen(),
            current: unseen(),
            ticks_per_block,
            ticks: 0,
            oldest: 0,
            is_full: false,
        }
    }

    pub fn clear(&mut self) {
        let rows = self.blocks.iter_mut().chain([&mut self.of_blocks, &mut self.current]);
        rows.for_each(|row| row.fill(UNSEEN));
        (self.ticks, self.oldest, self.is_full) = (0, 0, false);
    }

    /// Whether all of the window's whole blocks have passed.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Takes in the vector at `at`, and returns its minimum over the window.
    #[inline(always)]
    pub fn observe<S: Simd>(&mut self, simd: S, at: usize, values: Lanes<S>) -> Lanes<S> {
        let current = self.current.load(simd, at).min(values);
        self.current.store(at, current);
        current.min(self.of_blocks.load(simd, at))
    }

    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S) {
        self.ticks += 1;
        if self.ticks < self.ticks_per_block {
            return;
        }
        self.ticks = 0;
        std::mem::swap(&mut self.blocks[self.oldest], &mut self.current);
        self.current.fill(UNSEEN);
        self.oldest = (self.oldest + 1) % self.blocks.len();
        self.is_full |= self.oldest == 0;
        for at in vectors::<S>(self.current.len()) {
            let mut least = Lanes::splat(simd, UNSEEN);
            for block in &self.blocks {
                least = least.min(block.load(simd, at));
            }
            self.of_blocks.store(at, least);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_a_search_of_the_window() {
        let simd = pulp::Scalar;
        let mut random = fastrand::Rng::with_seed(2);
        let values: Vec<f32> = (0..200).map(|_| random.f32()).collect();
        let mut minimum = RunningMinimum::new(1, 3, 7).clone();
        for (now, &value) in values.iter().enumerate() {
            let window = &values[(now / 7).saturating_sub(3) * 7..=now];
            let found = minimum.observe(simd, 0, Lanes::splat(simd, value)).largest();
            assert_eq!(found, window.iter().copied().fold(1.0, f32::min));
            assert_eq!(minimum.is_full(), now >= 21);
            minimum.tick(simd);
        }
    }
}
