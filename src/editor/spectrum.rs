//! The live spectrum: input, output, the noise estimate, Hum's tones and the CMSE split.

use egui::{
    Align2, Color32, Id, Mesh, Painter, Pos2, Rangef, Rect, Role, Sense, Shape, Stroke, Ui,
    WidgetInfo, pos2, remap_clamp, vec2,
};

use super::analyser::{Analyser, Spectrum};
use super::theme::{self, caption};
use crate::dsp::units::power_to_db;
use crate::params::feed::{Feed, HIGHEST_HZ, LOWEST_HZ, SPECTRUM_POINTS, point_hz};
use crate::{Control, Method};

/// Levels are drawn per third of an octave, as on a hardware analyser: pink noise lies flat.
const THIRD_OCTAVE_WIDTH: f32 = 0.2316;
const SCALE_DB: Rangef = Rangef { min: -100.0, max: -10.0 };
const GRID_HZ: [f32; 7] = [100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10_000.0];
const GRID_DB: [f32; 4] = [-20.0, -40.0, -60.0, -80.0];

pub fn band_level_db(density_db: f32, point: usize) -> f32 {
    density_db + power_to_db(point_hz(point) * THIRD_OCTAVE_WIDTH)
}

/// How far along a spectrum a frequency lies, from 0 to 1.
pub fn share_at(hz: f32) -> f32 {
    ((hz / LOWEST_HZ).ln() / (HIGHEST_HZ / LOWEST_HZ).ln()).clamp(0.0, 1.0)
}

pub fn hz_text(hz: f32) -> String {
    if hz < 995.0 {
        format!("{:.0} Hz", (hz / 10.0).round() * 10.0)
    } else {
        format!("{} kHz", (hz / 100.0).round() / 10.0)
    }
}

