//! A rotary control for one parameter, with its name above and a value below that can be typed.

mod turning;
mod value_box;

use std::f32::consts::PI;

use egui::accesskit::Action;
use egui::{
    Align2, CursorIcon, FontId, Id, Pos2, Rect, Response, RichText, Sense, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};
use nice_plug::prelude::{Param, ParamSetter};
pub use turning::arrow_steps;

use super::theme::{self, Cut};
use crate::params::set_in_one_gesture;

const SWEEP: f32 = 1.5 * PI;
const USAGE: &str = "Drag, or use the wheel or the arrow keys; hold Shift for fine steps. Double-click to reset. Click the value to type.";

pub struct Knob<'a, P: Param> {
    pub param: &'a P,
    pub setter: &'a ParamSetter<'a>,
    /// What a double-click goes back to.
    pub default: P::Plain,
    /// What the user will hear.
    pub help: &'a str,
    pub is_large: bool,
}

/// Parameter values as plain numbers.
pub trait Number: Copy + PartialEq {
    fn to_f32(self) -> f32;
}

impl Number for f32 {
    fn to_f32(self) -> f32 {
        self
    }
}

impl Number for i32 {
    fn to_f32(self) -> f32 {
        self as f32
    }
}

impl<P: Param<Plain: Number>> Knob<'_, P> {
    pub fn show(&self, ui: &mut Ui) {
        let mut rect = ui.max_rect();
        let (name_font, value_font) = if self.is_large {
            (FontId::proportional(16.0), FontId::proportional(19.0))
        } else {
            (theme::CONTROL_NAME, theme::BODY)
        };
        let name_rect = rect.cut_top(name_font.size);
        let value_rect = rect.cut_bottom(value_font.size + 10.0);
        let dial = Rect::from_center_size(
            rect.center() + vec2(0.0, 2.0),
            Vec2::splat((rect.height() + theme::GAP).min(rect.width())),
        );
        ui.painter().text(
            name_rect.center(),
            Align2::CENTER_CENTER,
            self.param.name(),
            name_font,
            theme::TEXT,
        );

        let id = Id::unique(("knob", self.param.name()));
        let response = ui.interact(dial, id, Sense::click_and_drag());
        self.turn_by_wheel(ui, &response);
        self.drag(ui, &response);
        self.step(ui, &response);
        if response.double_clicked() {
            set_in_one_gesture(self.setter, self.param, self.default);
        }
        self.describe(ui, &response);
        self.paint(ui, &response);
        let value_size = vec2(value_rect.width().min(value_font.size * 5.2), value_rect.height());
        self.value_box(
            ui,
            Rect::from_center_size(value_rect.center(), value_size),
            value_font,
            &response,
        );
        explain(response.on_hover_cursor(CursorIcon::ResizeVertical), self.help, USAGE);
    }

    fn range(&self) -> (f32, f32) {
        (self.param.preview_plain(0.0).to_f32(), self.param.preview_plain(1.0).to_f32())
    }

    fn value_text(&self) -> String {
        self.param.normalized_value_to_string(self.param.unmodulated_normalized_value(), true)
    }

    fn set_normalized(&self, normalized: f32) {
        set_in_one_gesture(self.setter, self.param, self.param.preview_plain(normalized));
    }

    fn describe(&self, ui: &Ui, response: &Response) {
        let (value, (low, high)) = (self.param.unmodulated_plain_value().to_f32(), self.range());
        response
            .widget_info(|| WidgetInfo::slider(ui.is_enabled(), value.into(), self.param.name()));
        ui.ctx().accesskit_node_builder(response.id, |node| {
            node.set_min_numeric_value(low.into());
            node.set_max_numeric_value(high.into());
            node.set_value(self.value_text());
            node.set_description(self.help);
            [Action::SetValue, Action::Increment, Action::Decrement]
                .into_iter()
                .for_each(|action| node.add_action(action));
        });
    }

    fn paint(&self, ui: &Ui, response: &Response) {
        let (painter, centre) = (ui.painter(), response.rect.center());
        let width = (response.rect.width() * 0.075).clamp(4.0, 12.0);
        let radius = (response.rect.width() - width) / 2.0;
        let on_dial = |share: f32, radius: f32| {
            centre + Vec2::angled(-PI / 2.0 + (share - 0.5) * SWEEP) * radius
        };
        let arc = |from: f32, to: f32, colour| {
            let points: Vec<Pos2> = (0..=48)
                .map(|step| on_dial(egui::lerp(from..=to, step as f32 / 48.0), radius))
                .collect();
            for end in [from, to] {
                painter.circle_filled(on_dial(end, radius), width / 2.0, colour);
            }
            if from != to {
                painter.line(points, Stroke::new(width, colour));
            }
        };
        let (value, (low, high)) = (self.param.modulated_normalized_value(), self.range());
        arc(0.0, 1.0, theme::WELL);
        arc(
            (low / (low - high)).max(0.0),
            value,
            if ui.is_enabled() { theme::OUTPUT } else { theme::INPUT },
        );

        let cap_radius = radius - 1.5 * width;
        let glow = if response.hovered() || response.dragged() { 0.15 } else { 0.0 };
        let rim = if response.has_focus() {
            theme::TEXT
        } else {
            theme::RAISED.lerp_to_gamma(theme::TEXT, 0.12)
        };
        painter.circle_filled(centre + vec2(0.0, 2.0), cap_radius + 1.0, theme::WELL);
        painter.circle(
            centre,
            cap_radius,
            theme::RAISED.lerp_to_gamma(theme::OUTPUT, glow),
            Stroke::new(1.0, rim),
        );
        let pointer = [0.4, 0.88].map(|share| on_dial(value, cap_radius * share));
        painter.line_segment(pointer, Stroke::new(width * 0.5, theme::TEXT));
    }
}

/// A tooltip: what the user will hear, then how to work the control.
pub fn explain(response: Response, help: &str, usage: &str) {
    let tooltip = |ui: &mut Ui, usage: &str| {
        ui.label(help);
        ui.label(RichText::new(usage).small().weak());
    };
    response
        .on_hover_ui(|ui| tooltip(ui, usage))
        .on_disabled_hover_ui(|ui| tooltip(ui, "The chosen method does not use this control."));
}
