//! The single-pass (§2.4), iterative (§2.5) and subband (§3.3) Kalman filters of S. K. Roy,
//! *Single Channel Speech Enhancement Using Kalman Filter*, MASc thesis, Concordia, 2016.

#[cfg(test)]
mod convergence;
mod estimate;
mod iterative;
mod wavelet;

pub use iterative::Iterative;
pub use wavelet::Wavelet;

/// Rectangular frames with no overlap (§4.1).
const FRAME_S: f64 = 0.032;
