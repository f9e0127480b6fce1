//! The choice of the noise's source, and the profile's buttons.

use egui::{Button, Color32, ProgressBar, Rect, RichText, TextWrapMode, Ui};

use super::deck::Deck;
use super::file_dialog::Transfer;
use super::learning::{Learning, put_to_use};
use super::profile_files::ProfileFiles;
use super::status::{Message, Status};
use super::theme::{self, Cut, GAP};
use crate::NoiseSource;

/// The progress bar is full here. More does no harm.
const ENOUGH_S: f32 = 3.0;

#[derive(Default)]
pub struct ProfilePanel {
    pub learning: Option<Learning>,
    pub files: ProfileFiles,
}

impl ProfilePanel {
    pub fn is_learning(&self) -> bool {
        self.learning.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, deck: &Deck, status: &mut Status) {
        let mut rect = ui.max_rect();
        let height = ((rect.height() + GAP) / 3.0 - GAP).min(36.0);
        self.progress(ui, rect.cut_top(height), deck);
        let [learn, clear] = rect.cut_top(height).columns();
        let [import, export] = rect.cut_top(height).columns();
        let (has_profile, may_ask) =
            (deck.parameters.profile.seconds().is_some(), !self.files.is_asking());

        let button = Button::new(if self.is_learning() { "Stop" } else { "Learn" });
        let help = "Captures room tone while it is on. Play a few seconds with no voice; several \
                    sections add up. Neural needs no profile, and uses one only for Hum.";
        if press(ui, learn, button.selected(self.is_learning()), true, help) {
            self.toggle_learning(deck, status);
        }
        if press(ui, clear, Button::new("Clear"), has_profile, "Forgets every learned section.") {
            deck.parameters.change_profile(None);
            status.tell(Message::notice("The profile is cleared. Undo brings it back."));
        }
        let help = "Opens a profile file, in place of what has been learned.";
        if press(ui, import, Button::new("Import"), may_ask, help) {
            self.files.ask(Transfer::Import);
        }
        let help = "Saves the profile, for other tracks or the command line.";
        if press(ui, export, Button::new("Export"), has_profile && may_ask, help) {
            self.files.ask(Transfer::Export);
        }
    }

    fn toggle_learning(&mut self, deck: &Deck, status: &mut Status) {
        let Some(learning) = self.learning.take() else {
            self.learning = Some(Learning::default());
            return status.clear();
        };
        status.tell(match learning.finish(deck.parameters) {
            Ok(news) => news.and(put_to_use(deck)),
            Err(refusal) => refusal,
        });
    }

    fn progress(&self, ui: &mut Ui, rect: Rect, deck: &Deck) {
        let is_neural = deck.parameters.controls.settings().noise == NoiseSource::Neural;
        let section_s = self.learning.as_ref().map(Learning::seconds);
        let (seconds, text) = match (section_s, deck.parameters.profile.seconds()) {
            (Some(seconds), _) => (seconds, format!("Learning: {seconds:.1} s")),
            (_, Some(seconds)) if is_neural => {
                (seconds, format!("{seconds:.1} s learned, for Hum"))
            }
            (_, Some(seconds)) => (seconds, format!("{seconds:.1} s learned")),
            (_, None) if is_neural => (0.0, "Neural needs none".to_owned()),
            (_, None) => (0.0, "No profile yet".to_owned()),
        };
        let bar = ProgressBar::new(seconds / ENOUGH_S).text(RichText::new(text).small());
        let fill =
            if seconds > 0.0 { ui.visuals().selection.bg_fill } else { Color32::TRANSPARENT };
        ui.put(rect, bar.fill(fill).corner_radius(4).desired_height(rect.height()));
    }
}

pub fn choose_source(ui: &mut Ui, deck: &Deck) {
    let sources = [
        (
            "Adaptive",
            NoiseSource::Adaptive,
            "Follows the noise as it changes. Needs no setting up.",
        ),
        (
            "Profile",
            NoiseSource::Profile,
            "Removes the learned noise from the first sample on, and never mistakes a held note for it.",
        ),
        (
            "Neural",
            NoiseSource::Neural,
            "A small network finds the voice, so that noise which comes and goes, such as typing and traffic, goes too.",
        ),
    ];
    // Three names only just fit the smallest window.
    let mut row = ui.max_rect();
    ui.spacing_mut().button_padding.x = 1.0;
    let widest = row.cut_left(row.width() * 0.36);
    let places = [widest].into_iter().chain(row.columns::<2>());
    let noise = deck.parameters.controls.settings().noise;
    for (rect, (name, choice, help)) in places.zip(sources) {
        let button = Button::new(RichText::new(name).small()).wrap_mode(TextWrapMode::Extend);
        if press(ui, rect, button.selected(noise == choice), true, help) {
            deck.parameters.controls.choose_noise(deck.setter, choice);
        }
    }
}

fn press(ui: &mut Ui, rect: Rect, button: Button, enabled: bool, help: &str) -> bool {
    let response = theme::region(ui, rect, enabled).put(rect, button);
    response.on_hover_text(help).on_disabled_hover_text(help).clicked()
}
