//! The knobs and switches, with what each will make the user hear.

use egui::{Label, Rect, RichText, Ui};
use nice_plug::prelude::{BoolParam, Param, ParamSetter};

use super::knob::{Knob, Number};
use super::switch::Switch;
use super::theme::{self, Cut, region};
use crate::params::Parameters;
use crate::{Control, Method, Settings, Tones};

const REDUCTION: &str = "How far the noise falls. Turn it up until the noise stops bothering you; with Reverb at 0 too, 0 gives the input.";
const REVERB: &str = "How far the room's echo falls after each word. It works apart from Reduction, so a room can be dried and keep its air.";
const HUM: &str = "Finds steady tones, such as mains hum, a buzz or a whine, and subtracts them, under words too. Reduction sets how far they fall.";
const SENSITIVITY: &str =
    "How much counts as noise. Lower it if the voice thins; raise it if noise flutters through.";
const LPC_ORDER: &str = "How sharply each band follows the voice's harmonics. Higher takes out more between them; lower is smoother.";
const ITERATIONS: &str = "Each pass refits the model to the cleaned voice and digs deeper above the split. More is drier, with softer word endings.";
const CMSE_THRESHOLD: &str = "Moves the split on the spectrum. Below it the voice gets one gentle pass; above it, iterations and robust gain. Higher cleans deeper into the voice's body.";
const ROBUST_GAIN: &str = "Quieter pauses above the split, for slightly softer consonants.";
const LINK: &str = "On cleans both channels alike, which keeps the stereo image. Off suits two separate microphones.";
const LISTEN: &str =
    "Plays only what is taken out. If you can follow the words, lower Sensitivity.";
const BYPASS: &str = "Plays the input untouched and in time, to compare.";

const SWITCH_ROW_HEIGHT: f32 = 24.0;

pub struct Deck<'a> {
    pub parameters: &'a Parameters,
    pub setter: &'a ParamSetter<'a>,
}

impl Deck<'_> {
    /// What a control resets to: in the Lab, the value in the chosen method's paper.
    pub fn defaults(&self, method: Method) -> Settings {
        let mut defaults = method.default_settings();
        if let (Method::Qmf, Some(lab)) = (method, &self.parameters.lab) {
            defaults.lpc_order = lab.qmf().bands.lpc_order();
        }
        defaults
    }

    fn present_defaults(&self) -> Settings {
        self.defaults(self.parameters.method())
    }

    fn place(&self, ui: &mut Ui, rect: Rect, control: Control) -> Ui {
        region(ui, rect, self.parameters.method().has(control))
    }

    fn knob<'a, P: Param<Plain: Number>>(
        &'a self,
        param: &'a P,
        default: P::Plain,
        help: &'a str,
    ) -> Knob<'a, P> {
        Knob { param, setter: self.setter, default, help, is_large: false }
    }

    fn switch<'a>(&'a self, param: &'a BoolParam, help: &'a str, warns: bool) -> Switch<'a> {
        Switch { param, setter: self.setter, help, warns }
    }

    /// There are no `tones` to tell of while nothing plays.
    pub fn main_controls(&self, ui: &mut Ui, rect: Rect, tones: Option<Tones>) {
        ui.painter().rect_filled(rect, theme::ROUNDING, theme::CARD);
        let (controls, defaults) = (&self.parameters.controls, self.present_defaults());
        let mut rect = rect.shrink(theme::GAP + 2.0);
        let hum_row = rect.cut_bottom(SWITCH_ROW_HEIGHT);
        let [reduction, reverb] = rect.columns().map(|column| column.shrink2(egui::vec2(7.0, 0.0)));

        let knob = self.knob(&controls.reduction_db, defaults.reduction_db, REDUCTION);
        Knob { is_large: true, ..knob }.show(&mut region(ui, reduction, true));
        let knob = self.knob(&controls.room.reverb_db, defaults.reverb_db, REVERB);
        Knob { is_large: true, ..knob }.show(&mut self.place(ui, reverb, Control::Reverb));

        let mut hum_row = self.place(ui, hum_row, Control::Hum);
        self.switch(&controls.room.hum, HUM, false).show_in_row(&hum_row);
        if let Some(tones) = tones.filter(|_| hum_row.is_enabled() && controls.room.hum.value()) {
            let between = hum_row.max_rect().shrink2(egui::vec2(50.0, 0.0));
            let colour = if tones.is_empty() { theme::DIM_TEXT } else { theme::TONE };
            let text = RichText::new(tones.to_string()).font(theme::CONTROL_NAME).color(colour);
            hum_row.put(between.translate(egui::vec2(-10.0, 0.0)), Label::new(text).truncate());
        }
    }

    pub fn sensitivity(&self, ui: &mut Ui, rect: Rect) {
        let knob = self.knob(
            &self.parameters.controls.sensitivity_db,
            self.present_defaults().sensitivity_db,
            SENSITIVITY,
        );
        knob.show(&mut self.place(ui, rect, Control::Sensitivity));
    }

    pub fn filter(&self, ui: &mut Ui, rect: Rect) {
        let (controls, defaults) = (&self.parameters.controls, self.present_defaults());
        let [order, iterations, threshold, robust] =
            theme::card(ui, rect, "KALMAN FILTER").columns();
        self.knob(&controls.lpc_order, defaults.lpc_order as i32, LPC_ORDER).show(&mut self.place(
            ui,
            order,
            Control::LpcOrder,
        ));
        self.knob(&controls.iterations, defaults.iterations as i32, ITERATIONS)
            .show(&mut self.place(ui, iterations, Control::Iterations));
        self.knob(&controls.cmse_threshold_db, defaults.cmse_threshold_db, CMSE_THRESHOLD)
            .show(&mut self.place(ui, threshold, Control::CmseThreshold));
        self.switch(&controls.robust_gain, ROBUST_GAIN, false).show_in_column(&self.place(
            ui,
            robust,
            Control::RobustGain,
        ));
    }

    pub fn output(&self, ui: &mut Ui, rect: Rect) {
        let controls = &self.parameters.controls;
        let mut rows = theme::card(ui, rect, "OUTPUT").shrink2(egui::vec2(2.0, 6.0));
        let height = ((rows.height() - 2.0 * theme::GAP) / 3.0).max(SWITCH_ROW_HEIGHT);
        self.switch(&controls.link, LINK, false).show_in_row(&self.place(
            ui,
            rows.cut_top(height),
            Control::Link,
        ));
        self.switch(&controls.listen, LISTEN, true).show_in_row(&region(
            ui,
            rows.cut_top(height),
            true,
        ));
        self.switch(&controls.bypass, BYPASS, true).show_in_row(&region(
            ui,
            rows.cut_top(height),
            true,
        ));
    }
}
