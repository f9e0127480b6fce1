//! What `--preset` names: a built-in preset, one of the user's own, or a file.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::builder::{OsStringValueParser, PossibleValue, TypedValueParser};
use clap::{Arg, Command};
use kalmer::presets::{Folder, UserPreset, built_in};
use kalmer::{Method, Preset, QmfOptions, Settings};

#[derive(Clone)]
pub struct PresetParser;

impl TypedValueParser for PresetParser {
    type Value = UserPreset;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        value: &OsStr,
    ) -> Result<UserPreset, clap::Error> {
        OsStringValueParser::new().try_map(find).parse_ref(command, flag, value)
    }

    /// For the help and the completions.
    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let describe = |preset: &Preset| PossibleValue::new(preset.name()).help(preset.summary());
        Some(Box::new(Preset::ALL.iter().map(describe)))
    }
}

fn find(value: OsString) -> Result<UserPreset, String> {
    let (name, folder) = (value.to_string_lossy(), Folder::usual());
    let built_in = built_in(&name);
    // A built-in preset may be newer than a user's of the same name, and wins only as it is listed.
    let own = folder.find(&name).filter(|_| built_in.is_none_or(|preset| preset.name() != name));
    let path = match (&own, built_in) {
        (Some(entry), _) => &entry.path,
        (None, Some(preset)) => {
            let settings = preset.applied_to(&Settings::default());
            let (method, qmf) = (Method::Subband, QmfOptions::default());
            return Ok(UserPreset { settings, method, qmf, profile: None });
        }
        (None, None) if Path::new(&value).exists() => Path::new(&value),
        (None, None) => {
            let built_in = Preset::ALL.iter().map(|preset| preset.name().to_owned());
            let own = folder.list().into_iter().map(|entry| format!("\"{}\"", entry.name));
            let names = built_in.chain(own).collect::<Vec<_>>().join(", ");
            return Err(format!("there is no such preset or file; the presets are {names}"));
        }
    };
    UserPreset::read(path).map_err(|cause| format!("cannot load {}: {cause}", path.display()))
}
