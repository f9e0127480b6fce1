//! Matrix products, in bfloat16 where the processor has it, which doubles their speed.
//!
//! The matrices are too small for a general library, whose packing would take longer than the sums.

use std::borrow::Cow;

pub use arithmetic::{PAIR, Stored, recalled, stored};
use arithmetic::{Sums, TILE_VECTORS};

const LANES: usize = 16;
/// Tall tiles keep more sums in flight, and short ones take the rows that are left over.
const TALL_ROWS: usize = 6;
const SHORT_ROWS: usize = 4;

#[cfg(target_feature = "avx512bf16")]
mod arithmetic {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    pub type Stored = u16;
    /// How many products one instruction adds to each sum.
    pub const PAIR: usize = 2;
    pub const TILE_VECTORS: usize = 4;

    #[inline(always)]
    pub fn stored(value: f32) -> Stored {
        (value.to_bits().wrapping_add(0x8000) >> 16) as u16
    }

    #[inline(always)]
    pub fn recalled(value: Stored) -> f32 {
        f32::from_bits(u32::from(value) << 16)
    }

    #[derive(Clone, Copy)]
    pub struct Sums(pub [f32; super::LANES]);

    impl Sums {
        /// # Safety
        /// `left` points to a pair, and `right` to a pair for each lane.
        #[inline(always)]
        pub unsafe fn add(&mut self, left: *const Stored, right: *const Stored) {
            unsafe {
                let left = _mm512_set1_epi32(left.cast::<i32>().read_unaligned());
                let (left, right) = (
                    transmute::<__m512i, __m512bh>(left),
                    right.cast::<__m512bh>().read_unaligned(),
                );
                let sums = _mm512_dpbf16_ps(_mm512_loadu_ps(self.0.as_ptr()), left, right);
                _mm512_storeu_ps(self.0.as_mut_ptr(), sums);
            }
        }
    }
}

#[cfg(not(target_feature = "avx512bf16"))]
mod arithmetic {
    pub type Stored = f32;
    pub const PAIR: usize = 1;
    pub const TILE_VECTORS: usize = if cfg!(target_feature = "avx512f") { 4 } else { 1 };

    pub fn stored(value: f32) -> Stored {
        value
    }

    pub use stored as recalled;

    #[derive(Clone, Copy)]
    pub struct Sums(pub [f32; super::LANES]);

    impl Sums {
        /// # Safety
        /// `left` points to a value, and `right` to one for each lane.
        #[inline(always)]
        pub unsafe fn add(&mut self, left: *const Stored, right: *const Stored) {
            let (left, right) = unsafe { (*left, &*right.cast::<[f32; super::LANES]>()) };
            self.0.iter_mut().zip(right).for_each(|(sum, right)| *sum = left.mul_add(*right, *sum));
        }
    }
}

pub fn plain(values: &[f32]) -> Cow<'_, [Stored]> {
    if PAIR == 1 {
        return bytemuck::cast_slice(values).into();
    }
    values.iter().map(|&value| stored(value)).collect()
}

/// The matrix with each [`PAIR`] of rows woven into one, for sums that run down its columns.
pub fn woven(values: &[f32], columns: usize) -> Cow<'_, [Stored]> {
    if PAIR == 1 {
        return plain(values);
    }
    let mut all: Vec<[Stored; PAIR]> = Vec::with_capacity(values.len() / PAIR);
    for rows in values.chunks_exact(PAIR * columns) {
        let pairs = rows[..columns].iter().zip(&rows[columns..]);
        all.extend(pairs.map(|(&a, &b)| std::array::from_fn(|row| stored([a, b][row]))));
    }
    all.into_flattened().into()
}

/// Adds `left * right` to `sums`, which has `columns`. `left` is [`plain`] and `right` [`woven`].
pub fn add_product(sums: &mut [f32], columns: usize, left: &[Stored], right: &[Stored]) {
    add_tiles(sums, columns, left, (right.len() / columns, PAIR), right);
}

/// The same for the transpose of `left`, which is [`woven`].
pub fn add_transposed(sums: &mut [f32], columns: usize, left: &[Stored], right: &[Stored]) {
    add_tiles(sums, columns, left, (PAIR, PAIR * sums.len() / columns), right);
}

/// `strides` lead in `left` to the next row, and to the next pair of terms.
fn add_tiles(
    sums: &mut [f32],
    columns: usize,
    left: &[Stored],
    strides: (usize, usize),
    right: &[Stored],
) {
    let (rows, pairs) = (sums.len() / columns, right.len() / columns / PAIR);
    assert!(rows.is_multiple_of(SHORT_ROWS) && columns.is_multiple_of(LANES));
    assert_eq!(left.len(), rows * pairs * PAIR);
    let tall_rows = rows - rows % (2 * TALL_ROWS);
    for column in (0..columns).step_by(TILE_VECTORS * LANES) {
        let vectors = ((columns - column) / LANES).min(TILE_VECTORS);
        let tall = (0..tall_rows).step_by(TALL_ROWS).map(|row| (row, tile::<TALL_ROWS>(vectors)));
        let short = (tall_rows..rows).step_by(SHORT_ROWS);
        for (row, tile) in tall.chain(short.map(|row| (row, tile::<SHORT_ROWS>(vectors)))) {
            let (left, right) = (&left[row * strides.0..], &right[column * PAIR..]);
            tile(&mut sums[row * columns + column..], columns, left, strides, right, pairs);
        }
    }
}

type Tile = fn(&mut [f32], usize, &[Stored], (usize, usize), &[Stored], usize);

fn tile<const ROWS: usize>(vectors: usize) -> Tile {
    [add_tile::<ROWS, 1>, add_tile::<ROWS, 2>, add_tile::<ROWS, 3>, add_tile::<ROWS, 4>]
        [vectors - 1]
}

fn add_tile<const ROWS: usize, const VECTORS: usize>(
    sums: &mut [f32],
    columns: usize,
    left: &[Stored],
    strides: (usize, usize),
    right: &[Stored],
    pairs: usize,
) {
    assert!((ROWS - 1) * strides.0 + (pairs - 1) * strides.1 + PAIR <= left.len());
    assert!(((pairs - 1) * columns + VECTORS * LANES) * PAIR <= right.len());
    let mut tile = [[Sums([0.0; LANES]); VECTORS]; ROWS];
    for pair in 0..pairs {
        for (row, vectors) in tile.iter_mut().enumerate() {
            for (vector, sums) in vectors.iter_mut().enumerate() {
                // SAFETY: the assertions above hold the last of these places within both slices.
                unsafe {
                    let left = left.as_ptr().add(row * strides.0 + pair * strides.1);
                    sums.add(left, right.as_ptr().add((pair * columns + vector * LANES) * PAIR));
                }
            }
        }
    }
    for (row, vectors) in tile.iter().enumerate() {
        let row = sums[row * columns..][..VECTORS * LANES].as_chunks_mut::<LANES>().0;
        for (sums, found) in row.iter_mut().zip(vectors) {
            *sums = std::array::from_fn(|lane| sums[lane] + found.0[lane]);
        }
    }
}
