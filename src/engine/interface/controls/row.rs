//! What the table says of each control, and the way to its value.

use std::ops::RangeInclusive;

use crate::engine::{NoiseSource, Settings};

pub struct ControlRow {
    /// Of the plugins' parameter.
    pub id: &'static str,
    pub title: &'static str,
    /// On the command line, without its dashes.
    pub flag: Option<&'static str>,
    /// What the user will hear.
    pub help: &'static str,
    /// Its name in [`Settings`], by which A/B stores it.
    pub field: &'static str,
    pub kind: Kind,
    /// What a method of the Lab must have for this to apply.
    pub needs: Option<Control>,
    /// Whether it only serves to check the sound. A/B leaves it, and its flag takes no value.
    pub is_monitor: bool,
    /// The version of the plugin's state that brought it.
    pub since_version: u32,
    /// What a project from before that version gets, so that it sounds as it did.
    pub in_older_projects: f32,
}

/// A control that not every [`Method`](crate::Method) need have. Reduction, Output, Listen and
/// Bypass always apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// [`Settings::sensitivity_db`].
    Sensitivity,
    /// [`Settings::lpc_order`].
    LpcOrder,
    /// [`Settings::iterations`].
    Iterations,
    /// [`Settings::cmse_threshold_db`].
    CmseThreshold,
    /// [`Settings::robust_gain`].
    RobustGain,
    /// [`Settings::noise`], and noise profiles.
    Noise,
    /// [`Settings::link`].
    Link,
    /// [`QmfOptions::bands`](crate::QmfOptions::bands).
    Bands,
    /// [`QmfOptions::noise_model`](crate::QmfOptions::noise_model).
    NoiseModel,
    /// [`Settings::reverb_db`].
    Reverb,
    /// [`Settings::hum`].
    Hum,
    /// [`Settings::declip`], [`Settings::clicks`] and [`Settings::pops_db`].
    Repair,
    /// [`Settings::bleed_db`].
    Bleed,
}

/// Every value is a number: a switch is [`OFF`] or [`ON`], and a choice its place in the list.
pub enum Kind {
    Decibels(fn(&mut Settings) -> &mut f32, RangeInclusive<f32>),
    Count(fn(&mut Settings) -> &mut usize, RangeInclusive<usize>),
    Switch(fn(&mut Settings) -> &mut bool),
    /// One of [`NOISE_SOURCES`].
    Noise,
}

pub const OFF: f32 = 0.0;
pub const ON: f32 = 1.0;
/// Each with its stored name and its title.
pub const NOISE_SOURCES: [(NoiseSource, &str, &str); 3] = [
    (NoiseSource::Adaptive, "adaptive", "Adaptive"),
    (NoiseSource::Profile, "profile", "Profile"),
    (NoiseSource::Neural, "neural", "Neural"),
];

impl ControlRow {
    pub fn get(&self, settings: &Settings) -> f32 {
        let settings = &mut { *settings };
        match &self.kind {
            Kind::Decibels(field, _) => *field(settings),
            Kind::Count(field, _) => *field(settings) as f32,
            Kind::Switch(field) => f32::from(*field(settings)),
            Kind::Noise => {
                NOISE_SOURCES.iter().take_while(|each| each.0 != settings.noise).count() as f32
            }
        }
    }

    /// A number may be out of range, as in any [`Settings`].
    pub fn set(&self, settings: &mut Settings, value: f32) {
        match &self.kind {
            Kind::Decibels(field, _) => *field(settings) = value,
            Kind::Count(field, _) => *field(settings) = value.round() as usize,
            Kind::Switch(field) => *field(settings) = value > OFF,
            Kind::Noise => {
                settings.noise = NOISE_SOURCES[(value as usize).min(NOISE_SOURCES.len() - 1)].0;
            }
        }
    }

    pub fn default_value(&self) -> f32 {
        self.get(&Settings::default())
    }

    /// In a denoiser whose LPC order goes up to `max_lpc_order`.
    pub fn range(&self, max_lpc_order: usize) -> RangeInclusive<f32> {
        match &self.kind {
            Kind::Decibels(_, range) => range.clone(),
            Kind::Count(_, range) => {
                let is_order = self.needs == Some(Control::LpcOrder);
                let most = if is_order { max_lpc_order } else { *range.end() };
                *range.start() as f32..=most as f32
            }
            Kind::Switch(_) => OFF..=ON,
            Kind::Noise => 0.0..=(NOISE_SOURCES.len() - 1) as f32,
        }
    }
}
