//! Importing and exporting the profile.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::task::{Context, Poll, Waker};

use super::deck::Deck;
use super::file_dialog::{Answer, FileDialog, Transfer};
use super::learning::put_to_use;
use super::question::confirm;
use super::status::Message;
use crate::params::{Parameters, write_whole};
use crate::{NoiseProfile, ProfileError};

/// A system that has no dialog answers as if the user had cancelled.
const NO_FILE: &str = if cfg!(target_os = "linux") {
    "No file was chosen. If no dialog opened, install xdg-desktop-portal or zenity."
} else {
    "No file was chosen."
};

#[derive(Default)]
pub struct ProfileFiles {
    /// There is one once the window is open.
    pub dialog: Option<FileDialog>,
    asked: Option<(Transfer, Answer)>,
    /// An export that waits for leave to replace this file.
    in_the_way: Option<PathBuf>,
    last_folder: Option<PathBuf>,
}

impl ProfileFiles {
    pub fn is_asking(&self) -> bool {
        self.asked.is_some()
    }

    pub fn ask(&mut self, transfer: Transfer) {
        let folder = self.last_folder.clone().or_else(std::env::home_dir).unwrap_or_default();
        self.asked = self.dialog.as_ref().map(|dialog| (transfer, dialog(transfer, &folder)));
    }

    /// Returns what to tell the user, when a transfer ends.
    pub fn show(&mut self, context: &egui::Context, deck: &Deck) -> Option<Message> {
        if let Some(path) = &self.in_the_way {
            let question = format!("{} already exists.", name(path));
            let replaces = confirm(context, &question, "Replace it")?;
            return export(&self.in_the_way.take().filter(|_| replaces)?, deck.parameters);
        }
        let answer = self.asked.as_mut()?.1.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        let Poll::Ready(chosen) = answer else { return None };
        let (transfer, _) = self.asked.take()?;
        let Some(mut path) = chosen else { return Some(Message::notice(NO_FILE)) };
        self.last_folder = path.parent().map(Path::to_owned);
        if transfer == Transfer::Import {
            return Some(import(&path, deck));
        }
        // The dialog has not asked about the longer name.
        if path.extension().is_none() && path.set_extension("json") && path.exists() {
            self.in_the_way = Some(path);
            return None;
        }
        export(&path, deck.parameters)
    }
}

fn name(path: &Path) -> impl std::fmt::Display {
    path.file_name().unwrap_or(path.as_os_str()).display()
}

fn import(path: &Path, deck: &Deck) -> Message {
    match File::open(path).map_err(ProfileError::from).and_then(NoiseProfile::from_json) {
        Ok(profile) => {
            deck.parameters.change_profile(Some(profile));
            Message::notice(format!("Imported {}.", name(path))).and(put_to_use(deck))
        }
        Err(cause) => Message::warning(format!("Cannot import {}: {cause}.", name(path))),
    }
}

fn export(path: &Path, parameters: &Parameters) -> Option<Message> {
    Some(match write_whole(path, parameters.profile.get()?.to_json()) {
        Ok(()) => Message::notice(format!("Exported {}.", path.display())),
        Err(cause) => Message::warning(format!(
            "Cannot export {}: {}. Choose another folder.",
            name(path),
            cause.kind()
        )),
    })
}
