//! Asks for a profile's file, with the system's dialog.

use std::path::{Path, PathBuf};
use std::pin::Pin;

use nice_plug_egui::baseview::PlatformHandle;
use rfd::AsyncFileDialog;

const SUGGESTED_NAME: &str = "room.json";

#[derive(Clone, Copy, PartialEq)]
pub enum Transfer {
    Import,
    Export,
}

/// The dialog runs beside the host, and this is polled on each frame.
pub type Answer = Pin<Box<dyn Future<Output = Option<PathBuf>> + Send>>;
/// Opens in a folder. It asks before it gives a file that an export would replace.
pub type FileDialog = Box<dyn Fn(Transfer, &Path) -> Answer + Send>;

pub fn of_the_system(parent: PlatformHandle) -> FileDialog {
    Box::new(move |transfer, folder| {
        super::library::keep_loaded();
        let dialog = AsyncFileDialog::new()
            .set_directory(folder)
            .set_parent(&parent)
            .add_filter("Noise profile", &["json"]);
        let file: Pin<Box<dyn Future<Output = _> + Send>> = match transfer {
            Transfer::Import => Box::pin(dialog.set_title("Import a noise profile").pick_file()),
            Transfer::Export => {
                let dialog = dialog.set_title("Export the noise profile");
                Box::pin(dialog.set_file_name(SUGGESTED_NAME).save_file())
            }
        };
        Box::pin(async { file.await.map(PathBuf::from) })
    })
}
