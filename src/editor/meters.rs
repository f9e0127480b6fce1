//! The meters of the input, the output and the noise's fall.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Id, Rect, Role, Sense, Ui, WidgetInfo, remap_clamp, vec2};

use super::analyser::{Analyser, Trace};
use super::theme::{self, Cut};
use crate::Settings;

pub const HEIGHT: f32 = 26.0;
const LEVELS_DB: RangeInclusive<f32> = -80.0..=0.0;

struct Meter {
    name: &'static str,
    help: &'static str,
    colour: Color32,
    scale_db: RangeInclusive<f32>,
    value_db: Option<f32>,
    peak_db: Option<f32>,
}

pub fn levels(ui: &Ui, mut rect: Rect, analyser: Option<&Analyser>) {
    let traces = [
        ("In", theme::INPUT, analyser.map(|analyser| &analyser.input)),
        ("Out", theme::OUTPUT, analyser.map(|analyser| &analyser.output)),
    ];
    let height = (rect.height() - theme::GAP) / 2.0;
    for (name, colour, trace) in traces {
        let meter = Meter {
            name,
            help: "The average level in dB of full scale, with a tick at the recent peak.",
            colour,
            scale_db: LEVELS_DB,
            value_db: trace.filter(|trace| trace.is_sounding()).map(Trace::level_db),
            peak_db: trace.map(|trace| trace.peak_db),
        };
        meter.show(ui, rect.cut_top(height));
    }
}

pub fn noise_fall(ui: &Ui, rect: Rect, analyser: Option<&Analyser>) {
    let meter = Meter {
        name: "Noise down by",
        help: "How far the noise falls. It is measured in the pauses, and holds during words.",
        colour: theme::NOISE,
        scale_db: Settings::REDUCTION_DB,
        value_db: analyser.and_then(|analyser| analyser.noise_fall.db),
        peak_db: None,
    };
    meter.show(ui, rect);
}

impl Meter {
    fn show(&self, ui: &Ui, rect: Rect) {
        let rect = Rect::from_center_size(rect.center(), vec2(rect.width(), HEIGHT));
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
