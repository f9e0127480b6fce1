//! A rotary control for one parameter, with its name above and a value below that can be typed.

use std::f32::consts::PI;

use egui::accesskit::{Action, ActionData};
use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{
    Align2, Button, CursorIcon, EventFilter, FontId, Id, Key, Pos2, Rect, Response, RichText, Role,
    Sense, Stroke, TextEdit, Ui, Vec2, WidgetInfo, vec2,
};
use nice_plug::prelude::{Param, ParamSetter};

use super::theme::{self, Cut};
use crate::params::set_in_one_gesture;

/// How far the pointer travels to cross the whole range.
const DRAG_POINTS: f32 = 180.0;
/// With Shift held, drags and arrow keys move this much as far.
const FINE: f32 = 0.2;
const KEY_STEP_DB: f32 = 0.5;
const SWEEP: f32 = 1.5 * PI;
const USAGE: &str = "Drag, or use the arrow keys; hold Shift for fine steps. Double-click to reset. Click the value to type.";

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
            (FontId::proportional(18.0), FontId::proportional(24.0))
        } else {
            (theme::CONTROL_NAME, theme::BODY)
        };
        let name_rect = rect.cut_top(name_font.size);
        let value_rect = rect.cut_bottom(value_font.size + 10.0);
        let dial = Rect::from_center_size(
            rect.center() + vec2(0.0, 2.0),
            Vec2::splat(rect.size().min_elem() + theme::GAP),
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

    /// The position is kept here during a drag, since hosts answer late and steps would swallow it.
    fn drag(&self, ui: &Ui, response: &Response) {
        let held = ui.data(|data| data.get_temp::<f32>(response.id));
        if response.dragged() {
            if held.is_none() {
                self.setter.begin_set_parameter(self.param);
                response.request_focus();
            }
            let before = held.unwrap_or(self.param.unmodulated_normalized_value());
            let travel = (response.drag_delta().x - response.drag_delta().y) / DRAG_POINTS;
            let after = (before + travel * fineness(ui)).clamp(0.0, 1.0);
            if after != before {
                self.setter.set_parameter(self.param, self.param.preview_plain(after));
            }
            ui.data_mut(|data| data.insert_temp(response.id, after));
        } else if held.is_some() {
            self.setter.end_set_parameter(self.param);
            ui.data_mut(|data| data.remove::<f32>(response.id));
        }
    }

    fn step(&self, ui: &Ui, response: &Response) {
        let (low, high) = self.range();
        let step = self.param.step_count().map_or(KEY_STEP_DB * fineness(ui), |_| 1.0);
        let requested = ui.input(|input| {
            input.accesskit_action_requests(response.id, Action::SetValue).find_map(|request| {
                match request.data {
                    Some(ActionData::NumericValue(value)) if value.is_finite() => {
                        Some(value as f32)
                    }
                    _ => None,
                }
            })
        });
        let steps = arrow_steps(ui, response);
        if response.enabled() && (steps != 0 || requested.is_some()) {
            let stepped = ((self.param.unmodulated_plain_value().to_f32() / step).round()
                + steps as f32)
                * step;
            self.set_normalized((requested.unwrap_or(stepped) - low) / (high - low));
        }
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
        let width = if self.is_large { 9.0 } else { 4.5 };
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

    fn value_box(&self, ui: &mut Ui, rect: Rect, font: FontId, dial: &Response) {
        let (id, name) = (dial.id.with("typed"), format!("{} value", self.param.name()));
        let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
            let button = Button::new(RichText::new(self.value_text()).font(font)).fill(theme::WELL);
            let response = ui.put(rect, button).on_hover_cursor(CursorIcon::Text);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), &name));
            if response.clicked()
                || (dial.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
            {
                start_typing(ui, id, self.value_text());
            }
            explain(response, self.help, "Click to type a value.");
            return;
        };
        let edit = TextEdit::singleline(&mut text).id(id).font(font).align(Align2::CENTER_CENTER);
        let response = ui.put(rect, edit);
        ui.ctx().accesskit_node_builder(id, |node| node.set_label(name));
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, text));
            return;
        }
        ui.data_mut(|data| data.remove::<String>(id));
        // An untouched value is not set again, which would round it to what is shown.
        if !ui.input(|input| input.key_pressed(Key::Escape))
            && text != self.value_text()
            && let Some(normalized) = self.param.string_to_normalized_value(&text)
        {
            self.set_normalized(normalized);
        }
    }
}

/// Opens the text box on the next frame, with its text selected.
fn start_typing(ui: &Ui, id: Id, text: String) {
    let mut state = TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(
        CCursor::new(0),
        CCursor::new(text.chars().count()),
    )));
    state.store(ui.ctx(), id);
    ui.data_mut(|data| data.insert_temp(id, text));
    ui.memory_mut(|memory| memory.request_focus(id));
}

fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// Steps up less steps down in this frame, from arrow keys or a screen reader. A click gives focus.
pub fn arrow_steps(ui: &Ui, response: &Response) -> i32 {
    if response.clicked() {
        response.request_focus();
    }
    let has_focus = response.has_focus();
    if has_focus {
        let arrows =
            EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    }
    ui.input(|input| {
        let count = |keys: [Key; 2], action| {
            let presses: usize = keys.map(|key| input.num_presses(key)).iter().sum();
            (presses * usize::from(has_focus)
                + input.num_accesskit_action_requests(response.id, action)) as i32
        };
        count([Key::ArrowUp, Key::ArrowRight], Action::Increment)
            - count([Key::ArrowDown, Key::ArrowLeft], Action::Decrement)
    })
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
