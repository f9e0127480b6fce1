//! Brings state of an earlier version up to date. The check that follows finds any damage.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use serde_json::Value;

use super::state::{VERSION_FIELD, WORKSPACE_FIELD, parse};

pub fn migrate(state: &mut PluginState) {
    if parse(&state.fields, VERSION_FIELD) == Ok(1) {
        add_reverb_and_hum(state);
        state.fields.insert(VERSION_FIELD.into(), "2".into());
    }
}

/// Both are off, on either side of A/B, so that the project sounds as it did.
fn add_reverb_and_hum(state: &mut PluginState) {
    state.params.insert("reverb".into(), ParamValue::F32(0.0));
    state.params.insert("hum".into(), ParamValue::Bool(false));
    if let Ok(mut workspace) = parse::<Value>(&state.fields, WORKSPACE_FIELD)
        && let Some(Value::Object(other)) = workspace.pointer_mut("/comparison/other")
    {
        other.insert("reverb_db".into(), 0.0.into());
        other.insert("hum".into(), false.into());
        state.fields.insert(WORKSPACE_FIELD.into(), workspace.to_string());
    }
}
