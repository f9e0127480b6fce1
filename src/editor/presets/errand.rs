//! Saving, renaming and deleting a user's preset, with the questions on the way.

use std::io;

use egui::{Id, Key, RichText, TextEdit};

use super::PresetMenu;
use crate::editor::deck::Deck;
use crate::editor::question::{ask, confirm};
use crate::editor::status::Message;
use crate::editor::theme;
use crate::editor::typing::select_all;
use crate::params::Sound;
use crate::presets::{Entry, UserPreset};

pub enum Errand {
    Save(NameBox),
    Replace(Entry),
    Rename(Entry, NameBox),
    Delete(Entry),
}

impl Errand {
    pub fn save(suggested_name: &str) -> Self {
        Self::Save(NameBox::new(suggested_name))
    }

    pub fn rename(entry: &Entry) -> Self {
        Self::Rename(entry.clone(), NameBox::new(&entry.name))
    }
}

pub struct NameBox {
    name: String,
    /// What was wrong with the last name.
    objection: Option<String>,
}

impl NameBox {
    fn new(name: &str) -> Self {
        Self { name: name.to_owned(), objection: None }
    }

    fn ask(&mut self, context: &egui::Context, question: &str, yes: &str) -> Option<bool> {
        ask(context, [yes, "Cancel"], |ui| {
            let label = ui.label(question);
            let edit = TextEdit::singleline(&mut self.name).id(Id::unique("name")).margin(6.0);
            let response = ui.add(edit.desired_width(f32::INFINITY)).labelled_by(label.id);
            let is_entered = response.lost_focus() && ui.input(|it| it.key_pressed(Key::Enter));
            if ui.memory(|memory| memory.focused().is_none()) {
                response.request_focus();
                select_all(context, response.id, &self.name);
            }
            self.objection.take_if(|_| response.changed());
            if let Some(objection) = &self.objection {
                ui.label(RichText::new(objection).color(theme::NOISE));
            }
            is_entered
        })
    }
}

impl PresetMenu {
    /// Returns what to tell the user, when the errand is done.
    pub(super) fn run_errand(&mut self, context: &egui::Context, deck: &Deck) -> Option<Message> {
        let says_yes = match self.errand.as_mut()? {
            Errand::Save(typed) => typed.ask(context, "Save the preset as", "Save it"),
            Errand::Rename(_, typed) => typed.ask(context, "Rename the preset to", "Rename it"),
            Errand::Replace(Entry { name, .. }) => {
                confirm(context, &format!("You already have a preset {name}."), "Replace it")
            }
            Errand::Delete(Entry { name, .. }) => {
                confirm(context, &format!("Delete the preset {name}?"), "Delete it")
            }
        }?;
        match self.errand.take().filter(|_| says_yes)? {
            Errand::Save(typed) => {
                let name = typed.name;
                self.errand = Some(match (self.folder.find(&name), self.folder.place_for(&name)) {
                    (Some(taken), _) => Errand::Replace(taken),
                    (None, Ok(entry)) => return Some(self.save(entry, deck)),
                    (None, Err(why)) => {
                        Errand::Save(NameBox { name, objection: Some(why.to_string()) })
                    }
                });
                None
            }
            Errand::Replace(entry) => Some(self.save(entry, deck)),
            Errand::Rename(entry, typed) => self.rename(entry, typed.name, deck),
            Errand::Delete(entry) => {
                let outcome = deck.parameters.change_file(&entry.path, None);
                let news = format!("Deleted {}. Undo brings it back.", entry.name);
                Some(report(outcome, news, "delete", &entry))
            }
        }
    }

    fn save(&mut self, entry: Entry, deck: &Deck) -> Message {
        let Sound { settings, method, qmf } = deck.parameters.sound();
        let preset = UserPreset { settings, method, qmf, profile: deck.parameters.profile.get() };
        let outcome = deck.parameters.change_file(&entry.path, Some(preset.to_json()));
        let with = if preset.profile.is_some() { ", with the profile" } else { "" };
        self.last_used.clone_from(&entry.name);
        report(outcome, format!("Saved {}{with}.", entry.name), "save", &entry)
    }

    fn rename(&mut self, old: Entry, name: String, deck: &Deck) -> Option<Message> {
        let taken = self.folder.find(&name).filter(|other| *other != old);
        let objection = match (taken, self.folder.place_for(&name)) {
            (Some(other), _) => format!("You already have a preset {}.", other.name),
            (None, Err(why)) => why.to_string(),
            (None, Ok(new)) => {
                let outcome = deck.parameters.rename_file(&old.path, &new.path);
                if self.last_used == old.name {
                    self.last_used.clone_from(&new.name);
                }
                let news = format!("Renamed {} to {}.", old.name, new.name);
                return Some(report(outcome, news, "rename", &old));
            }
        };
        self.errand = Some(Errand::Rename(old, NameBox { name, objection: Some(objection) }));
        None
    }
}

fn report(outcome: io::Result<()>, news: String, verb: &str, entry: &Entry) -> Message {
    match outcome {
        Ok(()) => Message::notice(news),
        Err(cause) => Message::warning(format!(
            "Cannot {verb} {}: {}. See that you may write to its folder.",
            entry.path.display(),
            cause.kind()
        )),
    }
}
