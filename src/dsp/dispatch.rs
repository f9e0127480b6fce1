//! Where code that is generic over [`Simd`] gets its instructions.

use pulp::Simd;

/// Compiles `$work` as a function of its own, with the instructions of `$simd`. One huge function
/// would take minutes to compile.
macro_rules! out_of_line {
    ($simd:expr, $work:expr) => {
        $crate::dsp::dispatch::run_out_of_line(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use out_of_line;

#[inline(never)]
pub fn run_out_of_line<S: Simd>(simd: S, work: impl FnOnce()) {
    simd.vectorize(work);
}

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
