//! Colours, type and the shared look of panels.
//!
//! The signal colours come from Okabe and Ito's palette for colour-blind readers, and no meaning
//! rests on colour alone: each trace also has its own fill or dashes, and a label.

use egui::{
    Align2, Color32, CornerRadius, FontId, Pos2, Rect, Stroke, TextStyle, Ui, UiBuilder, Vec2, vec2,
};

pub const BACKGROUND: Color32 = Color32::from_rgb(15, 18, 24);
pub const CARD: Color32 = Color32::from_rgb(26, 31, 40);
pub const WELL: Color32 = Color32::from_rgb(11, 13, 18);
pub const RAISED: Color32 = Color32::from_rgb(44, 52, 66);
pub const GRID: Color32 = Color32::from_rgb(33, 39, 50);
pub const TEXT: Color32 = Color32::from_rgb(236, 240, 246);
pub const DIM_TEXT: Color32 = Color32::from_rgb(165, 175, 191);

pub const INPUT: Color32 = Color32::from_rgb(125, 133, 148);
pub const OUTPUT: Color32 = Color32::from_rgb(86, 180, 233);
pub const NOISE: Color32 = Color32::from_rgb(230, 159, 0);
pub const TONE: Color32 = Color32::from_rgb(224, 150, 192);
pub const SPLIT: Color32 = Color32::from_rgb(190, 188, 168);

pub const GAP: f32 = 8.0;
/// Of a button or a switch.
pub const ROW_HEIGHT: f32 = 24.0;
pub const ROUNDING: u8 = 7;
pub const SMALL: FontId = FontId::proportional(12.0);
pub const CONTROL_NAME: FontId = FontId::proportional(13.0);
pub const BODY: FontId = FontId::proportional(14.0);
const CARD_TITLE_HEIGHT: f32 = 26.0;

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // The host sets the scale; egui's own zoom keys would put the stored size out of step.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.global_style_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, BODY),
            (TextStyle::Button, BODY),
            (TextStyle::Small, SMALL),
        ]);
        style.spacing.item_spacing = Vec2::splat(6.0);
        style.spacing.button_padding = vec2(8.0, 4.0);
        style.spacing.interact_size = vec2(28.0, 24.0);
        style.spacing.tooltip_width = 320.0;
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (BACKGROUND, CARD, WELL);
        visuals.window_stroke = Stroke::new(1.0, RAISED);
        visuals.resize_corner_size = 16.0;
        visuals.weak_text_color = Some(DIM_TEXT);
        visuals.selection.bg_fill = OUTPUT.lerp_to_gamma(CARD, 0.55);
        visuals.selection.stroke = Stroke::new(1.0, TEXT);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        for (state, glow) in [
            (&mut widgets.inactive, 0.0),
            (&mut widgets.hovered, 0.15),
            (&mut widgets.active, 0.3),
            (&mut widgets.open, 0.15),
        ] {
            state.weak_bg_fill = RAISED.lerp_to_gamma(OUTPUT, glow);
            state.bg_fill = state.weak_bg_fill;
            state.fg_stroke.color = TEXT;
            state.corner_radius = CornerRadius::same(5);
            state.expansion = 0.0;
        }
    });
}

/// Paints a titled panel and returns the space inside it.
pub fn card(ui: &Ui, rect: Rect, title: &str) -> Rect {
    ui.painter().rect_filled(rect, ROUNDING, CARD);
    caption(
        ui,
        rect.min + vec2(GAP + 2.0, CARD_TITLE_HEIGHT / 2.0 + 1.0),
        Align2::LEFT_CENTER,
        title,
    );
    rect.shrink(GAP).with_min_y(rect.top() + CARD_TITLE_HEIGHT)
}

pub fn caption(ui: &Ui, at: Pos2, anchor: Align2, text: &str) -> Rect {
    ui.painter().text(at, anchor, text, SMALL, DIM_TEXT)
}

/// A child that lays out widgets in `rect`, greyed out unless `enabled`.
pub fn region(ui: &mut Ui, rect: Rect, enabled: bool) -> Ui {
    let builder = UiBuilder::new().max_rect(rect);
    ui.new_child(if enabled { builder } else { builder.disabled() })
}

/// Cuts pieces off the sides of a rectangle, each followed by a gap.
pub trait Cut {
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
    fn cut_left(&mut self, width: f32) -> Rect;
    /// Equal columns with gaps between them.
    fn columns<const COUNT: usize>(self) -> [Rect; COUNT];
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32) -> Rect {
        let piece = self.with_max_y(self.top() + height.round());
        self.min.y = piece.bottom() + GAP;
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let piece = self.with_min_y(self.bottom() - height.round());
        self.max.y = piece.top() - GAP;
        piece
    }

    fn cut_left(&mut self, width: f32) -> Rect {
        let piece = self.with_max_x(self.left() + width.round());
        self.min.x = piece.right() + GAP;
        piece
    }

    fn columns<const COUNT: usize>(mut self) -> [Rect; COUNT] {
        let width = (self.width() + GAP) / COUNT as f32 - GAP;
        std::array::from_fn(|_| self.cut_left(width))
    }
}

/// Lays its widgets out from left to right.
pub fn row(ui: &mut Ui, rect: Rect) -> Ui {
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(layout))
}
