//! One vector of `f32`, with ordinary operators.
//!
//! Code that is generic over [`Simd`] is written once and compiled for each instruction set. It
//! must be `#[inline(always)]` all the way up to an `out_of_line!`, closures included: a function left
//! out of line is compiled without the wider instructions. That is why `abs` and `if_above` work on
//! bits: pulp's own versions for `f32` are not always inlined.
//!
//! A vector is a pair of registers. The engine's loops are long chains in which each result waits
//! for the last, and two chains side by side keep the processor busy. AVX-512 measured no quicker
//! than that and is off, but another crate may turn it on in pulp: then one register is a vector.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use aligned_vec::{AVec, ConstAlign};
use bytemuck::cast;
pub use pulp::Simd;

/// The lane count of the widest vector.
pub const MAX_LANES: usize = 16;
const MANTISSA_BITS: u32 = 23;
/// Adding 1.5 * 2^23 leaves a small number's nearest integer in the low bits of the sum.
pub const ROUNDER: f32 = 12_582_912.0;

/// Starts on a multiple of the widest vector, so that no load or store straddles two cache lines.
pub type AlignedVec<T> = AVec<T, ConstAlign<{ MAX_LANES * size_of::<f32>() }>>;

pub fn aligned<T>(values: impl IntoIterator<Item = T>) -> AlignedVec<T> {
    AVec::from_iter(0, values)
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Lanes<S: Simd> {
    simd: S,
    /// Where one register fills the vector, nothing reads the second, and the compiler drops it.
    registers: [S::f32s; 2],
}

/// The vector whose registers are `$result` of the operands' registers.
macro_rules! each_register {
    ($simd:expr, |$($name:ident = $operand:ident),+| $result:expr) => {{
        $(let $name = $operand.registers($simd);)+
        let first = { $(let $name = $name[0];)+ $result };
        let second = { $(let $name = $name[1];)+ $result };
        Lanes { simd: $simd, registers: [first, second] }
    }};
}

/// Where each vector starts, in a row of `length` values.
#[inline(always)]
pub fn vectors<S: Simd>(length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(Lanes::<S>::COUNT)).map(|vector| vector * Lanes::<S>::COUNT)
}

