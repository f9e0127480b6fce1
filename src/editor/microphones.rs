//! Bleed, with what it hears of other microphones and how much it takes out.

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder};

use super::analyser::Analyser;
use super::deck::{Deck, Shape};
use super::theme::{self, Cut};
use crate::controls::BLEED;
use crate::params::Edition;
use crate::{Control, Microphones, Others};

/// A smaller fall is not worth a figure.
const LEAST_SHOWN_DB: f32 = 0.5;

pub fn show(ui: &mut Ui, rect: Rect, deck: &Deck, heard: Option<&Analyser>) {
    let mut rect = theme::card(ui, rect, "OTHER MICROPHONES");
    let width = (rect.width() + theme::GAP) / 3.0 - theme::GAP;
    deck.control(ui, rect.cut_left(width), BLEED, Shape::Column);
    if !deck.parameters.method().has(Control::Bleed) {
        return;
    }
    let parameters = deck.parameters;
    let has_sidechain = parameters.edition != Edition::Lab && parameters.route.lock().is_none();
    let is_up = parameters.controls.settings().bleed_db > 0.0;
    let microphones = heard.map(|heard| heard.microphones);
    let colour = match microphones.map(|microphones| microphones.others) {
        Some(Others::Microphone) => theme::OUTPUT,
        Some(_) if is_up => theme::NOISE,
        _ => theme::DIM_TEXT,
    };
    let (finding, advice) = describe(microphones, is_up, has_sidechain);
    let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Min)));
    ui.spacing_mut().item_spacing.y = 4.0;
    ui.add(Label::new(RichText::new(finding).font(theme::CONTROL_NAME).color(colour)).wrap());
    ui.add(Label::new(RichText::new(advice).small().weak()).wrap());
    if microphones.is_some_and(|microphones| microphones.are_unlinked) {
        ui.add(Label::new(RichText::new("Link cleans each side by itself.").small().weak()).wrap());
    }
}

/// What is heard, and what follows from it.
fn describe(
    heard: Option<Microphones>,
    is_up: bool,
    has_sidechain: bool,
) -> (&'static str, String) {
    let connect = match has_sidechain {
        true => "Send the other talker's track to the sidechain.",
        false => "Use a stereo input, with a microphone on each side.",
    };
    let Some(Microphones { others, bleed_db, .. }) = heard else {
        return ("Nothing is playing", connect.into());
    };
    match others {
        Others::Absent | Others::Silent => ("No other microphone", connect.into()),
        Others::Itself => ("Hears only this track", connect.into()),
        Others::Microphone => (
            "Hears another",
            if !is_up {
                "Turn Bleed up to take its talker out of this track.".into()
            } else if bleed_db < LEAST_SHOWN_DB {
                "Waiting for its talker to reach this track.".into()
            } else {
                format!("Its talker is down by {bleed_db:.0} dB in this track.")
            },
        ),
    }
}