pub fn show(ui: &Ui, rect: Rect, analyser: Option<&Analyser>, feed: &Feed, method: Method) {
    let inside = theme::card(ui, rect, "SPECTRUM");
    let plot =
        Plot(Rect::from_min_max(inside.min + vec2(AXIS_WIDTH, 0.0), inside.max - vec2(0.0, 12.0)));
    let has_tones = analyser.is_some_and(|analyser| !analyser.tones.is_empty());
    let estimates_noise = matches!(method, Method::Subband | Method::Tracker);
    let has_split = method.has(Control::CmseThreshold);
    let keys = [
        has_split.then_some(("Split", theme::SPLIT)),
        has_tones.then_some(("Hum", theme::TONE)),
        estimates_noise.then_some(("Noise", theme::NOISE)),
        Some(("Output", theme::OUTPUT)),
        Some(("Input", theme::INPUT)),
    ];
    legend(ui, pos2(inside.right(), rect.top() + 14.0), keys.into_iter().flatten());
    let response = ui.interact(rect, Id::unique("spectrum"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Spectrum"));
    response.on_hover_text_at_pointer(hint(method));
    ui.painter().rect_filled(plot.0, 3, theme::WELL);
    plot.grid(ui);

    let painter = ui.painter_at(plot.0);
    let Some(analyser) = analyser else {
        painter.text(
            plot.0.center(),
            Align2::CENTER_CENTER,
            "Play or speak to see the noise",
            theme::BODY,
            theme::DIM_TEXT,
        );
        return;
    };
    plot.area(&painter, &analyser.input.spectrum(), theme::INPUT, 0.45, 1.0);
    plot.area(&painter, &analyser.output.spectrum(), theme::OUTPUT, 0.5, 1.8);
    for &hz in analyser.tones.hz() {
        painter.vline(plot.x(hz), plot.0.y_range(), (1.0, theme::TONE.gamma_multiply(0.18)));
        painter.add(mark(pos2(plot.x(hz), plot.0.bottom() - 4.0), theme::TONE));
    }
    // For a while after a change of method, the feed still shows the last one.
    if estimates_noise {
        plot.noise(&painter, feed);
    }
    if let Some(hz) = feed.split_hz().filter(|_| has_split) {
        plot.split(ui, &painter, hz);
    }
}

/// Room for the labels to the left of a display.
pub const AXIS_WIDTH: f32 = 42.0;

/// From right to left.
fn legend(ui: &Ui, mut right: Pos2, keys: impl Iterator<Item = (&'static str, Color32)>) {
    for (name, colour) in keys {
        let text = ui.painter().text(right, Align2::RIGHT_CENTER, name, theme::SMALL, theme::TEXT);
        let is_mark = [theme::TONE, theme::SPLIT].contains(&colour);
        let size = vec2(if is_mark { 8.0 } else { 18.0 }, 8.0);
        let swatch = Align2::RIGHT_CENTER.anchor_size(text.left_center() - vec2(5.0, 0.0), size);
        if colour == theme::NOISE {
            ui.painter().extend(dashes(&[swatch.left_center(), swatch.right_center()]));
        } else if is_mark {
            ui.painter().add(mark(swatch.center(), colour));
        } else {
            ui.painter().rect_filled(swatch, 2, colour);
        }
        right.x = swatch.left() - 12.0;
    }
}

/// A triangle. A tone's points up, and the split's down.
fn mark(centre: Pos2, colour: Color32) -> Shape {
    let turn = if colour == theme::SPLIT { -1.0 } else { 1.0 };
    let corners = [vec2(0.0, -4.0), vec2(3.5, 4.0), vec2(-3.5, 4.0)];
    Shape::convex_polygon(corners.map(|corner| centre + corner * turn).into(), colour, Stroke::NONE)
}

fn dashes(points: &[Pos2]) -> Vec<Shape> {
    Shape::dashed_line(points, Stroke::new(2.0, theme::NOISE), 7.0, 4.0)
}

struct Plot(Rect);

impl Plot {
    fn x(&self, hz: f32) -> f32 {
        egui::lerp(self.0.x_range(), share_at(hz))
    }

    /// Silence lies just under the bottom edge, out of sight.
    fn y(&self, db: f32) -> f32 {
        remap_clamp(db, SCALE_DB, self.0.bottom() + 2.0..=self.0.top())
    }

    fn at(&self, point: usize, density_db: f32) -> Pos2 {
        pos2(self.x(point_hz(point)), self.y(band_level_db(density_db, point)))
    }

    fn grid(&self, ui: &Ui) {
        for hz in GRID_HZ {
            ui.painter().vline(self.x(hz), self.0.y_range(), (1.0, theme::GRID));
            caption(ui, pos2(self.x(hz), self.0.bottom() + 2.0), Align2::CENTER_TOP, &hz_text(hz));
        }
        for db in GRID_DB {
            ui.painter().hline(self.0.x_range(), self.y(db), (1.0, theme::GRID));
            caption(
                ui,
                pos2(self.0.left() - 4.0, self.y(db)),
                Align2::RIGHT_CENTER,
                &format!("{db} dB"),
            );
        }
    }

    fn area(
        &self,
        painter: &Painter,
        spectrum: &Spectrum,
        colour: Color32,
        opacity: f32,
        line_width: f32,
    ) {
        let outline: Vec<Pos2> =
            spectrum.iter().enumerate().map(|(point, &db)| self.at(point, db)).collect();
        let mut fill = Mesh::default();
        for (index, &top) in (0..).step_by(2).zip(&outline) {
            fill.colored_vertex(top, colour.gamma_multiply(opacity));
            fill.colored_vertex(
                pos2(top.x, self.0.bottom() + 2.0),
                colour.gamma_multiply(opacity / 3.0),
            );
            if index > 0 {
                fill.add_triangle(index - 2, index - 1, index);
                fill.add_triangle(index - 1, index, index + 1);
            }
        }
        painter.add(fill);
        painter.line(outline, Stroke::new(line_width, colour));
    }

    /// Each point is one bin of the estimate, so neighbours are averaged to steady the line.
    fn noise(&self, painter: &Painter, feed: &Feed) {
        let steadied = |point: usize| {
            let around = [point.saturating_sub(1), point, (point + 1).min(SPECTRUM_POINTS - 1)];
            let sum_db: Option<f32> = around.into_iter().map(|point| feed.noise_db(point)).sum();
            Some(self.at(point, sum_db? / 3.0))
        };
        painter.extend(dashes(&(0..SPECTRUM_POINTS).filter_map(steadied).collect::<Vec<_>>()));
    }

    /// A faint line, which lies at the left edge when there is no split.
    fn split(&self, ui: &Ui, painter: &Painter, hz: f32) {
        let share = ui.ctx().animate_value_with_time(Id::unique("split"), share_at(hz), 0.6);
        let x = egui::lerp(self.0.shrink(1.0).x_range(), share);
        painter.vline(x, self.0.y_range(), (1.0, theme::SPLIT.gamma_multiply(0.3)));
        painter.add(mark(pos2(x, self.0.top() + 4.0), theme::SPLIT));
    }
}

fn hint(method: Method) -> String {
    let split = match method {
        _ if !method.has(Control::CmseThreshold) => "",
        Method::Wavelet => {
            "\n\nThe pale mark is the split, which CMSE threshold moves. Below it the sound is left \
             as it is, and above it filtered."
        }
        _ => {
            "\n\nThe pale mark is the split. Below it, where the voice is strong, the cleaning is \
             gentle. Above it, Iterations and Robust gain clean deeper. It follows the voice, and \
             a higher CMSE threshold moves it down."
        }
    };
    format!("The level at each frequency. The grey that shows is what Kalmer takes out.{split}")
}
