//! A preset's name is its file's, with `%` escapes for what some system forbids there.

use std::path::Path;

use percent_encoding::{percent_decode_str, percent_encode_byte};

use crate::Preset;

const EXTENSION: &str = "json";
const FORBIDDEN: &str = r#"%/\<>:"|?*"#;
/// What the common file systems hold.
const LONGEST_FILE_NAME_BYTES: usize = 255;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum NameError {
    #[error("Type a name.")]
    Empty,
    #[error("That name is too long for a file. Shorten it.")]
    TooLong,
    #[error("{0} is a built-in preset. Choose another name.")]
    BuiltIn(&'static str),
    #[error("This account has no home folder to keep presets in.")]
    NoFolder,
}

/// Without spaces at its ends, and with one between words.
pub fn tidy(typed: &str) -> String {
    let words = typed.split(|letter: char| letter.is_whitespace() || letter.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Case never tells names apart, since on Windows and macOS it does not tell files apart.
pub fn are_same(one: &str, other: &str) -> bool {
    tidy(one).to_lowercase() == tidy(other).to_lowercase()
}

pub fn built_in(name: &str) -> Option<Preset> {
    let is_it = |preset: &Preset| are_same(preset.name(), name) || are_same(preset.title(), name);
    Preset::ALL.iter().copied().find(is_it)
}

pub fn file_name(typed: &str) -> Result<String, NameError> {
    let name = tidy(typed);
    if name.is_empty() {
        return Err(NameError::Empty);
    }
    if let Some(preset) = built_in(&name) {
        return Err(NameError::BuiltIn(preset.title()));
    }
    let escapes_first = name.starts_with('.') || is_a_device_on_windows(&name);
    let mut file_name = String::new();
    for (at, letter) in name.char_indices() {
        if FORBIDDEN.contains(letter) || (at == 0 && escapes_first) {
            file_name.push_str(percent_encode_byte(letter as u8));
        } else {
            file_name.push(letter);
        }
    }
    Some(format!("{file_name}.{EXTENSION}"))
        .filter(|file_name| file_name.len() <= LONGEST_FILE_NAME_BYTES)
        .ok_or(NameError::TooLong)
}

/// There is none for a hidden file, or one of another kind.
pub fn name_of(path: &Path) -> Option<String> {
    let stem = path.file_stem()?.to_string_lossy();
    (path.extension()?.eq_ignore_ascii_case(EXTENSION) && !stem.starts_with('.'))
        .then(|| percent_decode_str(&stem).decode_utf8_lossy().into_owned())
}

fn is_a_device_on_windows(name: &str) -> bool {
    let word = name.split(['.', ' ']).next().unwrap_or(name).to_ascii_uppercase();
    ["CON", "PRN", "AUX", "NUL", "COM", "LPT"].contains(&word.trim_end_matches(char::is_numeric))
}
