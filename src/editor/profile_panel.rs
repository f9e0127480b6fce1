//! Choosing the noise source, and learning a profile from the audio that the feed brings.

use egui::{Button, ProgressBar, Rect, RichText, TextWrapMode, Ui};
use nice_plug::prelude::ParamSetter;

use super::file_chooser::Transfer;
use super::profile_files::ProfileFiles;
use super::status::{Message, Status};
use super::theme::{self, Cut};
use crate::params::Parameters;
use crate::params::feed::{Packet, StreamFormat};
use crate::{NoiseSource, ProfileLearner};

/// The progress bar is full here. More does no harm.
const ENOUGH_S: f32 = 3.0;
/// The silence that tells the learner not to join the two sides of a gap.
const GAP_S: f32 = 0.01;

#[derive(Default)]
pub struct ProfilePanel {
    is_learning: bool,
    section: Option<(StreamFormat, ProfileLearner)>,
    pub files: ProfileFiles,
}

impl ProfilePanel {
    pub fn is_learning(&self) -> bool {
        self.is_learning
    }

    pub fn push(&mut self, packet: &Packet, parameters: &Parameters, status: &mut Status) {
        if !self.is_learning {
            return;
        }
        let format = packet.format;
        if let Some((_, learner)) = self.section.take_if(|(started_as, _)| *started_as != format) {
            status.tell(keep(&learner, parameters).unwrap_or_else(|refusal| refusal));
        }
        if self.section.is_none() {
            self.section = ProfileLearner::new(format.sample_rate_hz, format.channels)
                .ok()
                .map(|learner| (format, learner));
        }
        if let Some((_, learner)) = &mut self.section {
            // The blocks have the learner's own format, so it takes them.
            if packet.follows_gap {
                let _ =
                    learner.push(&vec![
                        vec![0.0; (GAP_S * format.sample_rate_hz as f32) as usize];
                        format.channels
                    ]);
            }
            let _ = learner.push(&packet.input[..format.channels]);
        }
    }

    /// Stops learning. Returns what to tell the user, as an error if nothing was learned.
    pub fn finish(&mut self, parameters: &Parameters) -> Result<Message, Message> {
        self.is_learning = false;
        let silent = || {
            Message::warning(
                "Nothing was learned: no audio arrived. Play room tone while Learn is on.",
            )
        };
        keep(&self.section.take().ok_or_else(silent)?.1, parameters)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        parameters: &Parameters,
        setter: &ParamSetter,
        status: &mut Status,
    ) {
        let mut rect = ui.max_rect();
        let button_height = 24.0;
        choose_source(ui, rect.cut_top(button_height), parameters, setter);
        let [import, export] = rect.cut_bottom(button_height).columns();
        let [learn, clear] = rect.cut_bottom(button_height).columns();
        let learned_s = parameters.profile.seconds();

        self.progress(ui, rect, learned_s);

        let button =
            Button::new(if self.is_learning { "Stop" } else { "Learn" }).selected(self.is_learning);
        if press(
            ui,
            learn,
            button,
            true,
            "Captures room tone while it is on. Play a few seconds with no voice; several sections add up.",
        ) {
            self.toggle_learning(parameters, setter, status);
        }
        if press(
            ui,
            clear,
            Button::new("Clear"),
            learned_s.is_some(),
            "Forgets every learned section.",
        ) {
            parameters.change_profile(None);
            status.tell(Message::notice("The profile is cleared."));
        }
        if press(
            ui,
            import,
            Button::new("Import"),
            !self.files.is_asking(),
            "Opens a profile file, in place of what has been learned.",
        ) {
            self.files.ask(Transfer::Import);
        }
        if press(
            ui,
            export,
            Button::new("Export"),
            learned_s.is_some() && !self.files.is_asking(),
            "Saves the profile, for other tracks or the command line.",
        ) {
            self.files.ask(Transfer::Export);
        }
    }

    fn toggle_learning(
        &mut self,
        parameters: &Parameters,
        setter: &ParamSetter,
        status: &mut Status,
    ) {
        if !self.is_learning {
            self.is_learning = true;
            return status.clear();
        }
        let outcome = self.finish(parameters);
        if outcome.is_ok() {
            parameters.controls.choose_noise(setter, NoiseSource::Profile);
        }
        status.tell(outcome.unwrap_or_else(|refusal| refusal));
    }

    fn progress(&self, ui: &mut Ui, rect: Rect, learned_s: Option<f32>) {
        let section_s = self.section.as_ref().map_or(0.0, |(_, learner)| learner.seconds());
        let (seconds, text) = match learned_s {
            _ if self.is_learning => (section_s, format!("Learning: {section_s:.1} s")),
            Some(seconds) => (seconds, format!("{seconds:.1} s learned")),
            None => (0.0, "No profile yet".to_owned()),
        };
        let bar = ProgressBar::new(seconds / ENOUGH_S).text(RichText::new(text).small());
        let fill =
            if seconds > 0.0 { ui.visuals().selection.bg_fill } else { egui::Color32::TRANSPARENT };
        ui.put(rect, bar.fill(fill).corner_radius(4).desired_height(rect.height()));
    }
}

fn choose_source(ui: &mut Ui, mut row: Rect, parameters: &Parameters, setter: &ParamSetter) {
    let sources = [
        (
            "Adaptive",
            NoiseSource::Adaptive,
            "Follows the noise as it changes. Needs no setting up.",
        ),
        (
            "Profile",
            NoiseSource::Profile,
            "Removes the learned noise from the first sample on, and never mistakes a held note for it.",
        ),
        (
            "Neural",
            NoiseSource::Neural,
            "A small network finds the voice, so that noise which comes and goes, such as typing and traffic, goes too.",
        ),
    ];
    // Three names only just fit the smallest window.
    let mut ui = theme::region(ui, row, true);
    ui.spacing_mut().button_padding.x = 1.0;
    let widest = row.cut_left(row.width() * 0.36);
    let places = [widest].into_iter().chain(row.columns::<2>());
    let noise = parameters.controls.settings().noise;
    for (rect, (name, choice, help)) in places.zip(sources) {
        let button = Button::new(RichText::new(name).small()).wrap_mode(TextWrapMode::Extend);
        if press(&mut ui, rect, button.selected(noise == choice), true, help) {
            parameters.controls.choose_noise(setter, choice);
        }
    }
}

fn press(ui: &mut Ui, rect: Rect, button: Button, enabled: bool, help: &str) -> bool {
    let response = theme::region(ui, rect, enabled).put(rect, button);
    response.on_hover_text(help).on_disabled_hover_text(help).clicked()
}

/// Adds a finished section to the profile, unless it is refused.
fn keep(learner: &ProfileLearner, parameters: &Parameters) -> Result<Message, Message> {
    let mut profile = learner
        .profile()
        .map_err(|cause| Message::warning(format!("Nothing was learned: {cause}.")))?;
    if let Some(mut earlier) = parameters.profile.get() {
        earlier.add(&profile);
        profile = earlier;
    }
    let summary = format!(
        "The profile holds {:.1} s of noise at {:.0} dB.",
        profile.seconds(),
        profile.level_db()
    );
    parameters.change_profile(Some(profile));
    Ok(if learner.sounds_like_speech() {
        Message::warning(
            "That section sounds like speech, which will thin the voice. Press Clear, and learn from a pause.",
        )
    } else {
        Message::notice(summary)
    })
}
