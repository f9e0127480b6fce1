//! The rows above the displays: the name, presets and A/B, and the Lab's choice of method.

use egui::{
    Align, Button, ComboBox, Label, Layout, Rect, RichText, Stroke, Ui, UiBuilder, pos2, vec2,
};

use super::deck::Deck;
use super::switch::choice_menu;
use super::theme;
use crate::params::{Choice, Edition, LabControls, Sound, set_in_one_gesture};
use crate::{Control, Method, Preset, Settings};

fn row(ui: &mut Ui, rect: Rect, layout: Layout) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
}

pub fn title_row(ui: &mut Ui, rect: Rect, deck: &Deck) {
    let mut left = row(ui, rect, Layout::left_to_right(Align::Center));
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
    let mut right = row(ui, controls, Layout::left_to_right(Align::Center));
    presets(&mut right, deck);
    right.add_space(2.0 * theme::GAP);
    comparison(&mut right, deck);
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

fn presets(ui: &mut Ui, deck: &Deck) {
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
                Sound::with(deck.parameters, &preset.applied_to(&settings), Method::Subband)
                    .recall(deck.parameters, deck.setter);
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
    for db in [
        &mut settings.reduction_db,
        &mut settings.reverb_db,
        &mut settings.sensitivity_db,
        &mut settings.cmse_threshold_db,
    ] {
        *db = (*db * 100.0).round() / 100.0;
    }
    settings
}

fn comparison(ui: &mut Ui, deck: &Deck) {
    let mut comparison = deck.parameters.workspace.lock().comparison.clone();
    let (playing, was_on_b) = (Sound::of(deck.parameters), comparison.is_on_b);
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
            other.recall(deck.parameters, deck.setter);
        }
        deck.parameters.workspace.lock().comparison = comparison;
        deck.parameters.changes.note();
    }
}

pub fn method_row(ui: &mut Ui, rect: Rect, deck: &Deck, lab: &LabControls) {
    ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
    let mut ui =
        row(ui, rect.shrink2(vec2(theme::GAP + 2.0, 0.0)), Layout::left_to_right(Align::Center));
    let method = deck.parameters.method();
    let help =
        format!("{}. Choosing a method sets the controls to its paper's values.", method.summary());
    if let Some(Choice(chosen)) = choice_menu(&mut ui, &lab.method, 130.0, &help) {
        let Settings { noise, link, reverb_db, hum, .. } = deck.parameters.controls.settings();
        let settings = Settings { noise, link, reverb_db, hum, ..deck.defaults(chosen) };
        Sound::with(deck.parameters, &settings, chosen).recall(deck.parameters, deck.setter);
    }
    ui.add_enabled_ui(method.has(Control::Bands), |ui| {
        if let Some(bands) = choice_menu(
            ui,
            &lab.bands,
            48.0,
            "More bands follow the spectrum more closely, and leave less noise.",
        ) {
            set_in_one_gesture(deck.setter, &lab.bands, bands);
            set_in_one_gesture(
                deck.setter,
                &deck.parameters.controls.lpc_order,
                bands.0.lpc_order() as i32,
            );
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
