//! A and B, which keep two settings to switch between.

use egui::{Button, Ui, vec2};

use super::deck::Deck;

pub fn show(ui: &mut Ui, deck: &Deck) {
    let mut comparison = deck.parameters.workspace.lock().comparison.clone();
    let (playing, was_on_b) = (deck.parameters.sound(), comparison.is_on_b);
    for (name, is_b) in [("A", false), ("B", true)] {
        let button = Button::new(name).selected(is_b == was_on_b).min_size(vec2(32.0, 24.0));
        if ui
            .add(button)
            .on_hover_text("Keeps two settings, to switch between them by ear.")
            .clicked()
        {
            comparison.is_on_b = is_b;
        }
    }
    let copy =
        Button::new(if was_on_b { "Copy to A" } else { "Copy to B" }).min_size(vec2(90.0, 24.0));
    let copies = ui.add(copy).on_hover_text("Makes the other side the same as this one.").clicked();
    let swaps = comparison.is_on_b != was_on_b;
    if swaps || copies {
        if let Some(other) = comparison.other.replace(playing).filter(|_| swaps) {
            deck.parameters.recall(deck.setter, &other);
        }
        deck.parameters.change_comparison(comparison);
    }
}
