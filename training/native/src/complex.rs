//! Complex arithmetic on a tape. A conjugate records nothing, and nor does a part that is zero.

use crate::tape::Value;

#[derive(Clone, Copy)]
pub struct Complex<'a> {
    pub re: Value<'a>,
    /// The imaginary part is this times `sign`.
    im: Value<'a>,
    sign: f32,
}

impl<'a> Complex<'a> {
    pub fn new(re: Value<'a>, im: Value<'a>) -> Self {
        Self { re, im, sign: 1.0 }
    }

    pub fn parts(self) -> [Value<'a>; 2] {
        [self.re, if self.sign > 0.0 { self.im } else { self.im * -1.0 }]
    }

    pub fn conj(self) -> Self {
        Self { sign: -self.sign, ..self }
    }

    pub fn scaled(self, factor: Value<'a>) -> Self {
        Self { re: self.re * factor, im: self.im * factor, ..self }
    }

    /// `sum + sign * re(self * other)`.
    pub fn add_real_product(self, sum: Value<'a>, sign: f32, other: Self) -> Value<'a> {
        let sum = sum.plus_product(sign, self.re, other.re);
        sum.plus_product(-sign * self.sign * other.sign, self.im, other.im)
    }

    /// `self + sign * a * b`.
    pub fn plus_product(self, sign: f32, a: Self, b: Self) -> Self {
        let im = self.im.plus_product(sign * self.sign * b.sign, a.re, b.im);
        let im = im.plus_product(sign * self.sign * a.sign, a.im, b.re);
        Self { re: a.add_real_product(self.re, sign, b), im, ..self }
    }
}
