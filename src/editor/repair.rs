//! Declip, Clicks and Pops, each with a lamp that shows when it acts.

use egui::{Align2, Color32, Id, Rect, Role, Sense, Ui, WidgetInfo};

use super::analyser::Analyser;
use super::deck::{Deck, Shape};
use super::theme::{self, Cut};
use crate::controls::{CLICKS, ControlRow, DECLIP, OFF, POPS};

const LAMP_HEIGHT: f32 = 18.0;

pub fn show(ui: &mut Ui, rect: Rect, deck: &Deck, heard: Option<&Analyser>) {
    let settings = deck.parameters.controls.settings();
    let repairs = heard.map(|heard| heard.repairs).unwrap_or_default();
    let rows = [(DECLIP, repairs.declip), (CLICKS, repairs.clicks), (POPS, repairs.pops)];
    let columns = theme::card(ui, rect, "REPAIR").columns::<3>();
    for (mut column, (row, is_acting)) in columns.into_iter().zip(rows) {
        let place = column.cut_bottom(LAMP_HEIGHT);
        let ui = deck.control(ui, column, row, Shape::Column);
        let (text, light) = match row.get(&settings) == OFF || !ui.is_enabled() {
            true if row.id == DECLIP.id && repairs.is_clipped => ("clipped", Some(theme::NOISE)),
            true => ("off", None),
            false if is_acting => ("mending", Some(theme::OUTPUT)),
            false => ("ready", None),
        };
        lamp(&ui, place, row, text, light);
    }
}

fn lamp(ui: &Ui, rect: Rect, row: &ControlRow, text: &str, light: Option<Color32>) {
    let rect =
        Rect::from_center_size(rect.center(), rect.size().min(egui::vec2(72.0, LAMP_HEIGHT)));
    let ink = if light.is_some() { theme::WELL } else { theme::INPUT };
    ui.painter().rect_filled(rect, LAMP_HEIGHT / 2.0, light.unwrap_or(theme::GRID));
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, theme::SMALL, ink);
    let response = ui.interact(rect, Id::unique(("lamp", row.id)), Sense::hover());
    response
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{}: {text}", row.title)));
    response.on_hover_text(format!("Lights up when {} acts.", row.title));
}
