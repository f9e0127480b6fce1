//! A copy of the controls that shape the sound, as A/B keeps and stores it.

use nice_plug::prelude::Enum;
use serde::de::{DeserializeOwned, Error};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value};

use super::choice::Choice;
use crate::controls::{ControlRow, Kind, ON, TABLE};
use crate::{Method, NoiseSource, QmfOptions, Settings};

/// Listen and Bypass are no part of it: they are neither stored nor recalled.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Map<String, Value>")]
pub struct Sound {
    pub settings: Settings,
    pub method: Method,
    pub qmf: QmfOptions,
}

fn rows() -> impl Iterator<Item = &'static ControlRow> {
    TABLE.iter().copied().filter(|row| !row.is_monitor)
}

/// A control's value as JSON holds it.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Stored {
    Decibels(f32),
    Count(usize),
    Switch(bool),
    Noise(Choice<NoiseSource>),
}

impl Stored {
    pub fn new(row: &ControlRow, value: f32) -> Self {
        match row.kind {
            Kind::Decibels(..) => Self::Decibels(value),
            Kind::Count(..) => Self::Count(value as usize),
            Kind::Switch(_) => Self::Switch(value == ON),
            Kind::Noise => Self::Noise(Choice::from_index(value as usize)),
        }
    }
}

impl Serialize for Sound {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut map = to.serialize_map(None)?;
        for row in rows() {
            map.serialize_entry(row.field, &Stored::new(row, row.get(&self.settings)))?;
        }
        map.serialize_entry("method", &Choice(self.method))?;
        map.serialize_entry("bands", &Choice(self.qmf.bands))?;
        map.serialize_entry("noise_model", &Choice(self.qmf.noise_model))?;
        map.end()
    }
}

impl TryFrom<Map<String, Value>> for Sound {
    type Error = serde_json::Error;

    fn try_from(mut fields: Map<String, Value>) -> serde_json::Result<Self> {
        let (fields, mut settings) = (&mut fields, Settings::default());
        for row in rows() {
            let name = row.field;
            match row.kind {
                Kind::Decibels(field, _) => *field(&mut settings) = take(fields, name)?,
                Kind::Count(field, _) => *field(&mut settings) = take(fields, name)?,
                Kind::Switch(field) => *field(&mut settings) = take(fields, name)?,
                Kind::Noise => Choice(settings.noise) = take(fields, name)?,
            }
        }
        let Choice(method) = take(fields, "method")?;
        let Choice(bands) = take(fields, "bands")?;
        let Choice(noise_model) = take(fields, "noise_model")?;
        match fields.keys().next() {
            Some(unknown) => Err(Error::unknown_field(unknown, &[])),
            None => Ok(Self { settings, method, qmf: QmfOptions { bands, noise_model } }),
        }
    }
}

fn take<T: DeserializeOwned>(
    fields: &mut Map<String, Value>,
    name: &'static str,
) -> serde_json::Result<T> {
    T::deserialize(fields.remove(name).ok_or_else(|| serde_json::Error::missing_field(name))?)
}
