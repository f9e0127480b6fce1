//! All that a project stores. It loads whole or not at all; docs/stored-formats.md describes it.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::{Controls, Edition, LabControls, ProfileReader, ProfileSlot, Sound};
use crate::{Method, NoiseProfile};

const VERSION: u32 = 1;
const VERSION_FIELD: &str = "state_version";
const PROFILE_FIELD: &str = "profile";
const WORKSPACE_FIELD: &str = "workspace";
/// Never stored. It carries the cause of a refusal from the check to the instance.
const REFUSAL_FIELD: &str = "refusal";

/// The editor's part of the state.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workspace {
    /// Width and height in points, once the window has been open.
    pub window_size: Option<[u16; 2]>,
    pub comparison: Comparison,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comparison {
    /// Whether the parameters hold B, rather than A.
    pub is_on_b: bool,
    /// The side that is not playing, once there is one.
    pub other: Option<Sound>,
}

pub struct Parameters {
    pub controls: Controls,
    pub lab: Option<LabControls>,
    pub profile: ProfileSlot,
    /// The audio thread touches neither of these locks.
    pub workspace: Mutex<Workspace>,
    /// Why the last state was not loaded, until the editor has said so.
    pub refusal: Mutex<Option<String>>,
}

impl Parameters {
    pub fn new(edition: Edition) -> (Self, ProfileReader) {
        let (profile, reader) = ProfileSlot::new();
        let parameters = Self {
            controls: Controls::new(edition),
            lab: (edition == Edition::Lab).then(LabControls::new),
            profile,
            workspace: Mutex::default(),
            refusal: Mutex::default(),
        };
        (parameters, reader)
    }

    pub fn method(&self) -> Method {
        self.lab.as_ref().map_or(Method::Subband, |lab| lab.method.value().0)
    }

    /// Empties a state that cannot be loaded whole, since the framework would apply its good parts.
    /// A later version of the format migrates older ones here.
    pub fn screen(edition: Edition, state: &mut PluginState) {
        if let Err(cause) = Self::new(edition).0.check(state) {
            state.params.clear();
            state.fields = BTreeMap::from([(REFUSAL_FIELD.to_owned(), cause)]);
        }
    }

    fn check(&self, state: &PluginState) -> Result<(), String> {
        match parse::<u32>(&state.fields, VERSION_FIELD)? {
            VERSION => {}
            0 => return Err(damaged(VERSION_FIELD)),
            _ => {
                return Err(
                    "they come from a newer Kalmer. Update Kalmer before you save the project"
                        .into(),
                );
            }
        }
        parse::<Option<NoiseProfile>>(&state.fields, PROFILE_FIELD)?;
        parse::<Workspace>(&state.fields, WORKSPACE_FIELD)?;
        for (id, param, _) in self.param_map() {
            if !state.params.get(&id).is_some_and(|value| self.accepts(param, value)) {
                return Err(damaged(&id));
            }
        }
        Ok(())
    }

    /// `param` must be one of this instance's, whose choices this may change.
    #[expect(unsafe_code)]
    fn accepts(&self, param: ParamPtr, value: &ParamValue) -> bool {
        // SAFETY: the pointer is to a field of `self`, which is borrowed for the whole call.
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

fn damaged(part: &str) -> String {
    format!(
        "their \"{part}\" is missing or damaged. Open a backup of the project, or set the controls again"
    )
}

fn parse<T: for<'de> Deserialize<'de>>(
    fields: &BTreeMap<String, String>,
    name: &str,
) -> Result<T, String> {
    fields.get(name).and_then(|text| serde_json::from_str(text).ok()).ok_or_else(|| damaged(name))
}

// SAFETY: every pointer is to a field of `self`, and the wrappers keep its `Arc` while they use them.
#[expect(unsafe_code)]
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let lab = self.lab.iter().flat_map(Params::param_map);
        self.controls.param_map().into_iter().chain(lab).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let fields = [
            (VERSION_FIELD, serde_json::to_string(&VERSION)),
            (PROFILE_FIELD, serde_json::to_string(&self.profile.get())),
            (WORKSPACE_FIELD, serde_json::to_string(&*self.workspace.lock())),
        ];
        // Numbers and text always serialise.
        fields.into_iter().map(|(name, text)| (name.to_owned(), text.unwrap_or_default())).collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        *self.refusal.lock() = fields.get(REFUSAL_FIELD).cloned();
        if let (Ok(profile), Ok(workspace)) =
            (parse(fields, PROFILE_FIELD), parse(fields, WORKSPACE_FIELD))
        {
            self.profile.set(profile);
            *self.workspace.lock() = workspace;
        }
    }
}
