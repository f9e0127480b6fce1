//! Where each knob and switch lies.

use egui::{Label, Rect, RichText, Ui};
use nice_plug::prelude::ParamSetter;

use super::knob::Knob;
use super::switch::Switch;
use super::theme::{self, Cut, region};
use crate::controls::{
    BYPASS, CMSE_THRESHOLD, ControlRow, GAIN, HUM, ITERATIONS, LINK, LISTEN, LPC_ORDER, REDUCTION,
    REVERB, ROBUST_GAIN,
};
use crate::params::{Parameter, Parameters};
use crate::{Method, Settings, Tones};

const SWITCH_ROW_HEIGHT: f32 = 24.0;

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

    /// There are no `tones` to tell of while nothing plays.
    pub fn main_controls(&self, ui: &mut Ui, rect: Rect, tones: Option<Tones>) {
        ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
        let mut rect = rect.shrink(theme::GAP + 2.0);
        let hum_row = rect.cut_bottom(SWITCH_ROW_HEIGHT);
        for (column, row) in rect.columns::<2>().into_iter().zip([REDUCTION, REVERB]) {
            self.control(ui, column.shrink2(egui::vec2(7.0, 0.0)), row, Shape::Large);
        }

        let mut hum_row = self.control(ui, hum_row, HUM, Shape::Row);
        let is_on = hum_row.is_enabled() && self.parameters.controls.settings().hum;
        if let Some(tones) = tones.filter(|_| is_on) {
            let between = hum_row.max_rect().shrink2(egui::vec2(50.0, 0.0));
            let colour = if tones.is_empty() { theme::DIM_TEXT } else { theme::TONE };
            let text = RichText::new(tones.to_string()).font(theme::CONTROL_NAME).color(colour);
            hum_row.put(between.translate(egui::vec2(-10.0, 0.0)), Label::new(text).truncate());
        }
    }

    pub fn filter(&self, ui: &mut Ui, rect: Rect) {
        let columns = theme::card(ui, rect, "KALMAN FILTER").columns::<4>().into_iter();
        for (column, row) in columns.zip([LPC_ORDER, ITERATIONS, CMSE_THRESHOLD, ROBUST_GAIN]) {
            self.control(ui, column, row, Shape::Column);
        }
    }

    pub fn output(&self, ui: &mut Ui, rect: Rect) {
        let mut rows = theme::card(ui, rect, "OUTPUT").shrink2(egui::vec2(2.0, 6.0));
        self.control(ui, rows.cut_left(rows.width() * 0.36), GAIN, Shape::Column);
        let height = ((rows.height() - 2.0 * theme::GAP) / 3.0).max(SWITCH_ROW_HEIGHT);
        for row in [LINK, LISTEN, BYPASS] {
            self.control(ui, rows.cut_top(height), row, Shape::Row);
        }
    }
}
