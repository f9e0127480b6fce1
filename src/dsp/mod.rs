//! Signal-processing parts that know nothing of the product.

pub mod autoregression;
pub mod band_kalman;
pub mod cepstrum;
pub mod companion;
pub mod complex;
pub mod delay;
pub mod dispatch;
pub mod filter_bank;
pub mod history;
pub mod lanes;
pub mod layers;
pub mod least_squares;
pub mod levinson;
pub mod minimum;
pub mod ramp;
pub mod real_fft;
pub mod row;
pub mod sinc;
pub mod state;
pub mod sum;
pub mod tree;
pub mod units;
pub mod windowed_fft;
