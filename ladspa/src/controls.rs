//! The control ports. Users' scripts name them by their place or their name, so neither may change.

use std::ffi::CStr;
use std::sync::LazyLock;

use kalmer::controls::*;
use kalmer::{NoiseSource, Settings};

use crate::abi::{self, RangeHint};

/// All that the controls set.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Choices {
    pub settings: Settings,
    pub low_latency: bool,
}

/// The ports of the first labels, whose number PulseAudio holds us to. Low latency has no row.
const FIRST_PORTS: [(&str, Option<&ControlRow>); FIRST_COUNT] = [
    ("Reduction (dB)", Some(REDUCTION)),
    ("Reverb (dB)", Some(REVERB)),
    ("Hum", Some(HUM)),
    ("Neural", Some(NOISE)),
    ("Low latency", None),
    ("Sensitivity (dB)", Some(SENSITIVITY)),
    ("LPC order", Some(LPC_ORDER)),
    ("Iterations", Some(ITERATIONS)),
    ("CMSE threshold (dB)", Some(CMSE_THRESHOLD)),
    ("Robust gain", Some(ROBUST_GAIN)),
    ("Link", Some(LINK)),
    ("Listen", Some(LISTEN)),
];
/// As many as the table had rows then, since Low latency stands where Bypass would.
pub const FIRST_COUNT: usize = 12;
pub const COUNT: usize = TABLE.len();
const NAME_BYTES: usize = 32;

#[derive(Clone, Copy)]
pub struct Control {
    /// Ends in zeros. It is not on the heap, since a host may unload the plugin.
    name: [u8; NAME_BYTES],
    row: Option<&'static ControlRow>,
}

/// The first ports, and then one for each later row of the table.
pub static CONTROLS: LazyLock<[Control; COUNT]> = LazyLock::new(|| {
    std::array::from_fn(|at| match (FIRST_PORTS.get(at), TABLE[at]) {
        (Some(&(name, row)), _) => Control::new(name, row),
        (None, row) => {
            let unit = if matches!(row.kind, Kind::Decibels(..)) { " (dB)" } else { "" };
            Control::new(&[row.title, unit].concat(), Some(row))
        }
    })
});

impl Control {
    fn new(text: &str, row: Option<&'static ControlRow>) -> Self {
        let mut name = [0; NAME_BYTES];
        name[..NAME_BYTES - 1].iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from);
        Self { name, row }
    }

    pub fn name(&self) -> &CStr {
        CStr::from_bytes_until_nul(&self.name).unwrap_or_default()
    }

    /// NaN changes nothing. The engine moves a value that is out of range to the nearest end.
    pub fn apply(&self, value: f32, choices: &mut Choices) {
        match self.row {
            _ if value.is_nan() => {}
            None => choices.low_latency = value > OFF,
            // There is no way to hand a LADSPA plugin a profile, which leaves two Noise modes.
            Some(ControlRow { kind: Kind::Noise, .. }) => {
                choices.settings.noise =
                    if value > OFF { NoiseSource::Neural } else { NoiseSource::Adaptive }
            }
            Some(row) => row.set(&mut choices.settings, value),
        }
    }

    pub fn hint(&self) -> RangeHint {
        let Some(row) = self.row else { return toggled(Choices::default().low_latency) };
        let (least, most) = row.range(*Settings::LPC_ORDER.end()).into_inner();
        let hint = bounded(row.default_value(), least, most);
        match row.kind {
            Kind::Decibels(..) => hint,
            Kind::Count(..) => RangeHint { flags: hint.flags | abi::INTEGER, ..hint },
            Kind::Switch(_) => toggled(row.default_value() == ON),
            Kind::Noise => toggled(Settings::default().noise == NoiseSource::Neural),
        }
    }
}

/// LADSPA gives a switch no bounds, but PipeWire 1.6.0 and 1.6.1 clamp it to them all the same.
fn toggled(default: bool) -> RangeHint {
    let default = if default { abi::DEFAULT_1 } else { abi::DEFAULT_0 };
    RangeHint { flags: abi::TOGGLED | default, lower: OFF, upper: ON }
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
