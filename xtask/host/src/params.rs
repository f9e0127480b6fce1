//! Parameters, as a host's generic controls see them.

use std::ffi::CString;

use anyhow::{Context, Result};
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;

use crate::Track;

pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    /// Values run from 0 to this.
    pub max_value: f64,
    pub is_bypass: bool,
}

impl Track {
    pub fn parameters(&mut self) -> Result<Vec<Parameter>> {
        let (params, plugin) = (self.extension::<PluginParams>()?, self.instance.plugin_handle());
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            let info = params.get_info(&plugin, index, &mut buffer).context("no such parameter")?;
            Ok(Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into_owned(),
                max_value: info.max_value,
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            })
        };
        (0..params.count(&plugin)).map(describe).collect()
    }

    fn id_of(&mut self, name: &str) -> Result<ClapId> {
        let found = self.parameters()?.into_iter().find(|parameter| parameter.name == name);
        Ok(found.with_context(|| format!("no parameter is called {name}"))?.id)
    }

    /// Changes a parameter `offset` samples into the next block. Give changes in order of time.
    pub fn automate(&mut self, id: ClapId, offset: usize, value: f64) {
        self.events.push(&ParamValueEvent::new(offset as u32, id, Pckn::match_all(), value));
    }

    /// Types a value into a parameter, which takes it `offset` samples into the next block.
    pub fn type_at(&mut self, offset: usize, name: &str, text: &str) -> Result<()> {
        let (id, params) = (self.id_of(name)?, self.extension::<PluginParams>()?);
        let value = params.text_to_value(&self.instance.plugin_handle(), id, &CString::new(text)?);
        self.automate(id, offset, value.with_context(|| format!("{name} does not take {text}"))?);
        Ok(())
    }

    /// A parameter's value as the host would show it.
    pub fn text(&mut self, name: &str) -> Result<String> {
        let (id, params) = (self.id_of(name)?, self.extension::<PluginParams>()?);
        let (plugin, mut buffer) = (self.instance.plugin_handle(), [0; 64]);
        let value = params.get_value(&plugin, id).context("the parameter has no value")?;
        Ok(String::from_utf8_lossy(params.value_to_text(&plugin, id, value, &mut buffer)?)
            .into_owned())
    }
}
