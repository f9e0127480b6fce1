//! Controls with a few positions: an on-off switch, and a menu for a parameter's choices.

use egui::{
    Align2, ComboBox, Id, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};
use nice_plug::prelude::{BoolParam, Enum, EnumParam, Param, ParamSetter};

use super::knob::{arrow_steps, explain};
use super::theme::{self, Cut};
use crate::params::set_in_one_gesture;

const TRACK_SIZE: egui::Vec2 = vec2(54.0, 22.0);

pub struct Switch<'a> {
    pub param: &'a BoolParam,
    pub setter: &'a ParamSetter<'a>,
    /// What the user will hear.
    pub help: &'a str,
    /// Whether being on hides the cleaned voice, and so deserves a warning's colour.
    pub warns: bool,
}

impl Switch<'_> {
    /// The name on the left and the switch on the right.
    pub fn show_in_row(&self, ui: &Ui) {
        let rect = ui.max_rect();
        ui.painter().text(
            rect.left_center(),
            Align2::LEFT_CENTER,
            self.param.name(),
            theme::BODY,
            theme::TEXT,
        );
        self.show(ui, Align2::RIGHT_CENTER.align_size_within_rect(TRACK_SIZE, rect));
    }

    /// The name above the switch, to stand among knobs.
    pub fn show_in_column(&self, ui: &Ui) {
        let mut rect = ui.max_rect();
        let name = rect.cut_top(theme::CONTROL_NAME.size);
        ui.painter().text(
            name.center(),
            Align2::CENTER_CENTER,
            self.param.name(),
            theme::CONTROL_NAME,
            theme::TEXT,
        );
        self.show(ui, Rect::from_center_size(ui.max_rect().center() - vec2(0.0, 4.0), TRACK_SIZE));
    }

    fn show(&self, ui: &Ui, track: Rect) {
        let response =
            ui.interact(ui.max_rect(), Id::unique(("switch", self.param.name())), Sense::click());
        let is_on = self.param.value();
        let wanted = match arrow_steps(ui, &response) {
            _ if response.double_clicked() => Some(self.param.default_plain_value()),
            _ if response.clicked() => Some(!is_on),
            0 => None,
            steps => Some(steps > 0),
        };
        if let Some(wanted) = wanted.filter(|_| response.enabled()) {
            set_in_one_gesture(self.setter, self.param, wanted);
        }
        response.widget_info(|| {
            WidgetInfo::selected(Role::Switch, ui.is_enabled(), is_on, self.param.name())
        });
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_description(self.help));

        let lit = match (ui.is_enabled(), self.warns) {
            (false, _) => theme::INPUT,
            (true, true) => theme::NOISE,
            (true, false) => theme::OUTPUT,
        };
        let (fill, ink, text) =
            if is_on { (lit, theme::WELL, "On") } else { (theme::WELL, theme::DIM_TEXT, "Off") };
        let rim =
            if response.has_focus() || response.hovered() { theme::TEXT } else { theme::RAISED };
        let (radius, travel) = (track.height() / 2.0, ui.ctx().animate_bool(response.id, is_on));
        let thumb = pos2(
            egui::lerp(track.left() + radius..=track.right() - radius, travel),
            track.center().y,
        );
        ui.painter().rect(track, radius, fill, Stroke::new(1.0, rim), StrokeKind::Outside);
        ui.painter().circle_filled(thumb, radius - 3.0, ink);
        ui.painter().text(
            track.center() + vec2(if is_on { -8.0 } else { 8.0 }, 0.0),
            Align2::CENTER_CENTER,
            text,
            theme::SMALL,
            ink,
        );
        explain(response, self.help, "Click, or use the arrow keys. Double-click to reset.");
    }
}

/// A labelled menu of a parameter's choices. Returns the one that was just picked.
pub fn choice_menu<T: Enum + PartialEq + Copy + 'static>(
    ui: &mut Ui,
    param: &EnumParam<T>,
    width: f32,
    help: &str,
) -> Option<T> {
    let label = ui.weak(param.name());
    let current = param.value().to_index();
    let menu = ComboBox::from_id_salt(param.name())
        .width(width)
        .height(f32::INFINITY)
        .selected_text(T::variants()[current]);
    let shown = menu.show_ui(ui, |ui| {
        let clicks = T::variants()
            .iter()
            .enumerate()
            .filter(|(index, title)| ui.selectable_label(*index == current, **title).clicked());
        clicks.last().map(|(index, _)| T::from_index(index))
    });
    explain(shown.response.labelled_by(label.id), help, "Click to choose.");
    shown.inner.flatten()
}
