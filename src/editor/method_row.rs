//! The Lab's choice of method.

use egui::{Label, Rect, RichText, Ui, vec2};

use super::deck::Deck;
use super::switch::choice_menu;
use super::theme::{self, row};
use crate::Control;
use crate::controls::{
    CMSE_THRESHOLD, ControlRow, ITERATIONS, LPC_ORDER, REDUCTION, ROBUST_GAIN, SENSITIVITY,
};
use crate::params::{Choice, LabControls, Sound, set_in_one_gesture};

pub const HEIGHT: f32 = 36.0;
/// What a paper has a value for.
const PAPERS_CONTROLS: [&ControlRow; 6] =
    [REDUCTION, SENSITIVITY, LPC_ORDER, ITERATIONS, CMSE_THRESHOLD, ROBUST_GAIN];

pub fn show(ui: &mut Ui, rect: Rect, deck: &Deck, lab: &LabControls) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
    let mut ui = row(ui, rect.shrink2(vec2(theme::GAP + 2.0, 0.0)));
    let method = deck.parameters.method();
    let help =
        format!("{}. Choosing a method sets the controls to its paper's values.", method.summary());
    if let Some(Choice(chosen)) = choice_menu(&mut ui, &lab.method, 130.0, &help) {
        let mut sound = Sound { method: chosen, ..deck.parameters.sound() };
        for row in PAPERS_CONTROLS {
            row.set(&mut sound.settings, row.get(&deck.defaults(chosen)));
        }
        deck.parameters.recall(deck.setter, &sound);
    }
    ui.add_enabled_ui(method.has(Control::Bands), |ui| {
        if let Some(bands) = choice_menu(
            ui,
            &lab.bands,
            48.0,
            "More bands follow the spectrum more closely, and leave less noise.",
        ) {
            set_in_one_gesture(deck.setter, &lab.bands, bands);
            deck.parameters.controls.get(LPC_ORDER).set(deck.setter, bands.0.lpc_order() as f32);
        }
    });
    ui.add_enabled_ui(method.has(Control::NoiseModel), |ui| {
        if let Some(model) = choice_menu(
            ui,
            &lab.noise_model,
            196.0,
            "White suits hiss. The other two model a hum or a rumble within each band.",
        ) {
            set_in_one_gesture(deck.setter, &lab.noise_model, model);
        }
    });
    ui.add_space(theme::GAP);
    ui.add(Label::new(RichText::new(method.summary()).small().weak()).wrap());
}
