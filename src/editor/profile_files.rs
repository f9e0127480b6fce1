//! Importing and exporting the profile, through a dialog inside the window.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use egui::{Align2, Id, Modal, Vec2, vec2};
use egui_file::FileDialog;
use nice_plug::prelude::ParamSetter;

use super::status::Message;
use crate::params::{NoiseChoice, Parameters, set_in_one_gesture};
use crate::{NoiseProfile, ProfileError};

#[derive(Clone, Copy)]
pub enum Transfer {
    Import,
    Export,
}

#[derive(Default)]
pub struct ProfileFiles {
    dialog: Option<(Transfer, FileDialog)>,
    /// An export that waits for leave to replace this file.
    in_the_way: Option<PathBuf>,
    pub(super) last_folder: Option<PathBuf>,
}

impl ProfileFiles {
    pub fn ask(&mut self, transfer: Transfer) {
        let folder = self.last_folder.clone().or_else(std::env::home_dir).unwrap_or_default();
        let dialog = match transfer {
            Transfer::Import => {
                FileDialog::open_file().initial_path(folder).title("Import a noise profile")
            }
            Transfer::Export => FileDialog::save_file()
                .initial_path(folder)
                .title("Export the noise profile")
                .default_filename("room.json"),
        };
        let is_json = |path: &Path| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
        };
        let mut dialog = dialog
            .show_files_filter(Box::new(is_json))
            .show_rename(false)
            .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
            .default_size(vec2(520.0, 340.0));
        dialog.open();
        self.dialog = Some((transfer, dialog));
    }

    /// Returns what to tell the user, when a transfer ends.
    pub fn show(
        &mut self,
        context: &egui::Context,
        parameters: &Parameters,
        setter: &ParamSetter,
    ) -> Option<Message> {
        if self.in_the_way.is_some() {
            return self.confirm(context, parameters);
        }
        let (transfer, dialog) = self.dialog.as_mut()?;
        dialog.show(context);
        let chosen = dialog.path().filter(|_| dialog.selected()).map(Path::to_owned);
        let transfer = *transfer;
        if !dialog.visible() {
            self.last_folder = Some(dialog.directory().to_owned());
            self.dialog = None;
        }
        self.carry_out(transfer, chosen?, parameters, setter)
    }

    fn carry_out(
        &mut self,
        transfer: Transfer,
        mut path: PathBuf,
        parameters: &Parameters,
        setter: &ParamSetter,
    ) -> Option<Message> {
        if let Transfer::Import = transfer {
            return Some(import(&path, parameters, setter));
        }
        if path.extension().is_none() {
            path.set_extension("json");
        }
        if path.exists() {
            self.in_the_way = Some(path);
            return None;
        }
        export(&path, parameters)
    }

    fn confirm(&mut self, context: &egui::Context, parameters: &Parameters) -> Option<Message> {
        let path = self.in_the_way.take()?;
        let modal = Modal::new(Id::unique("replace")).show(context, |ui| {
            ui.label(format!("{} already exists.", name(&path)));
            ui.horizontal(|ui| (ui.button("Replace it").clicked(), ui.button("Keep it").clicked()))
                .inner
        });
        let (replaces, keeps) = modal.inner;
        if replaces {
            return export(&path, parameters);
        }
        self.in_the_way = (!keeps && !modal.should_close()).then_some(path);
        None
    }
}

fn name(path: &Path) -> impl std::fmt::Display {
    path.file_name().unwrap_or(path.as_os_str()).display()
}

fn import(path: &Path, parameters: &Parameters, setter: &ParamSetter) -> Message {
    match File::open(path).map_err(ProfileError::from).and_then(NoiseProfile::from_json) {
        Ok(profile) => {
            parameters.profile.set(Some(profile));
            set_in_one_gesture(setter, &parameters.controls.noise, NoiseChoice::Profile);
            Message::notice(format!("Imported {}.", name(path)))
        }
        Err(cause) => Message::warning(format!("Cannot import {}: {cause}.", name(path))),
    }
}

fn export(path: &Path, parameters: &Parameters) -> Option<Message> {
    Some(match write_whole(path, &parameters.profile.get()?.to_json()) {
        Ok(()) => Message::notice(format!("Exported {}.", path.display())),
        Err(cause) => Message::warning(format!(
            "Cannot export {}: {}. Choose another folder.",
            name(path),
            cause.kind()
        )),
    })
}

/// Through a temporary file, so that a full disk leaves what was there.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    file.persist(path)?;
    Ok(())
}
