//! The live spectrum: input, output, the noise estimate, Hum's tones and the CMSE split.

use egui::{
    Align2, Color32, Mesh, Painter, Pos2, Rangef, Rect, Shape, Stroke, Ui, pos2, remap_clamp, vec2,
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
    legend(ui, pos2(inside.right(), rect.top() + 14.0), estimates_noise, has_tones);
    ui.painter().rect_filled(plot.0, 3, theme::WELL);
    plot.grid(ui);

    let painter = ui.painter_at(plot.0);
    let Some(analyser) = analyser else {
        painter.text(
            plot.0.center(),
            Align2::CENTER_CENTER,
            "Play the track to see its noise",
            theme::BODY,
            theme::DIM_TEXT,
        );
        return;
    };
    plot.area(&painter, &analyser.input.spectrum(), theme::INPUT, 0.45, 1.0);
    plot.area(&painter, &analyser.output.spectrum(), theme::OUTPUT, 0.5, 1.8);
    for &hz in analyser.tones.hz() {
        painter.vline(plot.x(hz), plot.0.y_range(), (1.0, theme::TONE.gamma_multiply(0.18)));
        painter.add(tone_mark(pos2(plot.x(hz), plot.0.bottom() - 4.0)));
    }
    // For a while after a change of method, the feed still shows the last one.
    if estimates_noise {
        plot.noise(&painter, feed);
    }
    if let Some(hz) = feed.split_hz().filter(|_| method.has(Control::CmseThreshold)) {
        plot.split(ui, &painter, hz, method);
    }
}

/// Room for the labels to the left of a display.
pub const AXIS_WIDTH: f32 = 42.0;

fn legend(ui: &Ui, mut right: Pos2, estimates_noise: bool, has_tones: bool) {
    let tones = has_tones.then_some(("Hum", theme::TONE));
    let noise = estimates_noise.then_some(("Noise estimate", theme::NOISE));
    for (name, colour) in
        tones.into_iter().chain(noise).chain([("Output", theme::OUTPUT), ("Input", theme::INPUT)])
    {
        let text = ui.painter().text(right, Align2::RIGHT_CENTER, name, theme::SMALL, theme::TEXT);
        let swatch = Rect::from_center_size(text.left_center() - vec2(14.0, 0.0), vec2(18.0, 8.0));
        if colour == theme::NOISE {
            ui.painter().extend(dashes(&[swatch.left_center(), swatch.right_center()]));
        } else if colour == theme::TONE {
            ui.painter().add(tone_mark(swatch.right_center() - vec2(4.0, 0.0)));
        } else {
            ui.painter().rect_filled(swatch, 2, colour);
        }
        right.x = swatch.left() - 14.0;
    }
}

fn tone_mark(centre: Pos2) -> Shape {
    let corners = [vec2(0.0, -4.0), vec2(3.5, 4.0), vec2(-3.5, 4.0)].map(|corner| centre + corner);
    Shape::convex_polygon(corners.into(), theme::TONE, Stroke::NONE)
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

    fn split(&self, ui: &Ui, painter: &Painter, hz: f32, method: Method) {
        let share = ui.ctx().animate_value_with_time(egui::Id::unique("split"), share_at(hz), 0.15);
        let x = egui::lerp(self.0.shrink(1.0).x_range(), share);
        painter.rect_filled(self.0.with_min_x(x), 0, theme::SPLIT.gamma_multiply(0.035));
        painter.vline(x, self.0.y_range(), (1.5, theme::SPLIT));
        let label = |offset: f32, anchor, text: &str| {
            let text = painter.layout_no_wrap(text.to_owned(), theme::SMALL, theme::SPLIT);
            let rect =
                Align2::anchor_size(anchor, pos2(x + offset, self.0.top() + 4.0), text.size());
            if !text.is_empty() && self.0.contains_rect(rect) {
                painter.rect_filled(rect.expand(2.0), 3, theme::WELL.gamma_multiply(0.8));
                painter.galley(rect.min, text, theme::SPLIT);
            }
        };
        let (below, above) = split_labels(hz, method);
        label(-7.0, Align2::RIGHT_TOP, below);
        label(7.0, Align2::LEFT_TOP, &above);
    }
}

/// What stands to the left and to the right of the split.
fn split_labels(hz: f32, method: Method) -> (&'static str, String) {
    let (below, above) = match method {
        Method::Wavelet => ("left as it is", "filtered"),
        _ => ("one gentle pass", "deeper passes"),
    };
    if hz < LOWEST_HZ {
        ("", format!("{above} at every frequency:\nthe low end is level, so there is no split"))
    } else {
        (below, format!("{above}\nCMSE split at {}", hz_text(hz)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_split_at_the_bottom_is_put_in_words() {
        let (below, above) = split_labels(0.0, Method::Subband);
        assert!(below.is_empty() && above.contains("every frequency") && !above.contains("Hz"));
        assert!(split_labels(1500.0, Method::Subband).1.ends_with("split at 1.5 kHz"));
    }
}
