//! Shows any row of the table of controls.

use egui::{Rect, Ui};
use nice_plug::prelude::ParamSetter;

use super::knob::Knob;
use super::switch::Switch;
use super::theme::region;
use crate::controls::ControlRow;
use crate::params::{Parameter, Parameters};
use crate::{Method, Settings};

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// The name above the control.
    Column,
    Large,
    /// The name beside a switch.
    Row,
}

pub struct Deck<'a> {
    pub parameters: &'a Parameters,
    pub setter: &'a ParamSetter<'a>,
}

impl Deck<'_> {
    /// What a control resets to: in the Lab, the value in the chosen method's paper.
    pub fn defaults(&self, method: Method) -> Settings {
        let mut defaults = method.default_settings();
        if let (Method::Qmf, Some(lab)) = (method, &self.parameters.lab) {
            defaults.lpc_order = lab.qmf().bands.lpc_order();
        }
        defaults
    }

    /// Shows a row of the table as a knob or a switch, and returns its place.
    pub fn control(&self, ui: &mut Ui, rect: Rect, row: &ControlRow, shape: Shape) -> Ui {
        let (method, setter, help) = (self.parameters.method(), self.setter, row.help);
        let mut ui = region(ui, rect, row.needs.is_none_or(|control| method.has(control)));
        let (default, is_large) = (row.get(&self.defaults(method)), shape == Shape::Large);
        match self.parameters.controls.get(row) {
            Parameter::Decibels(param) => {
                Knob { param, setter, default, help, is_large }.show(&mut ui)
            }
            Parameter::Count(param) => {
                Knob { param, setter, default: default as i32, help, is_large }.show(&mut ui)
            }
            Parameter::Switch(param) => {
                let switch = Switch { param, setter, help, warns: row.is_monitor };
                if shape == Shape::Row {
                    switch.show_in_row(&ui)
                } else {
                    switch.show_in_column(&ui)
                }
            }
            // The profile's panel has its buttons.
            Parameter::Noise(_) => {}
        }
        ui
    }
}
