//! What `ffprobe` says of one stream of a file.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};

pub type Fields = BTreeMap<String, String>;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Stream {
    pub index: usize,
    codec_type: String,
    /// Empty if FFmpeg does not know the codec.
    pub codec_name: String,
    pub codec_tag_string: String,
    pub profile: String,
    pub sample_fmt: String,
    #[serde(deserialize_with = "number")]
    pub bits_per_raw_sample: Option<f64>,
    #[serde(deserialize_with = "number")]
    sample_rate: Option<f64>,
    channels: usize,
    #[serde(deserialize_with = "number")]
    pub bit_rate: Option<f64>,
    #[serde(deserialize_with = "number")]
    pub start_time: Option<f64>,
    #[serde(deserialize_with = "number")]
    pub duration: Option<f64>,
    pub disposition: BTreeMap<String, u8>,
    pub tags: Fields,
    side_data_list: Vec<SideData>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct SideData {
    #[serde(deserialize_with = "number")]
    rotation: Option<f64>,
}

/// Most numbers come as text.
pub fn number<'de, D: Deserializer<'de>>(field: D) -> Result<Option<f64>, D::Error> {
    let value = serde_json::Value::deserialize(field)?;
    Ok(value.as_f64().or_else(|| value.as_str()?.parse().ok()))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Audio,
    Picture,
    Cover,
    Subtitles,
    Attachment,
    Data,
}

impl Stream {
    pub fn role(&self) -> Role {
        match self.codec_type.as_str() {
            "audio" => Role::Audio,
            "video" if self.disposition.get("attached_pic") == Some(&1) => Role::Cover,
            "video" => Role::Picture,
            "subtitle" => Role::Subtitles,
            "attachment" => Role::Attachment,
            _ => Role::Data,
        }
    }

    pub fn is_lossless(&self) -> bool {
        self.codec_name.starts_with("pcm_")
            || ["flac", "alac", "wavpack", "ape", "tta"].contains(&self.codec_name.as_str())
    }

    pub fn is_opus(&self) -> bool {
        self.codec_name == "opus"
    }

    /// How a player is to turn the picture, from 0 to 359.
    pub fn rotation_degrees(&self) -> i64 {
        let degrees = self.side_data_list.iter().find_map(|data| data.rotation);
        (degrees.unwrap_or(0.0).round() as i64).rem_euclid(360)
    }

    /// Such as `stream 3 (subtitle, dvd_subtitle)`.
    pub fn name(&self) -> String {
        let codec =
            if self.codec_name.is_empty() { &self.codec_tag_string } else { &self.codec_name };
        format!("stream {} ({}, {codec})", self.index, self.codec_type)
    }

    pub fn describe(&self) -> String {
        let (codec, rate_hz) = (&self.codec_name, self.sample_rate.unwrap_or(0.0));
        let mut text = format!("{codec}, {} ch, {rate_hz} Hz", self.channels);
        let is_own_name = |name: &&str| !name.replace(' ', "").contains("SoundHandle");
        let handler = field(&self.tags, "handler_name").filter(is_own_name);
        let title = field(&self.tags, "title").or(field(&self.tags, "name")).or(handler);
        let language = field(&self.tags, "language").filter(|&language| language != "und");
        text.extend(language.map(|language| format!(", {}", language.escape_debug())));
        text.extend(title.map(|title| format!(", {title:?}")));
        text
    }
}

/// Containers differ in the case of their keys.
pub fn field<'a>(fields: &'a Fields, key: &str) -> Option<&'a str> {
    fields.iter().find(|(found, _)| found.eq_ignore_ascii_case(key)).map(|(_, value)| &value[..])
}
