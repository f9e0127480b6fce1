//! Brings state of an earlier version up to date. The check that follows finds any damage.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde_json::{Value, json};

use super::fields::{VERSION, VERSION_FIELD, WORKSPACE_FIELD, parse};
use super::sound::Stored;
use crate::controls::{NOISE_SOURCES, TABLE};

/// Adds the controls that came later, on either side of A/B, so that the project sounds as it did.
pub fn migrate(state: &mut PluginState) {
    let Ok(version @ 1..VERSION) = parse(&state.fields, VERSION_FIELD) else { return };
    let mut workspace: Value = parse(&state.fields, WORKSPACE_FIELD).unwrap_or_default();
    for row in TABLE.iter().filter(|row| row.since_version > version) {
        let stored = Stored::new(row, row.in_older_projects);
        if let Some(Value::Object(other)) = workspace.pointer_mut("/comparison/other") {
            other.insert(row.field.into(), json!(stored));
        }
        let value = match stored {
            Stored::Decibels(db) => ParamValue::F32(db),
            Stored::Count(count) => ParamValue::I32(count as i32),
            Stored::Switch(is_on) => ParamValue::Bool(is_on),
            Stored::Noise(_) => {
                ParamValue::String(NOISE_SOURCES[row.in_older_projects as usize].1.into())
            }
        };
        state.params.insert(row.id.into(), value);
    }
    state.fields.insert(WORKSPACE_FIELD.into(), workspace.to_string());
    state.fields.insert(VERSION_FIELD.into(), VERSION.to_string());
}
