//! The folder of a user's presets.

use std::env;
use std::path::PathBuf;

use super::names::{NameError, are_same, file_name, name_of};

/// Where each system keeps a user's settings for Kalmer.
pub fn settings_folder() -> Option<PathBuf> {
    let from =
        |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = match env::consts::OS {
        "windows" => from("APPDATA")?,
        "macos" => env::home_dir()?.join("Library/Application Support"),
        _ => from("XDG_CONFIG_HOME").or_else(|| Some(env::home_dir()?.join(".config")))?,
    };
    Some(folder.join("kalmer"))
}

/// A preset's file, which need not be sound.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub path: PathBuf,
}

/// It need not exist yet.
pub struct Folder(pub Option<PathBuf>);

impl Folder {
    pub fn usual() -> Self {
        Self(settings_folder().map(|folder| folder.join("presets")))
    }

    /// In the order of the alphabet.
    pub fn list(&self) -> Vec<Entry> {
        let files = self.0.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
        let mut entries: Vec<_> = (files.map(|file| file.path()).filter(|path| path.is_file()))
            .filter_map(|path| Some(Entry { name: name_of(&path)?, path }))
            .collect();
        entries.sort_by_cached_key(|entry| (entry.name.to_lowercase(), entry.path.clone()));
        entries
    }

    /// The preset that a new one of this name would collide with.
    pub fn find(&self, name: &str) -> Option<Entry> {
        let alike = self.list().into_iter().filter(|entry| are_same(&entry.name, name));
        // The file system may have its own idea of the same name, as macOS has of accents.
        (alike.min_by_key(|entry| entry.name != name))
            .or_else(|| self.place_for(name).ok().filter(|entry| entry.path.exists()))
    }

    pub fn place_for(&self, typed_name: &str) -> Result<Entry, NameError> {
        let path = self.0.as_ref().ok_or(NameError::NoFolder)?.join(file_name(typed_name)?);
        Ok(Entry { name: name_of(&path).ok_or(NameError::Empty)?, path })
    }
}
