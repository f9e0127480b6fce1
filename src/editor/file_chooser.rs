//! Asks for a profile's file: with the system's dialog where there is one, else inside the window.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use egui::{Align2, Vec2, vec2};
use egui_file::FileDialog;
use nice_plug_egui::baseview::PlatformHandle;
use rfd::{AsyncFileDialog, FileHandle};

const SUGGESTED_NAME: &str = "room.json";
/// A system with no dialog answers as if the user had cancelled, but sooner than a user could.
const QUICKEST_USER: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, PartialEq)]
pub enum Transfer {
    Import,
    Export,
}

impl Transfer {
    fn title(self) -> &'static str {
        match self {
            Self::Import => "Import a noise profile",
            Self::Export => "Export the noise profile",
        }
    }
}

pub struct Chosen {
    pub path: PathBuf,
    /// Whether the dialog has asked before replacing a file of this name.
    pub may_replace: bool,
}

enum Dialog {
    /// It runs beside the host, and is polled on each frame.
    System {
        answer: Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>,
        asked: Instant,
    },
    InWindow(Box<FileDialog>),
}

pub struct FileChooser {
    pub transfer: Transfer,
    folder: PathBuf,
    dialog: Dialog,
}

impl FileChooser {
    pub fn new(transfer: Transfer, folder: PathBuf, window: Option<&PlatformHandle>) -> Self {
        let dialog = match window {
            Some(window) => system_dialog(transfer, &folder, window),
            None => dialog_in_window(transfer, &folder),
        };
        Self { transfer, folder, dialog }
    }

    /// Ready with none if the user cancels.
    pub fn show(&mut self, context: &egui::Context) -> Poll<Option<Chosen>> {
        match &mut self.dialog {
            Dialog::System { answer, asked } => {
                match answer.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                    Poll::Ready(None) if asked.elapsed() < QUICKEST_USER => {
                        self.dialog = dialog_in_window(self.transfer, &self.folder);
                        Poll::Pending
                    }
                    answer => answer.map(|file| {
                        file.map(|file| Chosen { path: file.path().to_owned(), may_replace: true })
                    }),
                }
            }
            Dialog::InWindow(dialog) => {
                if dialog.show(context).visible() {
                    return Poll::Pending;
                }
                let path = dialog.path().filter(|_| dialog.selected());
                Poll::Ready(path.map(|path| Chosen { path: path.to_owned(), may_replace: false }))
            }
        }
    }
}

fn system_dialog(transfer: Transfer, folder: &Path, window: &PlatformHandle) -> Dialog {
    super::library::keep_loaded();
    let dialog = AsyncFileDialog::new()
        .set_title(transfer.title())
        .set_directory(folder)
        .set_parent(window)
        .add_filter("Noise profile", &["json"]);
    Dialog::System {
        answer: match transfer {
            Transfer::Import => Box::pin(dialog.pick_file()),
            Transfer::Export => Box::pin(dialog.set_file_name(SUGGESTED_NAME).save_file()),
        },
        asked: Instant::now(),
    }
}

fn dialog_in_window(transfer: Transfer, folder: &Path) -> Dialog {
    // The crate's dialog for opening ignores a typed name when its button is pressed. The one for
    // saving does not, so it serves for both.
    let dialog = FileDialog::save_file().initial_path(folder).title(transfer.title());
    let dialog = match transfer {
        Transfer::Import => dialog.save_button_text("Open".into()).show_new_folder(false),
        Transfer::Export => dialog.default_filename(SUGGESTED_NAME),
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
    Dialog::InWindow(dialog.into())
}
