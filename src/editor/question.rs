//! A question over the window, with a button for yes and one for no.

use egui::{Align, Button, Frame, Id, Layout, Margin, Modal, Ui, vec2};

const WIDTH: f32 = 340.0;

/// Returns the answer once there is one. `body` may say yes itself, and Escape says no.
pub fn ask(
    context: &egui::Context,
    [yes, no]: [&str; 2],
    body: impl FnOnce(&mut Ui) -> bool,
) -> Option<bool> {
    let frame = Frame::popup(&context.global_style()).inner_margin(Margin::same(16));
    let modal = Modal::new(Id::unique(("question", yes))).frame(frame).show(context, |ui| {
        ui.set_width(WIDTH);
        let is_confirmed = body(ui);
        ui.add_space(8.0);
        let button = |text| Button::new(text).min_size(vec2(84.0, 26.0));
        let buttons = |ui: &mut Ui| {
            let is_confirmed = ui.add(button(yes).selected(true)).clicked() || is_confirmed;
            (ui.add(button(no)).clicked() || is_confirmed).then_some(is_confirmed)
        };
        let layout = Layout::right_to_left(Align::Center);
        ui.allocate_ui_with_layout(vec2(WIDTH, 26.0), layout, buttons).inner
    });
    modal.inner.or_else(|| modal.should_close().then_some(false))
}

pub fn confirm(context: &egui::Context, question: &str, yes: &str) -> Option<bool> {
    ask(context, [yes, "Keep it"], |ui| {
        ui.label(question);
        false
    })
}
