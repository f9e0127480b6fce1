//! The transform of a real frame of even length, through a complex one of half that length.
//!
//! The `realfft` crate does the same, but untangles the two halves in scalar code, which takes as
//! long as the transform. Here that is done in vector lanes.

use std::f64::consts::TAU;
use std::iter::repeat_n;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};

use super::complex::{ComplexLanes, ComplexRow};
use super::dispatch::out_of_line;
use super::lanes::{AlignedVec, Simd, aligned, vectors};
use super::row::Row;

struct Halved {
    fft: Arc<dyn Fft<f32>>,
    /// Even samples as real parts, and odd ones as imaginary parts.
    packed: AlignedVec<Complex32>,
    scratch: AlignedVec<Complex32>,
}

impl Halved {
    fn new(length: usize, direction: FftDirection) -> Self {
        let fft = FftPlanner::new().plan_fft(length / 2, direction);
        Self {
            packed: aligned(repeat_n(Complex32::ZERO, length / 2)),
            scratch: aligned(repeat_n(Complex32::ZERO, fft.get_inplace_scratch_len())),
            fft,
        }
    }

    fn transform(&mut self) {
        self.fft.process_with_scratch(&mut self.packed, &mut self.scratch);
    }
}

/// Turns the packed frame's spectrum into twice the real frame's, or the other way.
struct Untangler {
    twiddles: ComplexRow,
    mirrored: ComplexRow,
}

impl Untangler {
    fn new(length: usize, direction: FftDirection) -> Self {
        let (bins, angle) = (length / 2 + 1, |bin: usize| TAU * bin as f64 / length as f64);
        let sign = if direction == FftDirection::Forward { -1.0 } else { 1.0 };
        let twiddles = ComplexRow {
            re: Row::from_fn(bins, |bin| -angle(bin).sin() as f32),
            im: Row::from_fn(bins, |bin| sign * angle(bin).cos() as f32),
        };
        Self { twiddles, mirrored: ComplexRow::zeros(bins) }
    }

    #[inline(always)]
    fn apply<S: Simd>(&mut self, simd: S, from: &ComplexRow, to: &mut ComplexRow) {
        self.mirrored.re.copy_reversed(&from.re);
        self.mirrored.im.copy_reversed(&from.im);
        for at in vectors::<S>(to.re.len()) {
            let (own, mirrored) = (from.load(simd, at), self.mirrored.load(simd, at));
            let sum = ComplexLanes { re: own.re + mirrored.re, im: own.im - mirrored.im };
            let difference = ComplexLanes { re: own.re - mirrored.re, im: own.im + mirrored.im };
            to.store(at, sum.plus_product(difference, self.twiddles.load(simd, at)));
        }
    }
}

pub struct RealFft {
    halved: Halved,
    tangled: ComplexRow,
    untangler: Untangler,
}

impl RealFft {
    pub fn new(length: usize) -> Self {
        Self {
            halved: Halved::new(length, FftDirection::Forward),
            tangled: ComplexRow::zeros(length / 2 + 1),
            untangler: Untangler::new(length, FftDirection::Forward),
        }
    }

    /// Where the input goes, before each transform.
    #[inline(always)]
    pub fn frame(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.halved.packed)
    }

    /// Writes twice the spectrum of the frame, from 0 Hz to the Nyquist frequency.
    pub fn doubled_spectrum<S: Simd>(&mut self, simd: S, spectrum: &mut ComplexRow) {
        self.halved.transform();
        let (packed, ComplexRow { re, im }) = (&self.halved.packed, &mut self.tangled);
        (re[packed.len()], im[packed.len()]) = (packed[0].re, packed[0].im);
        out_of_line!(simd, {
            let ComplexRow { re, im } = &mut self.tangled;
            for ((re, im), value) in re.iter_mut().zip(im.iter_mut()).zip(packed.iter()) {
                (*re, *im) = (value.re, value.im);
            }
            self.untangler.apply(simd, &self.tangled, spectrum);
        });
    }
}

pub struct InverseRealFft {
    untangler: Untangler,
    tangled: ComplexRow,
    halved: Halved,
}

impl InverseRealFft {
    pub fn new(length: usize) -> Self {
        Self {
            untangler: Untangler::new(length, FftDirection::Inverse),
            tangled: ComplexRow::zeros(length / 2 + 1),
            halved: Halved::new(length, FftDirection::Inverse),
        }
    }

    /// The frame with this spectrum, times its length. The two ends count as real.
    #[inline(always)]
    pub fn frame_of<S: Simd>(&mut self, simd: S, spectrum: &ComplexRow) -> &[f32] {
        self.untangler.apply(simd, spectrum, &mut self.tangled);
        let (packed, ComplexRow { re, im }) = (&mut self.halved.packed, &self.tangled);
        for ((value, &re), &im) in packed.iter_mut().zip(re.iter()).zip(im.iter()) {
            *value = Complex32::new(re, im);
        }
        let (first, last) = (spectrum.re[0], spectrum.re[packed.len()]);
        packed[0] = Complex32::new(first + last, first - last);
        self.halved.transform();
        bytemuck::cast_slice(&self.halved.packed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_sum_that_defines_it() {
        let mut random = fastrand::Rng::with_seed(5);
        for length in [2, 64, 90, 352] {
            let frame: Vec<f32> = (0..length).map(|_| random.f32() - 0.5).collect();
            let mut fft = RealFft::new(length);
            fft.frame().copy_from_slice(&frame);
            let mut spectrum = ComplexRow::zeros(length / 2 + 1);
            fft.doubled_spectrum(pulp::Scalar128b, &mut spectrum);
            for bin in 0..=length / 2 {
                let found = Complex32::new(spectrum.re[bin], spectrum.im[bin]);
                let turn = |at: usize| -TAU as f32 * (bin * at % length) as f32 / length as f32;
                let sum: Complex32 =
                    (0..length).map(|at| Complex32::from_polar(frame[at], turn(at))).sum();
                assert!((found - 2.0 * sum).norm() < 1e-4, "bin {bin} of {length}");
            }
            let mut inverse = InverseRealFft::new(length);
            let back = inverse.frame_of(pulp::Scalar128b, &spectrum);
            for (back, sample) in back.iter().zip(&frame) {
                assert!((back / (2 * length) as f32 - sample).abs() < 1e-5, "{length} samples");
            }
        }
    }
}
