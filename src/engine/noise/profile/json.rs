//! The stored form of a profile. docs/stored-formats.md describes it.

use std::io::Read;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::error::Category;

use super::{MAX_TOP_HZ, NoiseProfile, ProfileError, SILENT_DB};
use crate::engine::hum::{LONE_TONES, MAINS_HARMONICS, RoomTones};
use crate::engine::limits::CHANNEL_COUNTS;

const FORMAT: &str = "kalmer-noise-profile";
const VERSION: u64 = 2;
/// Serves for a profile with no tones, which earlier releases can then read.
const TONELESS_VERSION: u64 = 1;
const MAX_FILE_MIB: u64 = 8;
const STEPS_HZ: RangeInclusive<f32> = 1.0..=1000.0;
const LEVEL_COUNTS: RangeInclusive<usize> = 2..=8192;
const SECONDS: RangeInclusive<f32> = 0.001..=1e8;
const LEVELS_DB: RangeInclusive<f32> = SILENT_DB..=250.0;
const MAINS_HZ: RangeInclusive<f32> = 40.0..=70.0;
const TONES_HZ: RangeInclusive<f32> = 20.0..=20_000.0;

#[derive(Serialize, Deserialize)]
pub struct Stored {
    format: String,
    version: u64,
    seconds: f32,
    step_hz: f32,
    density_db: Vec<Vec<f32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tones: Option<RoomTones>,
}

impl NoiseProfile {
    /// The profile as a versioned JSON file.
    pub fn to_json(&self) -> String {
        // Numbers and text always serialise.
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    /// Reads such a file: UTF-8, or UTF-16 with a byte-order mark, with any line ends.
    ///
    /// # Errors
    /// If it cannot be read, or is damaged, larger than 8 MiB, or from a later release.
    pub fn from_json(file: impl Read) -> Result<Self, ProfileError> {
        let mut bytes = Vec::new();
        file.take((MAX_FILE_MIB << 20) + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_FILE_MIB << 20 {
            return damaged(format!(
                "it is larger than the {MAX_FILE_MIB} MiB that a profile can be"
            ));
        }
        let Some(text) = decode_text(&bytes) else { return damaged("it is not UTF-8 text") };
        if text.trim().is_empty() {
            return damaged("it is empty");
        }
        // The version comes first: a later one may have other fields.
        let value: Value = serde_json::from_str(&text).map_err(describe)?;
        check_header(value["format"].as_str(), value["version"].as_u64())?;
        serde_json::from_str::<Stored>(&text).map_err(describe)?.try_into()
    }
}

fn damaged<T>(cause: impl Into<String>) -> Result<T, ProfileError> {
    Err(ProfileError::Damaged(cause.into()))
}

fn describe(error: serde_json::Error) -> ProfileError {
    ProfileError::Damaged(match error.classify() {
        Category::Eof => format!("it is cut short ({error})"),
        Category::Data => format!("a field is wrong ({error})"),
        Category::Syntax | Category::Io => format!("it is not valid JSON ({error})"),
    })
}

pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()).ok()
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
}

fn check_header(format: Option<&str>, version: Option<u64>) -> Result<(), ProfileError> {
    match (format, version) {
        (Some(FORMAT), Some(TONELESS_VERSION..=VERSION)) => Ok(()),
        (Some(FORMAT), Some(version)) if version > VERSION => Err(ProfileError::Newer(version)),
        (Some(FORMAT), _) => {
            damaged("its \"version\" is missing or is not a whole number from 1 up")
        }
        _ => damaged(format!("it is not a noise profile: \"format\" is not \"{FORMAT}\"")),
    }
}

fn check<T: PartialOrd + std::fmt::Display>(
    what: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), ProfileError> {
    if range.contains(&value) {
        return Ok(());
    }
    damaged(format!("{what} is {value}, but must be from {} to {}", range.start(), range.end()))
}

fn check_tones(RoomTones { mains, lone }: &RoomTones) -> Result<(), ProfileError> {
    if let Some(mains) = mains {
        check("the frequency of \"mains\"", mains.hz, MAINS_HZ)?;
        check("the number of harmonics", mains.harmonics_db.len(), 1..=MAINS_HARMONICS)?;
        for &level_db in &mains.harmonics_db {
            check("a level in \"harmonics_db\"", level_db, LEVELS_DB)?;
        }
    }
    check("the number of lone tones", lone.len(), 0..=LONE_TONES)?;
    for tone in lone {
        check("a lone tone's \"hz\"", tone.hz, TONES_HZ)?;
        check("a lone tone's \"level_db\"", tone.level_db, LEVELS_DB)?;
    }
    Ok(())
}

impl TryFrom<Stored> for NoiseProfile {
    type Error = ProfileError;

    fn try_from(stored: Stored) -> Result<Self, ProfileError> {
        let Stored { format, version, seconds, step_hz, density_db, tones } = stored;
        check_header(Some(&format), Some(version))?;
        check("\"seconds\"", seconds, SECONDS)?;
        check("\"step_hz\"", step_hz, STEPS_HZ)?;
        check("the number of channels", density_db.len(), CHANNEL_COUNTS)?;
        check("the number of levels", density_db[0].len(), LEVEL_COUNTS)?;
        if density_db.iter().any(|levels| levels.len() != density_db[0].len()) {
            return damaged("its channels have different numbers of levels");
        }
        for &level_db in density_db.iter().flatten() {
            check("a level in \"density_db\"", level_db, LEVELS_DB)?;
        }
        let tones = match tones {
            _ if version == TONELESS_VERSION => RoomTones::default(),
            Some(tones) => tones,
            None => return damaged("its \"tones\" are missing"),
        };
        check_tones(&tones)?;
        let profile = Self { seconds, step_hz, density_db, tones };
        check("the top frequency", profile.top_hz(), 0.0..=MAX_TOP_HZ)?;
        Ok(profile)
    }
}

impl From<NoiseProfile> for Stored {
    fn from(NoiseProfile { seconds, step_hz, density_db, tones }: NoiseProfile) -> Self {
        let tones = Some(tones).filter(|tones| *tones != RoomTones::default());
        let version = if tones.is_some() { VERSION } else { TONELESS_VERSION };
        Self { format: FORMAT.into(), version, seconds, step_hz, density_db, tones }
    }
}
