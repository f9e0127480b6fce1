//! Matrix products in 16-bit integers, which halves both the weights' room in the cache and the
//! number of multiplying instructions.
//!
//! Each column of weights and each row of inputs is scaled to a Euclidean norm of [`NORM`]. No value
//! and no sum can then overflow, and a product is good to about 80 dB.

use super::dispatch::out_of_line;
use super::lanes::{Lanes, ROUNDER, Simd, vectors};
use super::layers::Matrix;

const NORM: f32 = 32_000.0;
pub const PANEL_COLUMNS: usize = 16;
/// Rows that share each load of the weights: as many as have room for their sums in registers.
#[cfg(target_arch = "x86_64")]
const AVX2_TILE_ROWS: usize = 6;
const PORTABLE_TILE_ROWS: usize = 4;

/// For each of a panel's columns, the weights of two neighbouring inputs.
pub type Pairs = [[i16; 2]; PANEL_COLUMNS];

/// A matrix with a row for each input.
#[derive(Clone, Copy)]
pub struct Weights {
    /// Panel after panel, each from its first pair of inputs to its last.
    pub pairs: &'static [Pairs],
    /// What 1 stands for in each column.
    pub scales: &'static [f32],
}

/// What a product is added to.
#[derive(Clone, Copy)]
pub enum Start<'a, const OUT: usize> {
    Zero,
    Bias(&'a [[f32; OUT]]),
    /// What the outputs hold.
    Outputs,
}

/// Sets `outputs` to `start + inputs * weights`. There is one row, or a multiple of twelve.
#[inline(always)]
pub fn multiply<S: Simd, const ROWS: usize, const IN: usize, const OUT: usize>(
    simd: S,
    inputs: &Matrix<ROWS, IN>,
    weights: Weights,
    start: Start<OUT>,
    outputs: &mut Matrix<ROWS, OUT>,
) {
    const { assert!(IN.is_multiple_of(Lanes::<S>::COUNT) && OUT.is_multiple_of(PANEL_COLUMNS)) };
    out_of_line!(simd, {
        // Filled in place, since a value that is returned gets copied.
        let mut rounded = Quantised { rows: [[0; IN]; ROWS], scales: [0.0; ROWS] };
        rounded.set(simd, inputs);
        #[cfg(target_arch = "x86_64")]
        if S::F32_LANES == 8
            && let Some(avx2) = pulp::x86::V3::try_new()
        {
            return rounded.multiply::<OUT, AVX2_TILE_ROWS>(avx2, weights, start, outputs);
        }
        rounded.multiply::<OUT, PORTABLE_TILE_ROWS>(Portable, weights, start, outputs)
    });
}

struct Quantised<const ROWS: usize, const IN: usize> {
    rows: [[i16; IN]; ROWS],
    /// What 1 stands for in each row.
    scales: [f32; ROWS],
}

impl<const ROWS: usize, const IN: usize> Quantised<ROWS, IN> {
    #[inline(always)]
    fn set<S: Simd>(&mut self, simd: S, matrix: &Matrix<ROWS, IN>) {
        for (scale, row) in self.scales.iter_mut().zip(&matrix.0) {
            // The start keeps a row of zeros from being divided by.
            let mut squares = Lanes::splat(simd, 1e-12);
            for at in vectors::<S>(IN) {
                let values = Lanes::load(simd, row, at);
                squares = values.mul_add(values, squares);
            }
            *scale = squares.sum();
        }
        let mut inverses = [0.0; ROWS];
        for (scale, inverse) in self.scales.iter_mut().zip(&mut inverses) {
            *scale = scale.sqrt() * NORM.recip();
            *inverse = scale.recip();
        }
        for ((whole, row), inverse) in self.rows.iter_mut().zip(&matrix.0).zip(inverses) {
            for (whole, value) in whole.iter_mut().zip(row) {
                *whole = (value * inverse + ROUNDER).to_bits() as i16;
            }
        }
    }

