//! Where each control lies: from left to right in the order of the chain.

use egui::{Label, Rect, RichText, Ui, vec2};

use super::analyser::Analyser;
use super::deck::{Deck, Shape};
use super::profile_panel::{ProfilePanel, choose_source};
use super::status::Status;
use super::theme::{self, Cut, GAP, ROW_HEIGHT};
use super::{meters, microphones, repair};
use crate::Control;
use crate::controls::{
    BYPASS, CMSE_THRESHOLD, GAIN, HUM, ITERATIONS, LINK, LISTEN, LPC_ORDER, REDUCTION, REVERB,
    ROBUST_GAIN, SENSITIVITY,
};

/// Nothing is `heard` while nothing plays.
pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    deck: &Deck,
    heard: Option<&Analyser>,
    profile: &mut ProfilePanel,
    status: &mut Status,
) {
    let (width, upper_height) = (rect.width(), rect.height() * 0.575);
    let mut first = rect.cut_left(width * 0.238);
    repair::show(ui, first.cut_top(upper_height), deck, heard);
    microphones::show(ui, first, deck, heard);

    let mut second = rect.cut_left(width * 0.575);
    noise_and_room(ui, second.cut_top(upper_height), deck, heard);
    let inside = theme::card(ui, second.cut_left(second.width() * 0.33), "NOISE PROFILE");
    let has_profiles = deck.parameters.method().has(Control::Noise) || profile.is_learning();
    profile.show(&mut theme::region(ui, inside, has_profiles), deck, status);
    let columns = theme::card(ui, second, "KALMAN FILTER").columns::<4>().into_iter();
    for (column, row) in columns.zip([LPC_ORDER, ITERATIONS, CMSE_THRESHOLD, ROBUST_GAIN]) {
        deck.control(ui, column, row, Shape::Column);
    }

    output(ui, rect, deck, heard);
}

fn noise_and_room(ui: &mut Ui, rect: Rect, deck: &Deck, heard: Option<&Analyser>) {
    let mut rect = theme::card(ui, rect, "NOISE AND ROOM");
    let width = rect.width();
    for row in [REDUCTION, REVERB] {
        deck.control(ui, rect.cut_left(width * 0.215), row, Shape::Large);
    }
    let column = rect.cut_left(width * 0.15);
    deck.control(
        ui,
        column.with_min_y(column.top() + column.height() * 0.25),
        SENSITIVITY,
        Shape::Column,
    );

    let mut side = rect.shrink2(vec2(2.0, 0.0));
    side.min.x += GAP;
    let method = deck.parameters.method();
    choose_source(
        &mut theme::region(ui, side.cut_top(ROW_HEIGHT), method.has(Control::Noise)),
        deck,
    );
    let settings = deck.parameters.controls.settings();
    meters::noise_fall(
        ui,
        side.cut_bottom(meters::HEIGHT + GAP),
        heard.filter(|_| !settings.removed),
    );

    let hum =
        Rect::from_center_size(side.center() - vec2(0.0, 8.0), vec2(side.width(), ROW_HEIGHT));
    let mut ui = deck.control(ui, hum, HUM, Shape::Row);
    if let Some(Analyser { tones, .. }) = heard.filter(|_| ui.is_enabled() && settings.hum) {
        let colour = if tones.is_empty() { theme::DIM_TEXT } else { theme::TONE };
        let text = RichText::new(tones.to_string()).font(theme::SMALL).color(colour);
        theme::row(&mut ui, hum.translate(vec2(0.0, 21.0))).add(Label::new(text).truncate());
    }
}

fn output(ui: &mut Ui, rect: Rect, deck: &Deck, heard: Option<&Analyser>) {
    let mut rect = theme::card(ui, rect, "OUTPUT").shrink2(vec2(2.0, 0.0));
    let height = rect.height();
    deck.control(ui, rect.cut_top(height * 0.35), GAIN, Shape::Column);
    meters::levels(ui, rect.cut_top(height * 0.25), heard);
    let row_height = (rect.height() + GAP) / 3.0 - GAP;
    for row in [LINK, LISTEN, BYPASS] {
        deck.control(ui, rect.cut_top(row_height), row, Shape::Row);
    }
}
