//! The menu of presets: the built-in ones, and the user's own.

mod errand;

use egui::{Atom, Button, ComboBox, RichText, Ui, vec2};

use self::errand::Errand;
use super::deck::Deck;
use super::status::{Message, Status};
use super::theme;
use crate::controls::TABLE;
use crate::params::Sound;
use crate::presets::{Entry, Folder, PresetError, UserPreset};
use crate::{Method, Preset};

const WIDTH: f32 = 160.0;
const LIST_SIZE: egui::Vec2 = vec2(330.0, 460.0);
/// A file holds hundredths, and a host's normalised values err by less.
const SAME_WITHIN: f32 = 0.006;

pub struct PresetMenu {
    folder: Folder,
    own: Vec<(Entry, Result<UserPreset, PresetError>)>,
    /// The name of the user's preset that was last loaded or saved.
    last_used: String,
    errand: Option<Errand>,
}

impl PresetMenu {
    pub fn new(folder: Folder) -> Self {
        let mut menu = Self { folder, own: Vec::new(), last_used: String::new(), errand: None };
        menu.read_folder();
        menu
    }

    pub fn read_folder(&mut self) {
        let read = |entry: Entry| {
            let preset = UserPreset::read(&entry.path);
            (entry, preset)
        };
        self.own = self.folder.list().into_iter().map(read).collect();
    }

    pub fn show(&mut self, ui: &mut Ui, deck: &Deck, status: &mut Status) {
        let playing = self.playing(deck);
        let label = ui.weak("Preset");
        let menu = ComboBox::from_id_salt("preset").width(WIDTH).height(LIST_SIZE.y).truncate();
        let menu = menu.selected_text(playing.as_deref().unwrap_or("Custom"));
        let list = |ui: &mut Ui| self.list(ui, playing.as_deref(), deck, status);
        let shown = ui.allocate_ui(vec2(WIDTH, 24.0), |ui| menu.show_ui(ui, list).response).inner;
        // Another window may have saved one.
        if shown.clicked() {
            self.read_folder();
        }
        shown.labelled_by(label.id).on_hover_text(match deck.parameters.lab {
            Some(_) => "A starting point. Each built-in preset chooses the Subband method.",
            None => "A starting point for the knobs, or a preset that you have saved.",
        });

        let help = "Keeps the controls and the profile as a preset of your own, say for a guest.";
        if ui.add(Button::new("Save").min_size(vec2(52.0, 24.0))).on_hover_text(help).clicked() {
            self.errand = Some(Errand::save(&self.last_used));
        }
        if let Some(news) = self.run_errand(ui.ctx(), deck) {
            status.tell(news);
            self.read_folder();
        }
    }

    /// The name of the preset that the controls match.
    fn playing(&self, deck: &Deck) -> Option<String> {
        let (present, profile) = (deck.parameters.sound(), deck.parameters.profile.get());
        let matching = self.own.iter().filter(|(_, preset)| {
            preset.as_ref().is_ok_and(|it| it.profile == profile && is_alike(&sound(it), &present))
        });
        let own = matching.map(|(entry, _)| &*entry.name).max_by_key(|&it| it == self.last_used);
        let is_playing = |preset: &&Preset| is_alike(&applied(**preset, &present), &present);
        let built_in = Preset::ALL.iter().find(is_playing).map(|preset| preset.title());
        let name = if self.last_used.is_empty() { built_in.or(own) } else { own.or(built_in) };
        name.map(str::to_owned)
    }

    fn list(&mut self, ui: &mut Ui, playing: Option<&str>, deck: &Deck, status: &mut Status) {
        for &preset in Preset::ALL {
            let item = ui.selectable_label(playing == Some(preset.title()), preset.title());
            if item.on_hover_text(preset.summary()).clicked() {
                deck.parameters.recall(deck.setter, &applied(preset, &deck.parameters.sound()));
                self.last_used.clear();
            }
        }
        if !self.own.is_empty() {
            ui.set_width(LIST_SIZE.x);
            ui.separator();
        }
        for (entry, preset) in &self.own {
            let name = match preset {
                Ok(_) => RichText::new(&entry.name),
                Err(_) => RichText::new(format!("⚠ {}", entry.name)).color(theme::NOISE),
            };
            let item =
                Button::selectable(playing == Some(&entry.name), (name, Atom::grow())).truncate();
            let (_, row) = ui.allocate_space(vec2(LIST_SIZE.x, 24.0));
            let mut ui = theme::row(ui, row);
            let item = ui.allocate_ui(row.size() - vec2(124.0, 0.0), |ui| {
                ui.add(item.min_size(ui.available_size()))
            });
            if item.inner.clicked() {
                status.tell(load(entry, preset, deck));
                self.last_used.clone_from(&entry.name);
            }
            if small_button(&mut ui, "Rename", entry) {
                self.errand = Some(Errand::rename(entry));
            }
            if small_button(&mut ui, "Delete", entry) {
                self.errand = Some(Errand::Delete(entry.clone()));
            }
        }
    }
}

fn small_button(ui: &mut Ui, verb: &str, entry: &Entry) -> bool {
    let response = ui.add(Button::new(RichText::new(verb).small().weak()));
    let label = format!("{verb} {}", entry.name);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(label));
    response.clicked()
}

fn applied(preset: Preset, to: &Sound) -> Sound {
    Sound { settings: preset.applied_to(&to.settings), method: Method::Subband, ..*to }
}

fn sound(&UserPreset { settings, method, qmf, .. }: &UserPreset) -> Sound {
    Sound { settings, method, qmf }
}

fn is_alike(one: &Sound, other: &Sound) -> bool {
    let mut rows = TABLE.iter().filter(|row| !row.is_monitor);
    one.method == other.method
        && (one.qmf == other.qmf || one.method != Method::Qmf)
        && rows.all(|row| (row.get(&one.settings) - row.get(&other.settings)).abs() < SAME_WITHIN)
}

fn load(entry: &Entry, preset: &Result<UserPreset, PresetError>, deck: &Deck) -> Message {
    let (name, parameters) = (&entry.name, deck.parameters);
    let preset = match preset {
        Ok(preset) => preset,
        Err(cause) => {
            return Message::warning(format!("Cannot load {}: {cause}.", entry.path.display()));
        }
    };
    if preset.method != Method::Subband && parameters.lab.is_none() {
        let method = preset.method.title();
        return Message::warning(format!(
            "{name} is for the {method} method. Load it in Kalmer Lab."
        ));
    }
    let had_profile = parameters.profile.seconds().is_some();
    parameters.recall(deck.setter, &sound(preset));
    parameters.change_profile(preset.profile.clone());
    Message::notice(match (&preset.profile, had_profile) {
        (Some(_), _) => format!("Loaded {name}, with its profile."),
        (None, true) => format!("Loaded {name}, which has no profile. Undo brings yours back."),
        (None, false) => format!("Loaded {name}."),
    })
}
