//! One vector of `f32`, as wide as the processor allows, with ordinary operators.
//!
//! Code that is generic over [`Simd`] is written once and compiled for each instruction set. It
//! must be `#[inline(always)]` all the way up to `Arch::dispatch`, closures included: a function
//! left out of line is compiled without the wider instructions. That is why `abs` and `if_above`
//! work on bits: pulp's own versions for `f32` are not always inlined.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use bytemuck::cast;
pub use pulp::Simd;

/// The lane count of the widest instruction set, AVX-512.
pub const MAX_LANES: usize = 16;
const MANTISSA_BITS: u32 = 23;
/// Adding 1.5 * 2^23 leaves a small number's nearest integer in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd> {
    simd: S,
    values: S::f32s,
}

/// Where each vector starts, in a row of `length` values.
#[inline(always)]
pub fn vectors<S: Simd>(length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(S::F32_LANES)).map(|vector| vector * S::F32_LANES)
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self { simd, values: simd.splat_f32s(value) }
    }

    /// Reads one vector starting at `at`.
    #[inline(always)]
    pub fn load(simd: S, from: &[f32], at: usize) -> Self {
        let bytes = bytemuck::cast_slice(&from[at..at + S::F32_LANES]);
        Self { simd, values: bytemuck::pod_read_unaligned(bytes) }
    }

    #[inline(always)]
    pub fn store(self, to: &mut [f32], at: usize) {
        let values = bytemuck::cast_slice(std::slice::from_ref(&self.values));
        to[at..at + S::F32_LANES].copy_from_slice(values);
    }

    /// `value` in every lane of a vector like this one.
    #[inline(always)]
    pub fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn with(self, values: S::f32s) -> Self {
        Self { simd: self.simd, values }
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        self.with(self.simd.mul_add_e_f32s(
            self.values,
            factor.values(self.simd),
            term.values(self.simd),
        ))
    }

    /// `term - self * factor`, fused where the processor can.
    #[inline(always)]
    pub fn mul_sub_from(self, factor: Self, term: Self) -> Self {
        self.with(self.simd.negate_mul_add_e_f32s(self.values, factor.values, term.values))
    }

    /// Moves the fraction `rate` of the way to `target`.
    #[inline(always)]
    pub fn towards(self, target: Self, rate: impl Operand<S>) -> Self {
        (target - self).mul_add(rate, self)
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        self.with(self.simd.min_f32s(self.values, other.values(self.simd)))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        self.with(self.simd.max_f32s(self.values, other.values(self.simd)))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        let magnitude = self.simd.splat_u32s(u32::MAX >> 1);
        self.with(cast(self.simd.and_u32s(cast(self.values), magnitude)))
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
        let above = simd.greater_than_f32s(self.values, limit.values(simd));
        self.with(cast(simd.select_u32s(
            above,
            cast(then.values(simd)),
            cast(otherwise.values(simd)),
        )))
    }

    #[inline(always)]
    pub fn largest(self) -> f32 {
        self.simd.reduce_max_f32s(self.values)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.simd.reduce_sum_f32s(self.values)
    }

    /// The natural logarithm of a positive, normal number, to within 1e-5.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let simd = self.simd;
        // Split into 2^exponent * mantissa, with the mantissa between √½ and √2.
        let recentre = simd.splat_u32s(1_f32.to_bits() - FRAC_1_SQRT_2.to_bits());
        let bits = simd.add_u32s(cast(self.values), recentre);
        let biased = simd.wrapping_dyn_shr_u32s(bits, simd.splat_u32s(MANTISSA_BITS));
        let exponent = self.with_bits(biased, ROUNDER) - (ROUNDER + 127.0);
        let fraction = simd.and_u32s(bits, simd.splat_u32s((1 << MANTISSA_BITS) - 1));
        let mantissa = self.with_bits(fraction, FRAC_1_SQRT_2);
        // ln m = 2 artanh z, as a series in z.
        let z = (mantissa - 1.0) / (mantissa + 1.0);
        let series = (z * z).mul_add(2.0 / 5.0, 2.0 / 3.0).mul_add(z * z, 2.0);
        exponent.mul_add(LN_2, series * z)
    }

    /// The exponential to within 1 part in 1e5, with the argument held between -60 and 60.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let simd = self.simd;
        let x = self.max(-60.0).min(60.0);
        let rounded = x.mul_add(LOG2_E, ROUNDER);
        let rest = (rounded - ROUNDER).mul_add(-LN_2, x);
        let series = rest.mul_add(1.0 / 120.0, 1.0 / 24.0).mul_add(rest, 1.0 / 6.0);
        let series = series.mul_add(rest, 0.5).mul_add(rest, 1.0).mul_add(rest, 1.0);
        let whole = cast(rounded.values);
        let exponent = simd.wrapping_dyn_shl_u32s(whole, simd.splat_u32s(MANTISSA_BITS));
        series * self.with_bits(exponent, 1.0)
    }

    /// The number whose bit pattern is that of `base` plus `bits`.
    #[inline(always)]
    fn with_bits(self, bits: S::u32s, base: f32) -> Self {
        let sum = self.simd.add_u32s(bits, self.simd.splat_u32s(base.to_bits()));
        self.with(cast(sum))
    }
}

/// A vector, or a number that stands for a vector full of it.
pub trait Operand<S: Simd>: Copy {
    fn values(self, simd: S) -> S::f32s;
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn values(self, _: S) -> S::f32s {
        self.values
    }
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn values(self, simd: S) -> S::f32s {
        simd.splat_f32s(self)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, Other: Operand<S>> $name<Other> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                self.with(self.simd.$instruction(self.values, other.values(self.simd)))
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

/// Runs a test body with `$simd` bound to each lane width in turn: the fallback, portable stand-ins
/// for NEON and AVX-512, and the best that this processor has.
#[cfg(test)]
macro_rules! on_every_width {
    ($check:ident) => {{
        struct Native;
        impl pulp::WithSimd for Native {
            type Output = ();
            fn with_simd<S: pulp::Simd>(self, simd: S) {
                $check(simd)
            }
        }
        $check(pulp::Scalar);
        $check(pulp::Scalar128b);
        $check(pulp::Scalar512b);
        pulp::Arch::new().dispatch(Native);
    }};
}
#[cfg(test)]
pub(crate) use on_every_width;

#[cfg(test)]
mod tests {
    use super::*;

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
