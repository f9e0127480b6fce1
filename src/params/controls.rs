//! The parameters that every plugin has. Their IDs and ranges are in users' projects: keep them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::*;

use super::Edition;
use crate::{Method, NoiseSource, Settings};

#[derive(Enum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoiseChoice {
    #[id = "adaptive"]
    Adaptive,
    #[id = "profile"]
    Profile,
    #[id = "neural"]
    Neural,
}

impl From<NoiseSource> for NoiseChoice {
    fn from(source: NoiseSource) -> Self {
        match source {
            NoiseSource::Adaptive => Self::Adaptive,
            NoiseSource::Profile => Self::Profile,
            NoiseSource::Neural => Self::Neural,
        }
    }
}

#[derive(Params)]
pub struct Controls {
    #[id = "reduction"]
    pub reduction_db: FloatParam,
    #[id = "sensitivity"]
    pub sensitivity_db: FloatParam,
    #[id = "lpc_order"]
    pub lpc_order: IntParam,
    #[id = "iterations"]
    pub iterations: IntParam,
    #[id = "cmse_threshold"]
    pub cmse_threshold_db: FloatParam,
    #[id = "robust_gain"]
    pub robust_gain: BoolParam,
    #[id = "noise"]
    pub noise: EnumParam<NoiseChoice>,
    #[id = "link"]
    pub link: BoolParam,
    #[id = "listen"]
    pub listen: BoolParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    /// Listed after the Lab's parameters, since some hosts know a parameter by its place.
    pub room: RoomControls,
}

#[derive(Params)]
pub struct RoomControls {
    #[id = "reverb"]
    pub reverb_db: FloatParam,
    #[id = "hum"]
    pub hum: BoolParam,
}

impl Controls {
    /// None has a smoother: the engine fades every change itself, the same for all front ends.
    pub fn new(edition: Edition) -> Self {
        let default = Settings::default();
        let lpc_orders = match edition {
            Edition::Kalmer | Edition::Live => Settings::LPC_ORDER,
            Edition::Lab => Method::Wavelet.lpc_orders(),
        };
        Self {
            reduction_db: decibels("Reduction", default.reduction_db, Settings::REDUCTION_DB),
            sensitivity_db: decibels(
                "Sensitivity",
                default.sensitivity_db,
                Settings::SENSITIVITY_DB,
            ),
            lpc_order: count("LPC order", default.lpc_order, lpc_orders),
            iterations: count("Iterations", default.iterations, Settings::ITERATIONS),
            cmse_threshold_db: decibels(
                "CMSE threshold",
                default.cmse_threshold_db,
                Settings::CMSE_THRESHOLD_DB,
            ),
            robust_gain: switch("Robust gain", default.robust_gain),
            noise: EnumParam::new("Noise", default.noise.into()),
            link: switch("Link stereo", default.link),
            listen: switch("Listen", default.removed),
            bypass: switch("Bypass", default.bypass).make_bypass(),
            room: RoomControls {
                reverb_db: decibels("Reverb", default.reverb_db, Settings::REVERB_DB),
                hum: switch("Hum", default.hum),
            },
        }
    }

    /// Reads atomics only, so the audio thread may call it.
    pub fn settings(&self) -> Settings {
        Settings {
            reduction_db: self.reduction_db.value(),
            sensitivity_db: self.sensitivity_db.value(),
            lpc_order: self.lpc_order.value() as usize,
            iterations: self.iterations.value() as usize,
            cmse_threshold_db: self.cmse_threshold_db.value(),
            robust_gain: self.robust_gain.value(),
            noise: match self.noise.value() {
                NoiseChoice::Adaptive => NoiseSource::Adaptive,
                NoiseChoice::Profile => NoiseSource::Profile,
                NoiseChoice::Neural => NoiseSource::Neural,
            },
            link: self.link.value(),
            removed: self.listen.value(),
            bypass: self.bypass.value(),
            reverb_db: self.room.reverb_db.value(),
            hum: self.room.hum.value(),
        }
    }
}

fn decibels(name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
    FloatParam::new(name, default, FloatRange::Linear { min: *range.start(), max: *range.end() })
        .with_unit(" dB")
        .with_value_to_string(formatters::v2s_f32_rounded(1))
        .with_string_to_value(Arc::new(parse_number))
}

fn count(name: &str, default: usize, range: RangeInclusive<usize>) -> IntParam {
    let range = IntRange::Linear { min: *range.start() as i32, max: *range.end() as i32 };
    IntParam::new(name, default as i32, range).with_string_to_value(Arc::new(|text| {
        parse_number(text).map(|number| number.round().clamp(0.0, 1e6) as i32)
    }))
}

fn switch(name: &str, default: bool) -> BoolParam {
    BoolParam::new(name, default).with_string_to_value(Arc::new(|text| {
        match text.to_lowercase().as_str() {
            "on" | "true" | "yes" | "1" => Some(true),
            "off" | "false" | "no" | "0" => Some(false),
            _ => None,
        }
    }))
}

/// A number as people type it: with or without a unit, a decimal comma or a true minus sign.
fn parse_number(text: &str) -> Option<f32> {
    let number = text.trim().trim_end_matches(char::is_alphabetic).trim_end();
    number
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
}
