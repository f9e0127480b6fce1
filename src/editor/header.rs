//! The row above the displays: the name, Undo, presets and A/B.

use egui::{Label, Rect, RichText, Stroke, Ui, pos2, vec2};

use super::deck::Deck;
use super::presets::PresetMenu;
use super::status::Status;
use super::theme::{self, Cut, row};
use super::{comparison, undo};
use crate::params::{Direction, Edition};

pub const HEIGHT: f32 = 30.0;
const CONTROLS_WIDTH: f32 = 586.0;

/// Returns which of Undo and Redo was pressed.
pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    deck: &Deck,
    presets: &mut PresetMenu,
    status: &mut Status,
) -> Option<Direction> {
    title(&mut row(ui, rect.cut_left(rect.width() - CONTROLS_WIDTH)), deck.parameters.edition);
    let mut ui = row(ui, rect);
    let pressed = undo::buttons(&mut ui, deck.parameters);
    ui.add_space(1.5 * theme::GAP);
    presets.show(&mut ui, deck, status);
    ui.add_space(1.5 * theme::GAP);
    comparison::show(&mut ui, deck);
    pressed
}

fn title(ui: &mut Ui, edition: Edition) {
    logo(ui);
    let purpose = match edition {
        Edition::Kalmer => "voice denoiser",
        Edition::Lab => "the papers' methods",
        Edition::Live => "for hearing yourself",
    };
    ui.label(RichText::new(edition.name().to_uppercase()).size(20.0).extra_letter_spacing(2.5));
    ui.add_space(2.0);
    ui.add(Label::new(RichText::new(purpose).font(theme::CONTROL_NAME).weak()).truncate());
}

/// A wave that calms down.
fn logo(ui: &mut Ui) {
    let (_, rect) = ui.allocate_space(vec2(44.0, 24.0));
    let point = |step: u8| {
        let along = f32::from(step) / 64.0;
        let swing = (along * 22.0).sin() * (1.0 - along).powi(2);
        pos2(rect.left() + 4.0 + 36.0 * along, rect.center().y - 13.0 * swing)
    };
    ui.painter().line((0..=64).map(point).collect(), Stroke::new(2.0, theme::OUTPUT));
}
