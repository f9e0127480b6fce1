//! The egui editor.

mod advice;
mod analyser;
mod app;
mod chain;
mod closing;
mod comparison;
mod deck;
mod file_dialog;
mod header;
mod keys;
mod knob;
mod learning;
mod library;
mod meters;
mod method_row;
mod microphones;
mod noise_fall;
mod overload;
mod presets;
mod profile_files;
mod profile_panel;
mod question;
mod repair;
mod resizing;
mod route_row;
mod spectrogram;
mod spectrum;
mod status;
mod switch;
#[cfg(test)]
mod tests;
mod theme;
mod typing;
mod undo;
mod window;

pub use window::Window;
