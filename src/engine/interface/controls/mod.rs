//! The one table of controls. Every front end loops over it, and docs/tuning.md shows it. It is
//! open to this workspace's own programs, and no part of the public API.
//!
//! Hosts know a parameter by its ID or its place, so rows are only ever added, at the end.

mod row;
#[cfg(test)]
mod tests;

pub use row::{Control, ControlRow, Kind, NOISE_SOURCES, OFF, ON};

use super::Settings;

/// Makes a constant of each row and lists them all, so that none can be left out.
macro_rules! table {
    ($($name:ident: $kind:ident($field:ident $(, $range:expr)?) { $($key:ident: $value:expr,)+ })+) => {
        $(pub const $name: &ControlRow = &ControlRow {
            field: stringify!($field),
            kind: table!(@$kind $field $($range)?),
            $($key: $value,)+
            ..PLAIN
        };)+
        pub const TABLE: &[&ControlRow] = &[$($name),+];
    };
    (@Noise $field:ident) => { Kind::Noise };
    (@$kind:ident $field:ident $($range:expr)?) => {
        Kind::$kind(|settings| &mut settings.$field $(, $range)?)
    };
}

/// What a row has unless it says otherwise. The tests see that each gives its texts.
const PLAIN: ControlRow = ControlRow {
    id: "",
    title: "",
    flag: None,
    help: "",
    field: "",
    kind: Kind::Noise,
    needs: None,
    is_monitor: false,
    since_version: 1,
    in_older_projects: OFF,
};

table! {
    REDUCTION: Decibels(reduction_db, Settings::REDUCTION_DB) {
        id: "reduction",
        title: "Reduction",
        flag: Some("reduction"),
        help: "How far the noise falls. Turn it up until the noise stops bothering you.",
    }
    SENSITIVITY: Decibels(sensitivity_db, Settings::SENSITIVITY_DB) {
        id: "sensitivity",
        title: "Sensitivity",
        flag: Some("sensitivity"),
        help: "How much counts as noise. Lower it if the voice thins; raise it if noise stays.",
        needs: Some(Control::Sensitivity),
    }
    LPC_ORDER: Count(lpc_order, Settings::LPC_ORDER) {
        id: "lpc_order",
        title: "LPC order",
        flag: Some("lpc-order"),
        help: "How sharply each band follows the voice's harmonics, up to 8 kHz. Subtle with \
               Neural: 1 leaves a little more noise under words, and 8 alters the voice a little.",
        needs: Some(Control::LpcOrder),
    }
    ITERATIONS: Count(iterations, Settings::ITERATIONS) {
        id: "iterations",
        title: "Iterations",
        flag: Some("iterations"),
        help: "Each pass refits the model to the cleaned voice, above the split. With Neural \
               it is the subtlest control: more passes take out hardly more.",
        needs: Some(Control::Iterations),
    }
    CMSE_THRESHOLD: Decibels(cmse_threshold_db, Settings::CMSE_THRESHOLD_DB) {
        id: "cmse_threshold",
        title: "CMSE threshold",
        flag: Some("cmse-threshold"),
        help: "Higher lowers the split. Below it the voice gets one gentle pass; above it, \
               iterations and robust gain. Subtle with Neural: 12 takes a little more noise, \
               and a little of the voice.",
        needs: Some(Control::CmseThreshold),
    }
    ROBUST_GAIN: Switch(robust_gain) {
        id: "robust_gain",
        title: "Robust gain",
        flag: Some("robust-gain"),
        help: "Takes a little more noise above the split, for slightly softer consonants.",
        needs: Some(Control::RobustGain),
    }
    NOISE: Noise(noise) {
        id: "noise",
        title: "Noise",
        flag: Some("noise"),
        help: "Neural takes out any noise. Adaptive and Profile take steady noise alone, and \
               cost least.",
        needs: Some(Control::Noise),
    }
    LINK: Switch(link) {
        id: "link",
        title: "Link stereo",
        flag: Some("link"),
        help: "On cleans both channels alike, which keeps the stereo image, until it finds \
               that they are two microphones. Off always cleans each by itself.",
        needs: Some(Control::Link),
    }
    LISTEN: Switch(removed) {
        id: "listen",
        title: "Listen",
        flag: Some("removed"),
        help: "Only what is taken out. If you can follow the words, lower Sensitivity.",
        is_monitor: true,
    }
    BYPASS: Switch(bypass) {
        id: "bypass",
        title: "Bypass",
        help: "The input, untouched and in time, to compare.",
        is_monitor: true,
    }
    REVERB: Decibels(reverb_db, Settings::REVERB_DB) {
        id: "reverb",
        title: "De-reverb",
        flag: Some("reverb"),
        help: "How far the room's tail falls after each word. It works apart from Reduction, so \
               a room can be dried and keep its air.",
        needs: Some(Control::Reverb),
        since_version: 2,
        in_older_projects: 0.0,
    }
    HUM: Switch(hum) {
        id: "hum",
        title: "Hum",
        flag: Some("hum"),
        help: "Subtracts steady tones, such as mains hum, a buzz or a whine, under words too. \
               Reduction sets how far they fall.",
        needs: Some(Control::Hum),
        since_version: 2,
        in_older_projects: OFF,
    }
    DECLIP: Switch(declip) {
        id: "declip",
        title: "Declip",
        flag: Some("declip"),
        help: "Rebuilds peaks that were flattened by too much level. Lower Output to \
               give them room.",
        needs: Some(Control::Repair),
        since_version: 3,
        in_older_projects: OFF,
    }
    CLICKS: Switch(clicks) {
        id: "clicks",
        title: "Clicks",
        flag: Some("clicks"),
        help: "Mends mouth clicks, digital clicks and dropouts of up to 3 ms, inside words too.",
        needs: Some(Control::Repair),
        since_version: 3,
        in_older_projects: OFF,
    }
    POPS: Decibels(pops_db, Settings::POPS_DB) {
        id: "pops",
        title: "Pops",
        flag: Some("pops"),
        help: "How far the thump of a P or a B falls. Between thumps the voice keeps its bass.",
        needs: Some(Control::Repair),
        since_version: 3,
        in_older_projects: 0.0,
    }
    BLEED: Decibels(bleed_db, Settings::BLEED_DB) {
        id: "bleed",
        title: "Bleed",
        flag: Some("bleed"),
        help: "How far the talkers at other microphones fall: those in the sidechain, or in the \
               track's other channel.",
        needs: Some(Control::Bleed),
        since_version: 3,
        in_older_projects: 0.0,
    }
    GAIN: Decibels(gain_db, Settings::GAIN_DB) {
        id: "gain",
        title: "Output",
        flag: Some("gain"),
        help: "The level of the cleaned voice. Lower it to give rebuilt peaks room.",
        since_version: 3,
        in_older_projects: 0.0,
    }
}

impl Settings {
    /// These settings with every value in range, for a denoiser that goes up to `max_lpc_order`.
    pub(crate) fn clamped(&self, max_lpc_order: usize) -> Self {
        let mut clamped = *self;
        for row in TABLE {
            let (value, (least, most)) = (row.get(self), row.range(max_lpc_order).into_inner());
            let value = if value.is_nan() { row.default_value() } else { value.clamp(least, most) };
            row.set(&mut clamped, value);
        }
        clamped
    }
}
