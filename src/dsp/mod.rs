//! Signal-processing parts that know nothing of the product.

pub mod ramp;
pub mod units;
