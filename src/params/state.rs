//! Stored state loads whole or not at all. docs/stored-formats.md describes it.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use super::fields::{
    OutOfRange, PROFILE_FIELD, REFUSAL_FIELD, Refusal, VERSION, VERSION_FIELD, WORKSPACE_FIELD,
    parse,
};
use super::migration::migrate;
use super::workspace::Workspace;
use super::{Edition, Parameters};
use crate::NoiseProfile;

impl Parameters {
    /// Brings a state to the present version, or says why it cannot be loaded whole.
    pub fn admit(edition: Edition, state: &mut PluginState) -> Result<(), Refusal> {
        migrate(state);
        Self::new(edition).0.check(state)
    }

    /// Empties a state that cannot be loaded whole, since the framework would apply its good parts.
    /// Returns whether it can.
    pub fn screen(edition: Edition, state: &mut PluginState) -> bool {
        let Err(cause) = Self::admit(edition, state) else { return true };
        state.params.clear();
        state.fields = BTreeMap::from([(REFUSAL_FIELD.to_owned(), cause.to_string())]);
        false
    }

    fn check(&self, state: &PluginState) -> Result<(), Refusal> {
        match parse::<u32>(&state.fields, VERSION_FIELD)? {
            VERSION => {}
            0 => return Err(Refusal::Damaged(VERSION_FIELD.into())),
            _ => return Err(Refusal::Newer),
        }
        if let Some(profile) = parse::<Option<Value>>(&state.fields, PROFILE_FIELD)? {
            NoiseProfile::deserialize(profile)
                .map_err(|error| Refusal::Profile(error.to_string()))?;
        }
        parse::<Workspace>(&state.fields, WORKSPACE_FIELD)?;
        self.param_map().into_iter().try_for_each(|(id, param, _)| {
            let value = state.params.get(&id);
            self.check_value(id, param, value)
        })
    }

    /// `param` must be one of this instance's, whose choices this may change.
    #[expect(unsafe_code)]
    fn check_value(
        &self,
        id: String,
        param: ParamPtr,
        value: Option<&ParamValue>,
    ) -> Result<(), Refusal> {
        // SAFETY: the pointer is to a part of `self`, which is borrowed for the whole call.
        let (value, range) = unsafe {
            let value = match (param, value) {
                (ParamPtr::FloatParam(_), Some(&ParamValue::F32(value))) => value,
                (ParamPtr::IntParam(_), Some(&ParamValue::I32(value))) => value as f32,
                (ParamPtr::BoolParam(_), Some(ParamValue::Bool(_))) => return Ok(()),
                (ParamPtr::EnumParam(param), Some(ParamValue::String(choice)))
                    if (*param).set_from_id(choice) =>
                {
                    return Ok(());
                }
                _ => return Err(Refusal::Damaged(id)),
            };
            (value, param.preview_plain(0.0)..=param.preview_plain(1.0))
        };
        Ok(OutOfRange::check(format!("\"{id}\""), value, range)?)
    }
}
