//! The user's changes that no parameter shows, each noted in the history.

use std::path::Path;
use std::{fs, io};

use super::history::Edit;
use super::workspace::Comparison;
use super::{Parameters, write_whole};
use crate::NoiseProfile;

impl Parameters {
    /// Sets the profile for the user, as opposed to loading a project's.
    pub fn change_profile(&self, profile: Option<NoiseProfile>) {
        // Only an edit of a file can fail.
        let _ = self.make(Edit::Profile([self.profile.get(), profile]));
    }

    pub fn change_comparison(&self, comparison: Comparison) {
        let before = self.workspace.lock().comparison.clone();
        let _ = self.make(Edit::Comparison([before, comparison]));
    }

    /// Writes a file, or with no `contents` deletes it. A new file is no step of the history, since
    /// Undo would then destroy what the user has just saved.
    pub fn change_file(&self, path: &Path, contents: Option<String>) -> io::Result<()> {
        let before = contents_of(path)?;
        let is_new = before.is_none();
        let edit = Edit::File(path.to_owned(), [before, contents.map(String::into_bytes)]);
        if is_new { self.carry_out(&edit) } else { self.make(edit) }
    }

    pub fn rename_file(&self, before: &Path, after: &Path) -> io::Result<()> {
        self.make(Edit::Rename([before.to_owned(), after.to_owned()]))
    }

    fn make(&self, edit: Edit) -> io::Result<()> {
        self.carry_out(&edit)?;
        self.history.lock().note(edit);
        Ok(())
    }

    /// Other windows and programs share the files, so one that is not as expected is left alone.
    pub(super) fn carry_out(&self, edit: &Edit) -> io::Result<()> {
        match edit {
            // These go through the host.
            Edit::Parameter(..) => {}
            Edit::Profile([_, after]) => {
                self.profile.set(after.clone());
                self.changes.note();
            }
            Edit::Comparison([_, after]) => {
                self.workspace.lock().comparison = after.clone();
                self.changes.note();
            }
            Edit::File(path, [before, _]) if contents_of(path)? != *before => {
                return Err(io::Error::other("it has been changed elsewhere"));
            }
            Edit::File(path, [_, None]) => fs::remove_file(path)?,
            Edit::File(path, [_, Some(after)]) => {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                // A link into a folder of dotfiles stays a link.
                write_whole(&path.canonicalize().unwrap_or_else(|_| path.clone()), after)?;
            }
            Edit::Rename([before, after]) => {
                // Where case does not count, both may be the same file.
                if after.exists() && after.canonicalize()? != before.canonicalize()? {
                    return Err(io::Error::other("another preset has that name"));
                }
                fs::rename(before, after)?;
            }
        }
        Ok(())
    }
}

fn contents_of(path: &Path) -> io::Result<Option<Vec<u8>>> {
    path.exists().then(|| fs::read(path)).transpose()
}
