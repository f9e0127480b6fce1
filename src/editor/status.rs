//! The line at the bottom: what has just happened, or what to try next.

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder};

use super::theme;

const NOTICE_S: f64 = 6.0;
const WARNING_S: f64 = 20.0;

#[derive(Clone)]
pub struct Message {
    text: String,
    is_warning: bool,
}

impl Message {
    pub fn notice(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: true }
    }

    pub fn and(self, sentence: &str) -> Self {
        Self { text: format!("{} {sentence}", self.text), ..self }
    }
}

#[derive(Default)]
pub struct Status {
    news: Option<Message>,
    /// Set when the news is first drawn.
    shown_since_s: Option<f64>,
}

impl Status {
    pub fn tell(&mut self, news: Message) {
        *self = Self { news: Some(news), shown_since_s: None };
    }

    pub fn clear(&mut self) {
        self.news = None;
    }

    /// Shows `standing` while there is no news.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, standing: &Message) {
        let now_s = ui.input(|input| input.time);
        let age_s = now_s - *self.shown_since_s.get_or_insert(now_s);
        self.news.take_if(|news| age_s > if news.is_warning { WARNING_S } else { NOTICE_S });
        let Message { text, is_warning } = self.news.as_ref().unwrap_or(standing);
        let text = match (is_warning, &self.news) {
            (true, _) => RichText::new(format!("⚠ {text}")).color(theme::NOISE),
            (false, Some(_)) => RichText::new(text),
            (false, None) => RichText::new(text).weak(),
        };
        let layout = Layout::left_to_right(Align::Center);
        ui.new_child(UiBuilder::new().max_rect(rect).layout(layout))
            .add(Label::new(text.font(theme::CONTROL_NAME)).wrap());
    }
}
