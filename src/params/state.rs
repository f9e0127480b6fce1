//! All that a project stores. It loads whole or not at all; docs/stored-formats.md describes it.

use std::collections::BTreeMap;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::migration::migrate;
use super::{Changes, Controls, Edition, LabControls, ProfileReader, ProfileSlot, Route, Sound};
use crate::{Error, Method, NoiseProfile};

const VERSION: u32 = 2;
pub(super) const VERSION_FIELD: &str = "state_version";
const PROFILE_FIELD: &str = "profile";
pub(super) const WORKSPACE_FIELD: &str = "workspace";
/// Never stored. It carries the cause of a refusal from the check to the instance.
const REFUSAL_FIELD: &str = "refusal";

/// Why a state is not loaded.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("they come from a newer Kalmer. Update Kalmer before you save the project")]
    Newer,
    #[error(
        "their \"{0}\" is missing or damaged. Open a backup of the project, or set the controls again"
    )]
    Damaged(String),
}

/// The editor's part of the state.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Workspace {
    /// Width and height in points, once the window has been resized.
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
    pub edition: Edition,
    pub controls: Controls,
    pub lab: Option<LabControls>,
    pub profile: ProfileSlot,
    pub changes: Changes,
    /// The audio thread touches none of these locks.
    pub workspace: Mutex<Workspace>,
    /// Why the last state was not loaded, until the editor has said so.
    pub refusal: Mutex<Option<String>>,
    /// Why the host's audio cannot be cleaned.
    pub obstacle: Mutex<Option<Error>>,
    /// Only `kalmer-live` has one.
    pub route: Mutex<Option<Route>>,
}

impl Parameters {
    pub fn new(edition: Edition) -> (Self, ProfileReader) {
        let (profile, reader) = ProfileSlot::new();
        let parameters = Self {
            edition,
            controls: Controls::new(edition),
            lab: (edition == Edition::Lab).then(LabControls::new),
            profile,
            changes: Changes::default(),
            workspace: Mutex::default(),
            refusal: Mutex::default(),
            obstacle: Mutex::default(),
            route: Mutex::default(),
        };
        (parameters, reader)
    }

    pub fn method(&self) -> Method {
        self.lab.as_ref().map_or(Method::Subband, |lab| lab.method.value().0)
    }

    /// Sets the profile for the user, as opposed to loading a project's.
    pub fn change_profile(&self, profile: Option<NoiseProfile>) {
        self.profile.set(profile);
        self.changes.note();
    }

    pub fn report_changes(&self, setter: &ParamSetter) {
        self.changes.report(setter, &self.controls.listen);
    }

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

pub(super) fn parse<T: for<'de> Deserialize<'de>>(
    fields: &BTreeMap<String, String>,
    name: &str,
) -> Result<T, Refusal> {
    fields
        .get(name)
        .and_then(|text| serde_json::from_str(text).ok())
        .ok_or_else(|| Refusal::Damaged(name.into()))
}

// SAFETY: every pointer is to a field of `self`, and the wrappers keep its `Arc` while they use them.
#[expect(unsafe_code)]
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let lab = self.lab.iter().flat_map(Params::param_map);
        self.controls
            .param_map()
            .into_iter()
            .chain(lab)
            .chain(self.controls.room.param_map())
            .collect()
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
