//! The stored form of a preset. docs/stored-formats.md describes it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{PresetError, UserPreset};
use crate::controls::{ControlRow, Kind, NOISE_SOURCES, ON, TABLE};
use crate::engine::decode_text;
use crate::{Method, NoiseProfile, QmfBands, QmfNoiseModel, QmfOptions, Settings};

const FORMAT: &str = "kalmer-preset";
const VERSION: u64 = 1;
const CONTROLS_VERSION: u32 = TABLE[TABLE.len() - 1].since_version;
/// Twice the largest profile.
const MAX_FILE_MIB: u64 = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: String,
    version: u64,
    controls_version: u32,
    controls: Map<String, Value>,
    method: String,
    bands: String,
    noise_model: String,
    profile: Option<NoiseProfile>,
}

fn rows() -> impl Iterator<Item = &'static ControlRow> {
    TABLE.iter().copied().filter(|row| !row.is_monitor)
}

impl UserPreset {
    /// A line for each control, and one for the whole profile.
    pub fn to_json(&self) -> String {
        let line = |row: &ControlRow| {
            format!("    {}: {}", json!(row.id), stored_value(row, row.get(&self.settings)))
        };
        let controls = rows().map(line).collect::<Vec<_>>().join(",\n");
        let fields = [
            ("format", json!(FORMAT).to_string()),
            ("version", VERSION.to_string()),
            ("controls_version", CONTROLS_VERSION.to_string()),
            ("controls", format!("{{\n{controls}\n  }}")),
            ("method", json!(self.method.name()).to_string()),
            ("bands", json!(self.qmf.bands.name()).to_string()),
            ("noise_model", json!(self.qmf.noise_model.name()).to_string()),
            // Numbers and text always serialise.
            ("profile", serde_json::to_string(&self.profile).unwrap_or_default()),
        ];
        let lines = fields.map(|(name, value)| format!("  \"{name}\": {value}"));
        format!("{{\n{}\n}}\n", lines.join(",\n"))
    }

    /// It loads whole or not at all.
    pub fn read(path: &Path) -> Result<Self, PresetError> {
        let mut bytes = Vec::new();
        File::open(path)?.take((MAX_FILE_MIB << 20) + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_MIB << 20 {
            return Err(damaged(format!("it is over the {MAX_FILE_MIB} MiB that a preset can be")));
        }
        Self::from_json(&decode_text(&bytes).ok_or_else(|| damaged("it is not UTF-8 text"))?)
    }

    pub(super) fn from_json(text: &str) -> Result<Self, PresetError> {
        // The versions come first: a later one may have other fields.
        let value: Value = serde_json::from_str(text).map_err(|error| match error.is_eof() {
            true => damaged("it is empty or cut short"),
            false => damaged(format!("it is not valid JSON ({error})")),
        })?;
        if value["format"] != FORMAT {
            return Err(damaged(format!("it is not a preset: \"format\" is not \"{FORMAT}\"")));
        }
        if value["version"].as_u64() > Some(VERSION)
            || value["controls_version"].as_u64() > Some(CONTROLS_VERSION.into())
        {
            return Err(PresetError::Newer);
        }
        let stored: Stored = serde_json::from_str(text)
            .map_err(|error| damaged(format!("a field is wrong ({error})")))?;
        if stored.version == 0 || stored.controls_version == 0 {
            return Err(damaged("its versions must be from 1 up"));
        }
        Ok(Self {
            settings: settings(stored.controls, stored.controls_version)?,
            method: named("method", &stored.method, Method::ALL, Method::name)?,
            qmf: QmfOptions {
                bands: named("bands", &stored.bands, QmfBands::ALL, QmfBands::name)?,
                noise_model: named(
                    "noise_model",
                    &stored.noise_model,
                    QmfNoiseModel::ALL,
                    QmfNoiseModel::name,
                )?,
            },
            profile: stored.profile,
        })
    }
}

fn damaged(cause: impl Into<String>) -> PresetError {
    PresetError::Damaged(cause.into())
}

fn stored_value(row: &ControlRow, value: f32) -> Value {
    match row.kind {
        // Hundredths hide the error of a trip through a host's normalised values.
        Kind::Decibels(..) => json!((f64::from(value) * 100.0).round() / 100.0),
        Kind::Count(..) => json!(value as usize),
        Kind::Switch(_) => json!(value == ON),
        Kind::Noise => json!(NOISE_SOURCES[value as usize].1),
    }
}

/// A control that came after `version` gets the value with which the preset sounds as it did.
fn settings(mut controls: Map<String, Value>, version: u32) -> Result<Settings, PresetError> {
    let mut settings = Settings::default();
    for row in rows() {
        let value = match controls.remove(row.id) {
            Some(stored) => plain_value(row, &stored)?,
            None if row.since_version > version => row.in_older_projects,
            None => return Err(damaged(format!("it lacks the control \"{}\"", row.id))),
        };
        row.set(&mut settings, value);
    }
    match controls.keys().next() {
        Some(unknown) => Err(damaged(format!("a preset has no control {unknown:?}"))),
        None => Ok(settings),
    }
}

fn plain_value(row: &ControlRow, stored: &Value) -> Result<f32, PresetError> {
    let range = row.range(*Method::Wavelet.lpc_orders().end());
    let span = format!("from {} to {}", range.start(), range.end());
    let number = stored.as_f64().map(|number| number as f32).filter(|it| range.contains(it));
    let (value, wanted) = match row.kind {
        Kind::Decibels(..) => (number, format!("a number {span}")),
        Kind::Count(..) => {
            (number.filter(|count| count.fract() == 0.0), format!("a whole number {span}"))
        }
        Kind::Switch(_) => (stored.as_bool().map(f32::from), "true or false".into()),
        Kind::Noise => {
            let names = NOISE_SOURCES.map(|(_, name, _)| name);
            let place = names.iter().position(|name| stored == name);
            (place.map(|place| place as f32), format!("one of {}", names.join(", ")))
        }
    };
    value.ok_or_else(|| damaged(format!("\"{}\" is {stored}, but must be {wanted}", row.id)))
}

fn named<T: Copy>(
    field: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, PresetError> {
    all.iter().copied().find(|&each| name_of(each) == name).ok_or_else(|| {
        let names = all.iter().copied().map(name_of).collect::<Vec<_>>().join(", ");
        damaged(format!("\"{field}\" is {name:?}, but must be one of {names}"))
    })
}
