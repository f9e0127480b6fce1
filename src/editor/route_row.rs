//! The row of `kalmer-live`: menus for its back end and devices, the level and the whole delay.

use std::mem::replace;
use std::sync::atomic::Ordering::Relaxed;

use egui::{ComboBox, Id, Popup, Rect, Role, Sense, Ui, WidgetInfo, remap_clamp, vec2};

use super::theme::{self, Cut};
use crate::params::route::{Part, Request, Route};

pub const HEIGHT: f32 = 30.0;

const BACKEND_WIDTH: f32 = 165.0;
const METER_WIDTH: f32 = 70.0;
const MONO_WIDTH: f32 = 66.0;
const DELAY_WIDTH: f32 = 128.0;
const LIST_HEIGHT: f32 = 400.0;
const QUIETEST_DB: f32 = -60.0;
const CLIPPING_DB: f32 = -0.5;
const FALL_DB_PER_S: f32 = 30.0;

pub fn show(ui: &mut Ui, rect: Rect, route: &Route) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
    let mut rest = rect.shrink2(vec2(theme::GAP + 2.0, 0.0));
    let fixed_width = BACKEND_WIDTH + METER_WIDTH + MONO_WIDTH + DELAY_WIDTH + 5.0 * theme::GAP;
    let devices_width = rest.width() - fixed_width;
    menu(ui, rest.cut_left(BACKEND_WIDTH), route, Part::Backend);
    menu(ui, rest.cut_left(0.53 * devices_width), route, Part::Input);
    meter(ui, rest.cut_left(METER_WIDTH), route.intercom.take_peak());
    mono_switch(ui, rest.cut_left(MONO_WIDTH), route);
    menu(ui, rest.cut_left(0.47 * devices_width), route, Part::Output);
    delay(ui, rest, route);
}

fn menu(ui: &mut Ui, rect: Rect, route: &Route, part: Part) {
    let (title, help) = match part {
        Part::Backend => ("Back end", "The sound system."),
        Part::Input => ("Microphone", "Wear headphones, or the output will feed back into it."),
        Part::Output => ("Output", "Headphones to hear yourself, or a virtual cable for a call."),
    };
    let (menu, mut ui) = (&route[part], theme::row(ui, rect));
    let (label, name) = (ui.weak(title), menu.name.as_deref().unwrap_or("None"));
    // egui sizes a list only as it opens, and would hide a device that is listed a moment later.
    // So each length has a list of its own, which opens in the place of the last.
    let list = ComboBox::from_id_salt((title, menu.offers.len()))
        .width(ui.available_width())
        .height(LIST_HEIGHT);
    let shown = list.truncate().selected_text(name).show_ui(&mut ui, |ui| {
        route.intercom.wants_offers.store(true, Relaxed);
        for offer in &menu.offers {
            if ui.selectable_label(offer.id == menu.chosen_id, &offer.name).clicked() {
                route.intercom.requests.lock().push(Request::Choose(part, offer.id.clone()));
            }
        }
    });
    let list_id = Popup::default_response_id(&shown.response);
    let open_list = shown.inner.map(|()| list_id);
    let last_open_list =
        ui.data_mut(|data| replace(data.get_temp_mut_or(Id::unique(title), None), open_list));
    if last_open_list.is_some_and(|last| last != list_id) {
        Popup::open_id(ui.ctx(), list_id);
    }
    shown.response.labelled_by(label.id).on_hover_text(format!("{name}\n{help}"));
}

fn meter(ui: &Ui, rect: Rect, peak: f32) {
    let (id, fall_db) =
        (Id::unique("microphone level"), FALL_DB_PER_S * ui.input(|it| it.stable_dt));
    let level_db = ui.data_mut(|data| {
        let held_db = data.get_temp_mut_or(id, QUIETEST_DB);
        *held_db = (20.0 * peak.log10()).max(*held_db - fall_db).clamp(QUIETEST_DB, 0.0);
        *held_db
    });
    let bar = Rect::from_center_size(rect.center(), vec2(rect.width(), 10.0));
    let (colour, reading) = match level_db {
        ..=QUIETEST_DB => (theme::WELL, "silent".into()),
        CLIPPING_DB.. => (theme::NOISE, "clipping".into()),
        _ => (theme::OUTPUT, format!("{level_db:.0} dB")),
    };
    let right = remap_clamp(level_db, QUIETEST_DB..=0.0, bar.x_range());
    ui.painter().rect_filled(bar, 3, theme::WELL);
    ui.painter().rect_filled(bar.with_max_x(right), 3, colour);
    let label = format!("Microphone level: {reading}");
    let help = format!("{label}\nIts peaks, before cleaning. If they fill the bar, turn it down.");
    let response = ui.interact(rect, id, Sense::hover()).on_hover_text(help);
    response.widget_info(|| WidgetInfo::labeled(Role::Meter, true, &label));
}

fn mono_switch(ui: &mut Ui, rect: Rect, route: &Route) {
    let mut is_mono = route.is_mono;
    let switch = theme::row(ui, rect).checkbox(&mut is_mono, "Mono");
    if switch
        .on_hover_text("Takes the microphone's first channel, and plays it on both sides.")
        .changed()
    {
        route.intercom.requests.lock().push(Request::Mono(is_mono));
    }
}

fn delay(ui: &mut Ui, rect: Rect, route: &Route) {
    let Some(delay_ms) = route.whole_delay_ms else { return };
    let mut help = "From the microphone to the output: Kalmer's latency, and the buffers that the \
                    sound system reports. Converters and wireless links add their own."
        .to_owned();
    if route.lacks_priority {
        help += " The system has refused real-time priority, so a busy machine adds more.";
    }
    theme::row(ui, rect).label(format!("Whole delay {delay_ms:.0} ms")).on_hover_text(help);
}
