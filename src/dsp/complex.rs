//! Complex numbers in vector lanes, with real and imaginary parts kept apart.

use std::ops::{Add, Mul, Sub};

use super::lanes::{Lanes, Operand, Simd};
use super::row::Row;
use super::state::clone_in_place;

#[derive(Clone, Copy)]
pub struct ComplexLanes<S: Simd> {
    pub re: Lanes<S>,
    pub im: Lanes<S>,
}

impl<S: Simd> ComplexLanes<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::from_real(Lanes::splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn from_real(re: Lanes<S>) -> Self {
        Self { re, im: re.constant(0.0) }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: 0.0 - self.im }
    }

    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self { re: self.re.reversed(), im: self.im.reversed() }
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> Lanes<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn scaled(self, factor: impl Operand<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + a * b`
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: a.im.mul_sub_from(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }

    /// `self + a * conj(b)`
    #[inline(always)]
    pub fn plus_conj_product(self, a: Self, b: Self) -> Self {
        Self {
            re: a.im.mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.re.mul_sub_from(b.im, a.im.mul_add(b.re, self.im)),
        }
    }

    /// Zero where a part is smaller than `least`, so that a decay never reaches denormal numbers.
    #[inline(always)]
    pub fn flushed(self, least: f32) -> Self {
        Self {
            re: self.re.abs().if_above(least, self.re, 0.0),
            im: self.im.abs().if_above(least, self.im, 0.0),
        }
    }

    /// In steps of about `least`: quicker than [`flushed`](Self::flushed), but not quite symmetric.
    #[inline(always)]
    pub fn rounded(self, least: f32) -> Self {
        let rounder = least / f32::EPSILON;
        Self { re: self.re + rounder - rounder, im: self.im + rounder - rounder }
    }
}

impl<S: Simd> Add for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for ComplexLanes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.im.mul_sub_from(other.im, self.re * other.re),
            im: self.im.mul_add(other.re, self.re * other.im),
        }
    }
}

/// A [`Row`] of complex values.
pub struct ComplexRow {
    pub re: Row,
    pub im: Row,
}
clone_in_place!(ComplexRow { re, im });

impl ComplexRow {
    pub fn zeros(length: usize) -> Self {
        Self { re: Row::zeros(length), im: Row::zeros(length) }
    }

    /// Zeros, as a [`Row::template`].
    pub fn template(length: usize) -> Self {
        Self { re: Row::template(length, 0.0), im: Row::template(length, 0.0) }
    }

    pub fn clear(&mut self) {
        self.re.fill(0.0);
        self.im.fill(0.0);
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> ComplexLanes<S> {
        ComplexLanes { re: self.re.load(simd, at), im: self.im.load(simd, at) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, values: ComplexLanes<S>) {
        self.re.store(at, values.re);
        self.im.store(at, values.im);
    }
}
