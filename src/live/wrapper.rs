//! What the framework's wrappers do for a plugin in a host: set parameters, and save and load them.

#![expect(unsafe_code, reason = "the framework reaches parameters through pointers")]

use std::sync::Arc;

use nice_plug::params::InternalParamMut;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::params::{Parameters, Refusal};

pub struct Wrapper(pub Arc<Parameters>);

impl Wrapper {
    /// Loads the state whole, or says why not.
    pub fn load(&self, mut state: PluginState) -> Result<(), Refusal> {
        Parameters::admit(self.0.edition, &mut state)?;
        for (id, param, _) in self.0.param_map() {
            // SAFETY: the pointer is to a field of `self.0`, and values are atomics.
            unsafe {
                match (param, state.params.get(&id)) {
                    (ParamPtr::FloatParam(param), Some(&ParamValue::F32(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::IntParam(param), Some(&ParamValue::I32(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::BoolParam(param), Some(&ParamValue::Bool(value))) => {
                        (*param)._internal_set_plain_value(value)
                    }
                    (ParamPtr::EnumParam(param), Some(ParamValue::String(id))) => {
                        (*param).set_from_id(id)
                    }
                    _ => unreachable!("the state was admitted"),
                };
            }
        }
        self.0.deserialize_fields(&state.fields);
        Ok(())
    }
}

impl GuiContextInner for Wrapper {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: the caller vouches for the pointer. The audio thread reads once for each block.
        unsafe { param._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn get_state(&self) -> PluginState {
        // SAFETY: each pointer is to a field of `self.0`.
        let value = |param| unsafe {
            match param {
                ParamPtr::FloatParam(param) => ParamValue::F32((*param).value()),
                ParamPtr::IntParam(param) => ParamValue::I32((*param).value()),
                ParamPtr::BoolParam(param) => ParamValue::Bool((*param).value()),
                ParamPtr::EnumParam(param) => {
                    ParamValue::String((*param).unmodulated_plain_id().unwrap_or_default().into())
                }
            }
        };
        PluginState {
            version: env!("CARGO_PKG_VERSION").into(),
            params: self
                .0
                .param_map()
                .into_iter()
                .map(|(id, param, _)| (id, value(param)))
                .collect(),
            fields: self.0.serialize_fields(),
        }
    }

    fn set_state(&self, state: PluginState) {
        *self.0.refusal.lock() = self.load(state).err().map(|cause| cause.to_string());
    }

    fn request_restart(&self) {}
}