impl<S: Simd> Lanes<S> {
    const REGISTERS: usize = if S::F32_LANES < MAX_LANES { 2 } else { 1 };
    pub const COUNT: usize = Self::REGISTERS * S::F32_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self { simd, registers: value.registers(simd) }
    }

    /// Reads one vector starting at `at`.
    #[inline(always)]
    pub fn load(simd: S, from: &[f32], at: usize) -> Self {
        let values = &from[at..at + Self::COUNT];
        let (first, last) = (&values[..S::F32_LANES], &values[Self::COUNT - S::F32_LANES..]);
        let registers = [
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(first)),
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(last)),
        ];
        Self { simd, registers }
    }

    #[inline(always)]
    pub fn store(self, to: &mut [f32], at: usize) {
        let values = bytemuck::cast_slice(&self.registers[..Self::REGISTERS]);
        to[at..at + Self::COUNT].copy_from_slice(values);
    }

    /// Each lane takes the value at `place(lane)` in the two vectors laid end to end. With a
    /// constant order, the compiler mostly makes shuffles of this.
    #[inline(always)]
    fn shuffled(self, next: Self, place: impl Fn(usize) -> usize) -> Self {
        let (mut both, mut values) = ([0.0; 2 * MAX_LANES], [0.0; MAX_LANES]);
        self.store(&mut both, 0);
        next.store(&mut both, Self::COUNT);
        for (lane, value) in values[..Self::COUNT].iter_mut().enumerate() {
            *value = both[place(lane)];
        }
        Self::load(self.simd, &values, 0)
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        self.shuffled(self, |lane| Self::COUNT - 1 - lane)
    }

    /// The even values of two vectors' worth that start at `at`, and the odd ones.
    #[inline(always)]
    pub fn load_dealt(simd: S, from: &[f32], at: usize) -> [Self; 2] {
        Self::load(simd, from, at).dealt(Self::load(simd, from, at + Self::COUNT))
    }

    /// The even values of this vector and the next, and the odd ones.
    #[inline(always)]
    pub fn dealt(self, next: Self) -> [Self; 2] {
        // Left to itself, the compiler moves these values one at a time.
        #[cfg(target_arch = "x86_64")]
        if let Some(&avx2) = (&self.simd as &dyn std::any::Any).downcast_ref() {
            let (first, second) = (cast(self.registers), cast(next.registers));
            let even = [shuffled_pair::<0x88>(avx2, first), shuffled_pair::<0x88>(avx2, second)];
            let odd = [shuffled_pair::<0xdd>(avx2, first), shuffled_pair::<0xdd>(avx2, second)];
            return [Self { registers: cast(even), ..self }, Self { registers: cast(odd), ..self }];
        }
        [self.shuffled(next, |lane| 2 * lane), self.shuffled(next, |lane| 2 * lane + 1)]
    }

    /// Undoes [`load_dealt`](Self::load_dealt).
    #[inline(always)]
    pub fn store_woven(self, odd: Self, to: &mut [f32], at: usize) {
        let place = |index: usize| index / 2 + index % 2 * Self::COUNT;
        self.shuffled(odd, place).store(to, at);
        self.shuffled(odd, |lane| place(lane + Self::COUNT)).store(to, at + Self::COUNT);
    }

    /// `value` in every lane of a vector like this one.
    #[inline(always)]
    pub fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        each_register!(self.simd, |a = self, b = factor, c = term| self.simd.mul_add_e_f32s(a, b, c))
    }

    /// `term - self * factor`, fused where the processor can.
    #[inline(always)]
    pub fn mul_sub_from(self, factor: Self, term: Self) -> Self {
        let simd = self.simd;
        each_register!(simd, |a = self, b = factor, c = term| simd.negate_mul_add_e_f32s(a, b, c))
    }

    /// Moves the fraction `rate` of the way to `target`.
    #[inline(always)]
    pub fn towards(self, target: Self, rate: impl Operand<S>) -> Self {
        (target - self).mul_add(rate, self)
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        each_register!(self.simd, |a = self, b = other| self.simd.min_f32s(a, b))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        each_register!(self.simd, |a = self, b = other| self.simd.max_f32s(a, b))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each_register!(self.simd, |a = self| self.simd.sqrt_f32s(a))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.masked(u32::MAX >> 1)
    }

    /// `then` in the lanes where `self` exceeds `limit`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_above(
        self,
        limit: impl Operand<S>,
        then: impl Operand<S>,
        otherwise: impl Operand<S>,
    ) -> Self {
        let simd = self.simd;
        each_register!(simd, |value = self, limit = limit, then = then, otherwise = otherwise| {
            cast(simd.select_u32s(simd.greater_than_f32s(value, limit), cast(then), cast(otherwise)))
        })
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        let last = self.registers[Self::REGISTERS - 1];
        self.simd.reduce_max_f32s(self.simd.max_f32s(self.registers[0], last))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [first, second] = self.registers;
        let both = if Self::REGISTERS == 2 { self.simd.add_f32s(first, second) } else { first };
        self.simd.reduce_sum_f32s(both)
    }

    /// The natural logarithm of a positive, normal number, to within 1e-5.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let (simd, shift) = (self.simd, self.simd.splat_u32s(MANTISSA_BITS));
        // Split into 2^exponent * mantissa, with the mantissa between √½ and √2.
        let bits = self.plus_bits(1_f32.to_bits() - FRAC_1_SQRT_2.to_bits());
        let biased =
            each_register!(simd, |a = bits| cast(simd.wrapping_dyn_shr_u32s(cast(a), shift)));
        let exponent = biased.plus_bits(ROUNDER.to_bits()) - (ROUNDER + 127.0);
        let mantissa = bits.masked((1 << MANTISSA_BITS) - 1).plus_bits(FRAC_1_SQRT_2.to_bits());
        // ln m = 2 artanh z, as a series in z.
        let z = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (z * z).mul_add(2.0 / 5.0, 2.0 / 3.0).mul_add(z * z, 2.0);
        exponent.mul_add(LN_2, series * z)
    }

    /// The exponential to within 1 part in 1e5, with the argument held between -60 and 60.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (simd, shift) = (self.simd, self.simd.splat_u32s(MANTISSA_BITS));
        let x = self.max(-60.0).min(60.0);
        let whole = x.mul_add(LOG2_E, ROUNDER);
        let rest = (whole - ROUNDER).mul_add(-LN_2, x);
        let series = rest.mul_add(1.0 / 120.0, 1.0 / 24.0).mul_add(rest, 1.0 / 6.0);
        let series = series.mul_add(rest, 0.5).mul_add(rest, 1.0).mul_add(rest, 1.0);
        let exponent =
            each_register!(simd, |a = whole| cast(simd.wrapping_dyn_shl_u32s(cast(a), shift)));
        series * exponent.plus_bits(1_f32.to_bits())
    }

    /// Adds to the bit patterns as whole numbers.
    #[inline(always)]
    fn plus_bits(self, bits: u32) -> Self {
        let (simd, bits) = (self.simd, self.simd.splat_u32s(bits));
        each_register!(simd, |a = self| cast(simd.add_u32s(cast(a), bits)))
    }

    #[inline(always)]
    fn masked(self, bits: u32) -> Self {
        let (simd, bits) = (self.simd, self.simd.splat_u32s(bits));
        each_register!(simd, |a = self| cast(simd.and_u32s(cast(a), bits)))
    }
}

/// Two of every four values in a pair of registers, as `PLACES` picks them.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn shuffled_pair<const PLACES: i32>(simd: pulp::x86::V3, pair: [pulp::f32x8; 2]) -> pulp::f32x8 {
    let by_half = simd.avx._mm256_shuffle_ps::<PLACES>(cast(pair[0]), cast(pair[1]));
    cast(simd.avx2._mm256_permute4x64_pd::<0b11_01_10_00>(cast(by_half)))
}

/// A vector, or a number that stands for a vector full of it.
pub trait Operand<S: Simd>: Copy {
    fn registers(self, simd: S) -> [S::f32s; 2];
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn registers(self, _: S) -> [S::f32s; 2] {
        self.registers
    }
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn registers(self, simd: S) -> [S::f32s; 2] {
        let register = simd.splat_f32s(self);
        [register, register]
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, Other: Operand<S>> $name<Other> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                each_register!(self.simd, |a = self, b = other| self.simd.$instruction(a, b))
            }
        }

        impl<S: Simd> $name<Lanes<S>> for f32 {
            type Output = Lanes<S>;

            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                other.constant(self).$method(other)
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::dispatch::on_every_width;

    #[test]
    fn ln_and_exp_match_the_standard_library() {
        fn check<S: Simd>(simd: S) {
            for step in -6000..=6000 {
                let x = step as f32 / 100.0;
                let exp = f64::from(Lanes::splat(simd, x).exp().largest());
                assert!((exp / f64::from(x).exp() - 1.0).abs() < 1e-5, "exp({x}) = {exp}");
                let ln = Lanes::splat(simd, x.exp()).ln().largest();
                assert!((ln - x).abs() < 1e-5, "ln(exp({x})) = {ln}");
            }
        }
        on_every_width!(check);
    }
}
