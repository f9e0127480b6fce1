//! The value under a knob, which a click opens for typing.

use egui::{
    Align2, Button, CursorIcon, FontId, Key, Rect, Response, RichText, Role, TextEdit,
    TextWrapMode, Ui, WidgetInfo,
};
use nice_plug::prelude::Param;

use super::{Knob, Number, explain};
use crate::editor::theme;
use crate::editor::typing::select_all;

impl<P: Param<Plain: Number>> Knob<'_, P> {
    pub(super) fn value_box(&self, ui: &mut Ui, rect: Rect, font: FontId, dial: &Response) {
        let (id, name) = (dial.id.with("typed"), format!("{} value", self.param.name()));
        let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
            let button = Button::new(RichText::new(self.value_text()).font(font)).fill(theme::WELL);
            ui.spacing_mut().button_padding.x = 1.0;
            let button = button.wrap_mode(TextWrapMode::Extend);
            let response = ui.put(rect, button).on_hover_cursor(CursorIcon::Text);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), &name));
            if response.clicked()
                || (dial.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)))
            {
                select_all(ui.ctx(), id, &self.value_text());
                ui.data_mut(|data| data.insert_temp(id, self.value_text()));
                ui.memory_mut(|memory| memory.request_focus(id));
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
