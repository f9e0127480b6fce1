//! Signal-processing parts that know nothing of the product.

pub mod band_kalman;
pub mod cepstrum;
pub mod complex;
pub mod filter_bank;
pub mod lanes;
pub mod levinson;
pub mod minimum;
pub mod ramp;
pub mod row;
pub mod units;
pub mod windowed_fft;
