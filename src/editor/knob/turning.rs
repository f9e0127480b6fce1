//! The ways to turn a knob: a drag, the wheel, the arrow keys and a screen reader.

use egui::accesskit::{Action, ActionData};
use egui::{Event, EventFilter, Key, MouseWheelUnit, Response, Ui};
use nice_plug::prelude::Param;

use super::{Knob, Number};

/// How far the pointer travels to cross the whole range.
const DRAG_POINTS: f32 = 180.0;
/// With Shift held, every move goes this much as far.
const FINE: f32 = 0.2;
const STEP_DB: f32 = 0.5;
/// How far a touchpad scrolls for one notch of a wheel.
const NOTCH_POINTS: f32 = 20.0;
/// Notches that come within this of each other are one gesture, and so one step of Undo.
const WHEEL_RESTS_S: f64 = 0.5;

#[derive(Clone, Copy)]
struct Wheeling {
    value: f32,
    /// What is not yet a whole step.
    spare_notches: f32,
    moved_at_s: f64,
}

impl<P: Param<Plain: Number>> Knob<'_, P> {
    /// The position is kept here during a drag, since hosts answer late and steps would swallow it.
    pub(super) fn drag(&self, ui: &Ui, response: &Response) {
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

    pub(super) fn step(&self, ui: &Ui, response: &Response) {
        let (low, high) = self.range();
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
            let stepped = self.stepped(ui, self.param.unmodulated_plain_value().to_f32(), steps);
            self.set_normalized((requested.unwrap_or(stepped) - low) / (high - low));
        }
    }

    pub(super) fn turn_by_wheel(&self, ui: &Ui, response: &Response) {
        let id = response.id.with("wheel");
        let (now_s, is_busy) = ui.input(|input| {
            (input.time, input.pointer.any_down() || input.events.iter().any(is_key))
        });
        let may_turn = response.hovered() && response.enabled() && !is_busy;
        let notches = ui.input(|input| input.events.iter().map(notches).sum::<f32>());
        let held = ui.data(|data| data.get_temp::<Wheeling>(id));
        if may_turn && notches != 0.0 {
            let Wheeling { value, spare_notches, .. } = held.unwrap_or_else(|| {
                self.setter.begin_set_parameter(self.param);
                let value = self.param.unmodulated_plain_value().to_f32();
                Wheeling { value, spare_notches: 0.0, moved_at_s: now_s }
            });
            let (notches, (low, high)) = (notches + spare_notches, self.range());
            let mut turned = Wheeling { value, spare_notches: notches.fract(), moved_at_s: now_s };
            if notches.abs() >= 1.0 {
                turned.value = self.stepped(ui, value, notches as i32).clamp(low, high);
                let plain = self.param.preview_plain((turned.value - low) / (high - low));
                self.setter.set_parameter(self.param, plain);
            }
            ui.data_mut(|data| data.insert_temp(id, turned));
        } else if held.is_some_and(|held| !may_turn || now_s - held.moved_at_s > WHEEL_RESTS_S) {
            self.setter.end_set_parameter(self.param);
            ui.data_mut(|data| data.remove::<Wheeling>(id));
        }
    }

    fn stepped(&self, ui: &Ui, value: f32, steps: i32) -> f32 {
        let step = self.param.step_count().map_or(STEP_DB * fineness(ui), |_| 1.0);
        ((value / step).round() + steps as f32) * step
    }
}

fn is_key(event: &Event) -> bool {
    matches!(event, Event::Key { pressed: true, .. })
}

fn notches(event: &Event) -> f32 {
    let Event::MouseWheel { unit, delta, modifiers, .. } = event else { return 0.0 };
    // With Shift, macOS turns the wheel sideways.
    let along = if modifiers.shift && delta.y == 0.0 { delta.x } else { delta.y };
    if *unit == MouseWheelUnit::Point { along / NOTCH_POINTS } else { along }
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
