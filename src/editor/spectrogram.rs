//! The last few seconds before and after, side by side. They scroll while there is sound.

use egui::{
    Align2, Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2, remap_clamp, vec2,
};

use super::analyser::{FRAME_S, Spectrum};
use super::spectrum::{AXIS_WIDTH, band_level_db, hz_text, share_at};
use super::theme::{self, Cut, caption};
use crate::params::feed::SPECTRUM_POINTS;

const SPAN_S: f32 = 5.0;
const COLUMNS: usize = (SPAN_S / FRAME_S) as usize;
/// Of a silence, this much is drawn when the sound comes back.
const GAP_COLUMNS: usize = (0.3 / FRAME_S) as usize;
const SCALE_DB: std::ops::RangeInclusive<f32> = -95.0..=-20.0;
/// Ever lighter, so that it reads the same without colour.
const COLOURS: [Color32; 6] = [
    theme::WELL,
    Color32::from_rgb(22, 36, 78),
    Color32::from_rgb(24, 88, 150),
    theme::OUTPUT,
    Color32::from_rgb(240, 228, 150),
    Color32::WHITE,
];

pub struct Spectrogram {
    pub(super) images: [ColorImage; 2],
    textures: Option<[TextureHandle; 2]>,
    has_changed: bool,
    silent_columns: usize,
}

impl Spectrogram {
    pub fn new() -> Self {
        let blank = ColorImage::filled([COLUMNS, SPECTRUM_POINTS], theme::WELL);
        Self {
            images: [blank.clone(), blank],
            textures: None,
            has_changed: false,
            silent_columns: 0,
        }
    }

    pub fn push(&mut self, spectra: &[Spectrum; 2]) {
        let columns = spectra.each_ref().map(|spectrum| -> [Color32; SPECTRUM_POINTS] {
            std::array::from_fn(|point| colour(band_level_db(spectrum[point], point)))
        });
        if columns[0].iter().all(|&pixel| pixel == theme::WELL) {
            self.silent_columns = GAP_COLUMNS.min(self.silent_columns + 1);
            return;
        }
        let moved = 1 + std::mem::take(&mut self.silent_columns);
        for (image, column) in self.images.iter_mut().zip(columns) {
            for (row, pixel) in image.pixels.chunks_mut(COLUMNS).rev().zip(column) {
                row.copy_within(moved.., 0);
                row[COLUMNS - moved..].fill(theme::WELL);
                row[COLUMNS - 1] = pixel;
            }
        }
        self.has_changed = true;
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect) {
        let load = |image: &ColorImage| {
            ui.ctx().load_texture("spectrogram", image.clone(), TextureOptions::LINEAR)
        };
        let textures = self.textures.get_or_insert_with(|| self.images.each_ref().map(load));
        if std::mem::take(&mut self.has_changed) {
            for (texture, image) in textures.iter_mut().zip(&self.images) {
                texture.set(image.clone(), TextureOptions::LINEAR);
            }
        }

        let inside = theme::card(ui, rect, "");
        let panes = inside.with_min_x(inside.left() + AXIS_WIDTH);
        for ((pane, texture), title) in
            panes.columns::<2>().into_iter().zip(textures).zip(["BEFORE", "AFTER"])
        {
            ui.painter().image(
                texture.id(),
                pane,
                Rect::from_min_size(pos2(0.0, 0.0), vec2(1.0, 1.0)),
                Color32::WHITE,
            );
            caption(ui, pane.left_top() - vec2(0.0, 12.0), Align2::LEFT_CENTER, title);
        }
        caption(
            ui,
            panes.right_top() - vec2(0.0, 12.0),
            Align2::RIGHT_CENTER,
            &format!("the last {SPAN_S} s of sound"),
        );
        for hz in [100.0, 1000.0, 10_000.0] {
            let y = egui::lerp(panes.bottom()..=panes.top(), share_at(hz));
            caption(ui, pos2(panes.left() - 4.0, y), Align2::RIGHT_CENTER, &hz_text(hz));
        }
    }
}

fn colour(level_db: f32) -> Color32 {
    let position = remap_clamp(level_db, SCALE_DB, 0.0..=(COLOURS.len() - 1) as f32);
    let below = (position as usize).min(COLOURS.len() - 2);
    COLOURS[below].lerp_to_gamma(COLOURS[below + 1], position - below as f32)
}
