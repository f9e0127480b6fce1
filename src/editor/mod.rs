//! The egui editor.

mod analyser;
mod app;
mod closing;
mod comparison;
mod deck;
mod file_chooser;
mod header;
mod keys;
mod knob;
mod library;
mod meters;
mod method_row;
mod preset_menu;
mod profile_files;
mod profile_panel;
mod route_row;
mod spectrogram;
mod spectrum;
mod status;
mod switch;
#[cfg(test)]
mod tests;
mod theme;
mod window;

pub use window::Window;
