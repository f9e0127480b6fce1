//! Conversions between the units that people use and those that arithmetic needs.

pub fn db_to_amplitude(db: f32) -> f32 {
    10_f32.powf(db / 20.0)
}

pub fn db_to_power(db: f32) -> f32 {
    10_f32.powf(db / 10.0)
}

pub fn power_to_db(power: f32) -> f32 {
    10.0 * power.log10()
}

/// The natural logarithm of the power ratio.
pub const fn db_to_nepers(db: f32) -> f32 {
    db * std::f32::consts::LN_10 / 10.0
}
