//! All that a plugin shares with its host and its editor.

use std::collections::BTreeMap;

use nice_plug::prelude::*;
use parking_lot::Mutex;

use super::changes::Changes;
use super::choice::Choice;
use super::controls::{Controls, Parameter, set_in_one_gesture};
use super::fields::{PROFILE_FIELD, REFUSAL_FIELD, VERSION, VERSION_FIELD, WORKSPACE_FIELD, parse};
use super::history::History;
use super::lab::LabControls;
use super::profile_slot::{ProfileReader, ProfileSlot};
use super::workspace::Workspace;
use super::{Edition, Route, Sound};
use crate::controls::LISTEN;
use crate::{Error, Method};

pub struct Parameters {
    pub edition: Edition,
    pub controls: Controls,
    pub lab: Option<LabControls>,
    pub profile: ProfileSlot,
    pub changes: Changes,
    /// The audio thread touches none of these locks.
    pub workspace: Mutex<Workspace>,
    pub history: Mutex<History>,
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
        let widest = if edition == Edition::Lab { Method::Wavelet } else { Method::Subband };
        let parameters = Self {
            edition,
            controls: Controls::new(*widest.lpc_orders().end()),
            lab: (edition == Edition::Lab).then(LabControls::new),
            profile,
            changes: Changes::default(),
            workspace: Mutex::default(),
            history: Mutex::default(),
            refusal: Mutex::default(),
            obstacle: Mutex::default(),
            route: Mutex::default(),
        };
        (parameters, reader)
    }

    pub fn method(&self) -> Method {
        self.lab.as_ref().map_or(Method::Subband, |lab| lab.method.value().0)
    }

    pub fn sound(&self) -> Sound {
        let qmf = self.lab.as_ref().map(LabControls::qmf).unwrap_or_default();
        Sound { settings: self.controls.settings(), method: self.method(), qmf }
    }

    pub fn recall(&self, setter: &ParamSetter, sound: &Sound) {
        self.controls.set(setter, &sound.settings);
        if let Some(lab) = &self.lab {
            set_in_one_gesture(setter, &lab.method, Choice(sound.method));
            set_in_one_gesture(setter, &lab.bands, Choice(sound.qmf.bands));
            set_in_one_gesture(setter, &lab.noise_model, Choice(sound.qmf.noise_model));
        }
    }

    pub fn report_changes(&self, setter: &ParamSetter) {
        if let Parameter::Switch(listen) = self.controls.get(LISTEN) {
            self.changes.report(setter, listen);
        }
    }
}

// SAFETY: every pointer is to a part of `self`, and the wrappers keep its `Arc` while they use them.
#[expect(unsafe_code)]
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let mut all: Vec<_> = (self.controls.iter())
            .map(|(row, parameter)| (row.id.to_owned(), parameter.as_ptr(), String::new()))
            .collect();
        // Some hosts know a parameter by its place, and the Lab's came with the first version.
        let at = self.controls.iter().take_while(|(row, _)| row.since_version == 1).count();
        all.splice(at..at, self.lab.iter().flat_map(Params::param_map));
        all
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
            *self.history.lock() = History::default();
        }
    }
}
