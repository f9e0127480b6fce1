//! Stored state loads whole or not at all. docs/stored-formats.md describes it.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use super::fields::{
    PROFILE_FIELD, REFUSAL_FIELD, Refusal, VERSION, VERSION_FIELD, WORKSPACE_FIELD, parse,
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
    pub fn screen(edition: Edition, state: &mut PluginState) {
        if let Err(cause) = Self::admit(edition, state) {
            state.params.clear();
            state.fields = BTreeMap::from([(REFUSAL_FIELD.to_owned(), cause.to_string())]);
        }
    }

    fn check(&self, state: &PluginState) -> Result<(), Refusal> {
        match parse::<u32>(&state.fields, VERSION_FIELD)? {
            VERSION => {}
            0 => return Err(Refusal::Damaged(VERSION_FIELD.into())),
            _ => return Err(Refusal::Newer),
        }
        parse::<Option<NoiseProfile>>(&state.fields, PROFILE_FIELD)?;
        parse::<Workspace>(&state.fields, WORKSPACE_FIELD)?;
        for (id, param, _) in self.param_map() {
            if !state.params.get(&id).is_some_and(|value| self.accepts(param, value)) {
                return Err(Refusal::Damaged(id));
            }
        }
        Ok(())
    }

    /// `param` must be one of this instance's, whose choices this may change.
    #[expect(unsafe_code)]
    fn accepts(&self, param: ParamPtr, value: &ParamValue) -> bool {
        // SAFETY: the pointer is to a part of `self`, which is borrowed for the whole call.
        unsafe {
            match (param, value) {
                (ParamPtr::FloatParam(param), ParamValue::F32(value)) => {
                    ((*param).preview_plain(0.0)..=(*param).preview_plain(1.0)).contains(value)
                }
                (ParamPtr::IntParam(param), ParamValue::I32(value)) => {
                    ((*param).preview_plain(0.0)..=(*param).preview_plain(1.0)).contains(value)
                }
                (ParamPtr::BoolParam(_), ParamValue::Bool(_)) => true,
                (ParamPtr::EnumParam(param), ParamValue::String(id)) => (*param).set_from_id(id),
                _ => false,
            }
        }
    }
}
