//! Input, output and reduction meters.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Id, Rect, Role, Sense, Ui, WidgetInfo, remap_clamp, vec2};

use super::analyser::{Analyser, Trace};
use super::theme::{self, Cut};
use crate::Settings;

const LEVELS_DB: RangeInclusive<f32> = -80.0..=0.0;

struct Meter {
    name: &'static str,
    help: &'static str,
    colour: Color32,
    scale_db: RangeInclusive<f32>,
    value_db: Option<f32>,
    peak_db: Option<f32>,
}

pub fn show(ui: &Ui, rect: Rect, analyser: Option<&Analyser>) {
    let level = |name, colour, trace: Option<&Trace>| Meter {
        name,
        help: "The average level in dB of full scale, with a tick at the recent peak.",
        colour,
        scale_db: LEVELS_DB,
        value_db: trace.filter(|trace| trace.is_sounding()).map(Trace::level_db),
        peak_db: trace.map(|trace| trace.peak_db),
    };
    let input = level("Input", theme::INPUT, analyser.map(|analyser| &analyser.input));
    let output = level("Output", theme::OUTPUT, analyser.map(|analyser| &analyser.output));
    let reduction = Meter {
        name: "Reduced by",
        help: "How much quieter the output is. It should rise in pauses and fall near 0 during words.",
        colour: theme::NOISE,
        scale_db: Settings::REDUCTION_DB,
        value_db: input
            .value_db
            .zip(output.value_db)
            .map(|(input, output)| (input - output).max(0.0)),
        peak_db: None,
    };

    let mut rows = theme::card(ui, rect, "LEVELS").shrink2(vec2(2.0, 2.0));
    let height = (rows.height() - 2.0 * theme::GAP) / 3.0;
    for meter in [input, output, reduction] {
        let row = rows.cut_top(height);
        meter.show(ui, Rect::from_center_size(row.center(), vec2(row.width(), 26.0)));
    }
}

impl Meter {
    fn show(&self, ui: &Ui, rect: Rect) {
        let (painter, bar) = (ui.painter(), rect.with_min_y(rect.bottom() - 8.0));
        let reading =
            self.value_db.map_or("–".to_owned(), |db| format!("{} dB", db.round() as i32));
        painter.text(
            rect.left_top(),
            Align2::LEFT_TOP,
            self.name,
            theme::CONTROL_NAME,
            theme::TEXT,
        );
        painter.text(
            rect.right_top(),
            Align2::RIGHT_TOP,
            &reading,
            theme::CONTROL_NAME,
            theme::DIM_TEXT,
        );
        painter.rect_filled(bar, 3, theme::WELL);
        let x = |db| remap_clamp(db, self.scale_db.clone(), bar.x_range());
        if let Some(db) = self.value_db {
            painter.rect_filled(bar.with_max_x(x(db)), 3, self.colour);
        }
        if let Some(db) = self.peak_db.filter(|db| db > self.scale_db.start()) {
            painter.vline(x(db), bar.y_range(), (2.0, theme::TEXT));
        }
        let response = ui
            .interact(rect, Id::unique(("meter", self.name)), Sense::hover())
            .on_hover_text(self.help);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Meter, true, format!("{}: {reading}", self.name))
        });
    }
}
