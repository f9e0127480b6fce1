//! The control ports. Users' scripts name them by their place or their name, so neither may change.

use std::ffi::CStr;
use std::ops::RangeInclusive;

use kalmer::{NoiseSource, Settings};

use crate::abi::{self, RangeHint};

/// All that the controls set.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choices {
    pub settings: Settings,
    pub low_latency: bool,
}

enum Field {
    Number(fn(&mut Choices) -> &mut f32, RangeInclusive<f32>),
    Count(fn(&mut Choices) -> &mut usize, RangeInclusive<usize>),
    Switch(fn(&mut Choices) -> &mut bool),
    /// There is no way to hand a LADSPA plugin a profile, which leaves two Noise modes.
    Neural,
}

pub struct Control {
    pub name: &'static CStr,
    field: Field,
}

pub const COUNT: usize = 12;

pub static CONTROLS: [Control; COUNT] = {
    use Field::*;
    const fn port(name: &'static CStr, field: Field) -> Control {
        Control { name, field }
    }
    [
        port(c"Reduction (dB)", Number(|c| &mut c.settings.reduction_db, Settings::REDUCTION_DB)),
        port(c"Reverb (dB)", Number(|c| &mut c.settings.reverb_db, Settings::REVERB_DB)),
        port(c"Hum", Switch(|c| &mut c.settings.hum)),
        port(c"Neural", Neural),
        port(c"Low latency", Switch(|c| &mut c.low_latency)),
        port(
            c"Sensitivity (dB)",
            Number(|c| &mut c.settings.sensitivity_db, Settings::SENSITIVITY_DB),
        ),
        port(c"LPC order", Count(|c| &mut c.settings.lpc_order, Settings::LPC_ORDER)),
        port(c"Iterations", Count(|c| &mut c.settings.iterations, Settings::ITERATIONS)),
        port(
            c"CMSE threshold (dB)",
            Number(|c| &mut c.settings.cmse_threshold_db, Settings::CMSE_THRESHOLD_DB),
        ),
        port(c"Robust gain", Switch(|c| &mut c.settings.robust_gain)),
        port(c"Link", Switch(|c| &mut c.settings.link)),
        port(c"Listen", Switch(|c| &mut c.settings.removed)),
    ]
};

impl Control {
    /// NaN changes nothing. The engine moves a value that is out of range to the nearest end.
    pub fn apply(&self, value: f32, choices: &mut Choices) {
        match &self.field {
            _ if value.is_nan() => {}
            Field::Number(field, _) => *field(choices) = value,
            Field::Count(field, _) => *field(choices) = value.round() as usize,
            Field::Switch(field) => *field(choices) = value > 0.0,
            Field::Neural if value > 0.0 => choices.settings.noise = NoiseSource::Neural,
            Field::Neural => choices.settings.noise = NoiseSource::Adaptive,
        }
    }

    pub fn hint(&self) -> RangeHint {
        let defaults = &mut Choices::default();
        match &self.field {
            Field::Number(field, range) => bounded(*field(defaults), *range.start(), *range.end()),
            Field::Count(field, range) => {
                let hint =
                    bounded(*field(defaults) as f32, *range.start() as f32, *range.end() as f32);
                RangeHint { flags: hint.flags | abi::INTEGER, ..hint }
            }
            Field::Switch(field) => toggled(*field(defaults)),
            Field::Neural => toggled(defaults.settings.noise == NoiseSource::Neural),
        }
    }
}

fn toggled(default: bool) -> RangeHint {
    let default = if default { abi::DEFAULT_1 } else { abi::DEFAULT_0 };
    RangeHint { flags: abi::TOGGLED | default, ..RangeHint::default() }
}

/// LADSPA can put a default only at a quarter of the range, so the range grows downwards until
/// one of its quarters is the default.
fn bounded(default: f32, least: f32, upper: f32) -> RangeHint {
    let places = [
        (abi::DEFAULT_MINIMUM, 0.0),
        (abi::DEFAULT_LOW, 0.25),
        (abi::DEFAULT_MIDDLE, 0.5),
        (abi::DEFAULT_HIGH, 0.75),
    ];
    let (place, lower) = places
        .map(|(place, share)| (place, (default - share * upper) / (1.0 - share)))
        .into_iter()
        .find(|&(_, lower)| lower <= least)
        .unwrap_or((abi::DEFAULT_MAXIMUM, least));
    RangeHint { flags: abi::BOUNDED | place, lower, upper }
}
