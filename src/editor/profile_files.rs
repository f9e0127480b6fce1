//! Importing and exporting the profile.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::{Id, Modal};
use nice_plug::prelude::ParamSetter;
use nice_plug_egui::baseview::PlatformHandle;

use super::file_chooser::{Chosen, FileChooser, Transfer};
use super::status::Message;
use crate::params::{Parameters, write_whole};
use crate::{NoiseProfile, NoiseSource, ProfileError};

#[derive(Default)]
pub struct ProfileFiles {
    /// The parent of the system's dialog.
    pub window: Option<PlatformHandle>,
    chooser: Option<FileChooser>,
    /// An export that waits for leave to replace this file.
    in_the_way: Option<PathBuf>,
    pub(super) last_folder: Option<PathBuf>,
}

impl ProfileFiles {
    pub fn is_asking(&self) -> bool {
        self.chooser.is_some()
    }

    pub fn ask(&mut self, transfer: Transfer) {
        let folder = self.last_folder.clone().or_else(std::env::home_dir).unwrap_or_default();
        self.chooser = Some(FileChooser::new(transfer, folder, self.window.as_ref()));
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
        let Poll::Ready(chosen) = self.chooser.as_mut()?.show(context) else { return None };
        let transfer = self.chooser.take()?.transfer;
        let Chosen { mut path, mut may_replace } = chosen?;
        self.last_folder = path.parent().map(Path::to_owned);
        if path.extension().is_none() && (transfer == Transfer::Export || !path.exists()) {
            path.set_extension("json");
            may_replace = false;
        }
        match transfer {
            Transfer::Import => Some(import(&path, parameters, setter)),
            Transfer::Export if may_replace || !path.exists() => export(&path, parameters),
            Transfer::Export => {
                self.in_the_way = Some(path);
                None
            }
        }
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
            parameters.change_profile(Some(profile));
            parameters.controls.choose_noise(setter, NoiseSource::Profile);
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
