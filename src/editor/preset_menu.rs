//! The menu of presets.

use egui::{ComboBox, Ui};

use super::deck::Deck;
use crate::controls::TABLE;
use crate::params::Sound;
use crate::{Method, Preset, Settings};

pub fn show(ui: &mut Ui, deck: &Deck) {
    let settings = rounded(deck.parameters.controls.settings());
    let is_playing = |preset: &Preset| {
        deck.parameters.method() == Method::Subband && preset.applied_to(&settings) == settings
    };
    let current = Preset::ALL.iter().copied().find(is_playing);
    let label = ui.weak("Preset");
    let menu = ComboBox::from_id_salt("preset")
        .width(140.0)
        .selected_text(current.map_or("Custom", Preset::title));
    let shown = menu.show_ui(ui, |ui| {
        for &preset in Preset::ALL {
            let item = ui.selectable_label(current == Some(preset), preset.title());
            if item.on_hover_text(preset.summary()).clicked() {
                let present = deck.parameters.sound();
                let settings = preset.applied_to(&present.settings);
                let sound = Sound { settings, method: Method::Subband, ..present };
                deck.parameters.recall(deck.setter, &sound);
            }
        }
    });
    let help = match deck.parameters.lab {
        Some(_) => "A starting point for the knobs. Each preset chooses the Subband method.",
        None => "A starting point for the knobs.",
    };
    shown.response.labelled_by(label.id).on_hover_text(help);
}

/// Undoes the error of a trip through the host's normalised values.
fn rounded(mut settings: Settings) -> Settings {
    for row in TABLE {
        let value = (row.get(&settings) * 100.0).round() / 100.0;
        row.set(&mut settings, value);
    }
    settings
}
