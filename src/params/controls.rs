//! The parameters that every plugin has: one for each row of the table of controls.

use std::ops::RangeInclusive;
use std::sync::Arc;

use nice_plug::prelude::*;

use super::choice::Choice;
use crate::controls::{BYPASS, ControlRow, Kind, ON, TABLE};
use crate::{NoiseSource, Settings};

pub enum Parameter {
    Decibels(FloatParam),
    Count(IntParam),
    Switch(BoolParam),
    Noise(EnumParam<Choice<NoiseSource>>),
}

impl Parameter {
    /// None has a smoother: the engine fades every change itself, the same for all front ends.
    fn new(row: &ControlRow, max_lpc_order: usize) -> Self {
        let (title, default, range) = (row.title, row.default_value(), row.range(max_lpc_order));
        match row.kind {
            Kind::Decibels(..) => Self::Decibels(decibels(title, default, range)),
            Kind::Count(..) => Self::Count(count(title, default, range)),
            Kind::Switch(_) if row.id == BYPASS.id => {
                Self::Switch(switch(title, default == ON).make_bypass())
            }
            Kind::Switch(_) => Self::Switch(switch(title, default == ON)),
            Kind::Noise => Self::Noise(EnumParam::new(title, Choice::from_index(default as usize))),
        }
    }

    fn value(&self) -> f32 {
        match self {
            Self::Decibels(param) => param.value(),
            Self::Count(param) => param.value() as f32,
            Self::Switch(param) => param.value().into(),
            Self::Noise(param) => param.value().to_index() as f32,
        }
    }

    pub fn set(&self, setter: &ParamSetter, value: f32) {
        match self {
            Self::Decibels(param) => set_in_one_gesture(setter, param, value),
            Self::Count(param) => set_in_one_gesture(setter, param, value.min(MOST_COUNT) as i32),
            Self::Switch(param) => set_in_one_gesture(setter, param, value == ON),
            Self::Noise(param) => {
                set_in_one_gesture(setter, param, Choice::from_index(value as usize))
            }
        }
    }

    pub fn as_ptr(&self) -> ParamPtr {
        match self {
            Self::Decibels(param) => param.as_ptr(),
            Self::Count(param) => param.as_ptr(),
            Self::Switch(param) => param.as_ptr(),
            Self::Noise(param) => param.as_ptr(),
        }
    }
}

/// A larger count is taken for this, which the framework's sums cannot overflow from.
const MOST_COUNT: f32 = 1e6;

/// In the table's order.
pub struct Controls(Vec<Parameter>);

impl Controls {
    pub fn new(max_lpc_order: usize) -> Self {
        Self(TABLE.iter().map(|row| Parameter::new(row, max_lpc_order)).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static ControlRow, &Parameter)> {
        TABLE.iter().copied().zip(&self.0)
    }

    pub fn get(&self, row: &ControlRow) -> &Parameter {
        &self.0[TABLE.iter().take_while(|other| other.id != row.id).count()]
    }

    /// Reads atomics only, so the audio thread may call it.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        self.iter().for_each(|(row, parameter)| row.set(&mut settings, parameter.value()));
        settings
    }

    pub fn choose_noise(&self, setter: &ParamSetter, noise: NoiseSource) {
        self.set(setter, &Settings { noise, ..self.settings() });
    }

    /// Sets all but the monitors, each in a gesture of its own.
    pub fn set(&self, setter: &ParamSetter, settings: &Settings) {
        let present = self.settings();
        for (row, parameter) in self.iter().filter(|(row, _)| !row.is_monitor) {
            if row.get(settings) != row.get(&present) {
                parameter.set(setter, row.get(settings));
            }
        }
    }
}

/// Leaves a parameter that already has the value alone, so that the host records nothing for it.
pub fn set_in_one_gesture<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    if param.unmodulated_plain_value() != value {
        setter.begin_set_parameter(param);
        setter.set_parameter(param, value);
        setter.end_set_parameter(param);
    }
}

fn decibels(name: &str, default: f32, range: RangeInclusive<f32>) -> FloatParam {
    FloatParam::new(name, default, FloatRange::Linear { min: *range.start(), max: *range.end() })
        .with_unit(" dB")
        .with_value_to_string(formatters::v2s_f32_rounded(1))
        .with_string_to_value(Arc::new(parse_number))
}

fn count(name: &str, default: f32, range: RangeInclusive<f32>) -> IntParam {
    let range = IntRange::Linear { min: *range.start() as i32, max: *range.end() as i32 };
    IntParam::new(name, default as i32, range).with_string_to_value(Arc::new(|text| {
        parse_number(text).map(|number| number.round().clamp(0.0, MOST_COUNT) as i32)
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