    #[inline(always)]
    fn multiply<const OUT: usize, const TILE_ROWS: usize>(
        &self,
        unit: impl Multiplier,
        weights: Weights,
        start: Start<OUT>,
        outputs: &mut Matrix<ROWS, OUT>,
    ) {
        const { assert!(ROWS == 1 || ROWS.is_multiple_of(TILE_ROWS)) };
        let column_scales = weights.scales[..OUT].as_chunks::<PANEL_COLUMNS>().0;
        for (panel, column_scales) in column_scales.iter().enumerate() {
            let pairs = &weights.pairs[panel * IN / 2..][..IN / 2];
            for first in (0..ROWS.div_ceil(TILE_ROWS)).map(|tile| tile * TILE_ROWS) {
                let mut sums = [[0; PANEL_COLUMNS]; TILE_ROWS];
                for (at, pairs) in pairs.iter().enumerate() {
                    for (row, sums) in sums[..ROWS.min(TILE_ROWS)].iter_mut().enumerate() {
                        let inputs = self.rows[first + row].as_chunks().0[at];
                        *sums = unit.plus_products(*sums, pairs, inputs);
                    }
                }
                for (row, sums) in sums[..ROWS.min(TILE_ROWS)].iter().enumerate() {
                    let row = first + row;
                    let output = &mut outputs.0[row].as_chunks_mut::<PANEL_COLUMNS>().0[panel];
                    let mut found = match start {
                        Start::Zero => [0.0; PANEL_COLUMNS],
                        Start::Bias(bias) => bias[row].as_chunks().0[panel],
                        Start::Outputs => *output,
                    };
                    for at in 0..PANEL_COLUMNS {
                        found[at] += sums[at] as f32 * (column_scales[at] * self.scales[row]);
                    }
                    *output = found;
                }
            }
        }
    }
}

type Sums = [i32; PANEL_COLUMNS];

trait Multiplier: Copy {
    fn plus_products(self, sums: Sums, weights: &Pairs, inputs: [i16; 2]) -> Sums;
}

/// The compiler makes NEON's widening products of this.
#[derive(Clone, Copy)]
struct Portable;

impl Multiplier for Portable {
    #[inline(always)]
    fn plus_products(self, mut sums: Sums, weights: &Pairs, inputs: [i16; 2]) -> Sums {
        for (sum, weights) in sums.iter_mut().zip(weights) {
            *sum += i32::from(weights[0]) * i32::from(inputs[0]);
            *sum += i32::from(weights[1]) * i32::from(inputs[1]);
        }
        sums
    }
}

#[cfg(target_arch = "x86_64")]
impl Multiplier for pulp::x86::V3 {
    #[inline(always)]
    fn plus_products(self, sums: Sums, weights: &Pairs, inputs: [i16; 2]) -> Sums {
        use bytemuck::cast;
        let inputs = cast(self.splat_i32x8(cast(inputs)));
        let ([low, high], [first, second]) = (cast::<_, [_; 2]>(sums), cast::<_, [_; 2]>(*weights));
        cast([
            self.wrapping_add_i32x8(low, self.multiply_wrapping_add_adjacent_i16x16(first, inputs)),
            self.wrapping_add_i32x8(
                high,
                self.multiply_wrapping_add_adjacent_i16x16(second, inputs),
            ),
        ])
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;
    use crate::dsp::dispatch::on_every_width;

    #[test]
    fn matches_a_plain_product_at_any_level_and_where_every_term_is_at_its_most() {
        fn check<S: Simd>(simd: S) {
            let mut random = fastrand::Rng::with_seed(1);
            let mut columns: [[f32; 64]; 32] = from_fn(|_| from_fn(|_| random.f32() - 0.5));
            columns[0] = from_fn(|at| f32::from(at == 3));
            let mut inputs = Matrix::<12, 64>(from_fn(|row| columns[row]));
            (inputs.0[1], inputs.0[3]) = (columns[1].map(|x| -1e6 * x), [0.0; 64]);
            let norm = |values: &[f32]| values.iter().map(|x| x * x).sum::<f32>().sqrt();
            let scales = columns.map(|column| norm(&column) / NORM).to_vec().leak();
            let whole =
                |column: usize, at: usize| (columns[column][at] / scales[column]).round() as i16;
            let pairs = (0..64).map(|index| {
                from_fn(|at| from_fn(|of| whole(index / 32 * 16 + at, index % 32 * 2 + of)))
            });
            let weights = Weights { pairs: pairs.collect::<Vec<_>>().leak(), scales };
            let mut outputs = Matrix::<12, 32>::ZERO;
            multiply(simd, &inputs, weights, Start::Zero, &mut outputs);
            for (input, outputs) in inputs.0.iter().zip(outputs.0) {
                for (column, output) in columns.iter().zip(outputs) {
                    let plain: f32 = input.iter().zip(column).map(|(a, b)| a * b).sum();
                    assert!((output - plain).abs() <= 1e-4 * norm(input) * norm(column));
                }
            }
        }
        on_every_width!(check);
    }
}
