//! The row of `kalmer-live` that names its devices and the whole delay.

use egui::{Align, Label, Layout, Rect, Ui, UiBuilder, vec2};

use super::theme;
use crate::params::Route;

pub const HEIGHT: f32 = 30.0;

pub fn show(ui: &mut Ui, rect: Rect, route: &Route) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
    let inside = UiBuilder::new().max_rect(rect.shrink2(vec2(theme::GAP + 2.0, 0.0)));
    let mut ui = ui.new_child(inside.layout(Layout::right_to_left(Align::Center)));
    if let Some(delay_ms) = route.whole_delay_ms {
        ui.label(format!("Whole delay {delay_ms:.0} ms")).on_hover_text(
            "From the microphone to the output: Kalmer's latency, and the buffers that the sound \
             system reports. Converters and wireless links add their own.",
        );
        ui.add_space(theme::GAP);
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(&route.devices).truncate());
    });
}
