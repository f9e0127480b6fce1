//! The egui editor.

mod analyser;
mod app;
mod deck;
mod header;
mod knob;
mod meters;
mod profile_files;
mod profile_panel;
mod spectrogram;
mod spectrum;
mod status;
mod switch;
#[cfg(test)]
mod tests;
mod theme;
mod window;

pub use window::Window;
