//! The formats that the engine takes.

use std::ops::RangeInclusive;

pub const SAMPLE_RATES_HZ: RangeInclusive<u32> = 8_000..=384_000;
pub const CHANNEL_COUNTS: RangeInclusive<usize> = 1..=64;
