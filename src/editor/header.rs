//! The row above the displays: the name, presets and A/B.

use egui::{Rect, RichText, Stroke, Ui, pos2, vec2};

use super::deck::Deck;
use super::theme::{self, row};
use super::{comparison, preset_menu};
use crate::params::Edition;

pub fn title_row(ui: &mut Ui, rect: Rect, deck: &Deck) {
    let mut left = row(ui, rect);
    logo(&mut left);
    let edition = deck.parameters.edition;
    let purpose = match edition {
        Edition::Kalmer => "voice denoiser",
        Edition::Lab => "the papers' methods",
        Edition::Live => "for hearing yourself",
    };
    left.label(RichText::new(edition.name().to_uppercase()).size(21.0).extra_letter_spacing(3.0));
    left.add_space(4.0);
    left.weak(purpose);

    let controls = rect.with_min_x(rect.right() - 376.0);
    let mut right = row(ui, controls);
    preset_menu::show(&mut right, deck);
    right.add_space(2.0 * theme::GAP);
    comparison::show(&mut right, deck);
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
