//! The tags, chapters and covers of a file, in a form that any container can be given.

use std::fs::File;
use std::io::Read;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use flac_codec::metadata::{Picture, PictureType, VorbisComment};

use super::probe::Source;
use super::process::Call;
use super::stream::{Fields, Role, field};
use crate::audio::FlacTags;
use crate::audio::gain_tags::{is_gain_key, strip_id3};

/// What tells of the old file's encoding, and would be false of the new one.
const STALE_KEYS: [&str; 12] = [
    "encoder",
    "major_brand",
    "minor_version",
    "compatible_brands",
    "vendor_id",
    "itunsmpb",
    "encoding params",
    "waveformatextensible_channel_mask",
    "duration",
    "bps",
    "number_of_bytes",
    "number_of_frames",
];
/// FFmpeg's name for a tag, and that of Vorbis.
const VORBIS_KEYS: [(&str, &str); 3] =
    [("ALBUM_ARTIST", "ALBUMARTIST"), ("TRACK", "TRACKNUMBER"), ("DISC", "DISCNUMBER")];
/// A FLAC block holds 16 MiB, with the cover's description.
const LARGEST_COVER_BYTES: usize = 16_000_000;
const ID3_HEADER_BYTES: u64 = 10;

type Pairs = Vec<(String, String)>;

#[derive(Default)]
pub struct Tags {
    pub(super) fields: Pairs,
    pub(super) chapters: Vec<Chapter>,
    pub(super) covers: Vec<Picture>,
    /// What could not be read.
    pub warnings: Vec<String>,
}

pub(super) struct Chapter {
    start_ms: u64,
    end_ms: u64,
    fields: Pairs,
}

impl Tags {
    /// Chapters are counted from `origin_s`.
    pub(super) fn read(source: &Source, origin_s: f64) -> Self {
        // Ogg has tags only on its tracks.
        let fields =
            if source.family() == "ogg" { &source.track().tags } else { &source.format.tags };
        let ms = |time_s: Option<f64>| ((time_s.unwrap_or(0.0) - origin_s) * 1e3).round() as u64;
        let chapters = source.chapters.iter().map(|chapter| Chapter {
            start_ms: ms(chapter.start_time),
            end_ms: ms(chapter.end_time).max(ms(chapter.start_time)),
            fields: fresh(&chapter.tags),
        });
        let mut tags =
            Self { fields: fresh(fields), chapters: chapters.collect(), ..Self::default() };
        for stream in source.all(Role::Cover) {
            let mut call = Call::ffmpeg();
            let options =
                format!("-map 0:{} -c copy -frames:v 1 -f image2pipe pipe:1", stream.index);
            let bytes = call.media(&source.path).words(options).output().unwrap_or_default();
            let kind = match field(&stream.tags, "comment") {
                Some("Cover (back)") => PictureType::BackCover,
                None | Some("Cover (front)") => PictureType::FrontCover,
                Some(_) => PictureType::Other,
            };
            let title = field(&stream.tags, "title").unwrap_or_default();
            match Picture::new(kind, title, bytes) {
                Ok(cover) if is_portable(&cover) => tags.covers.push(cover),
                _ => tags
                    .warnings
                    .push("a cover is left out: it is no JPEG or PNG under 16 MB".into()),
            }
        }
        tags
    }

    /// For a file of this track alone.
    pub fn of_track(source: &Source) -> Result<Self> {
        Ok(Self::read(source, if source.has_picture() { source.first_sample_s()? } else { 0.0 }))
    }

    /// Turns the chapters into tags, as Vorbis has them.
    pub(super) fn spell_out_chapters(&mut self) {
        for (number, chapter) in self.chapters.drain(..).enumerate() {
            let (seconds, ms) = (chapter.start_ms / 1000, chapter.start_ms % 1000);
            let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
            let key = format!("CHAPTER{number:03}");
            self.fields
                .push((key.clone(), format!("{hours:02}:{minutes:02}:{seconds:02}.{ms:03}")));
            let title =
                chapter.fields.into_iter().find(|(key, _)| key.eq_ignore_ascii_case("title"));
            self.fields.extend(title.map(|(_, title)| (key + "NAME", title)));
        }
    }

    /// Turns the first cover into a tag, as Vorbis has it. FFmpeg takes each key only once.
    pub(super) fn spell_out_cover(&mut self) {
        let front =
            self.covers.iter().position(|cover| cover.picture_type == PictureType::FrontCover);
        if self.covers.is_empty() {
            return;
        }
        let cover = self.covers.remove(front.unwrap_or(0));
        let sized = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
        let block = [
            (cover.picture_type as u32).to_be_bytes().to_vec(),
            sized(cover.media_type.as_bytes()),
            sized(cover.description.as_bytes()),
            [cover.width, cover.height, cover.color_depth, 0].map(u32::to_be_bytes).concat(),
            sized(&cover.data),
        ];
        self.fields.push(("METADATA_BLOCK_PICTURE".into(), BASE64_STANDARD.encode(block.concat())));
    }

    pub fn into_flac(mut self) -> FlacTags {
        self.spell_out_chapters();
        let entries = self.fields.iter().map(|(key, value)| {
            let key =
                key.to_ascii_uppercase().replace(|c| c == '=' || !(' '..='}').contains(&c), "_");
            let renamed = VORBIS_KEYS.iter().find(|(name, _)| *name == key);
            format!("{}={value}", renamed.map_or(&key[..], |(_, name)| name))
        });
        let comment = VorbisComment { fields: entries.collect(), ..VorbisComment::default() };
        FlacTags {
            comment: Some(comment).filter(|it| !it.fields.is_empty()),
            pictures: self.covers,
        }
    }

    /// The tags and chapters in FFmpeg's own format. A command line would be too short for them.
    pub(super) fn to_ffmetadata(&self) -> String {
        let lines = |fields: &Pairs| -> String {
            fields
                .iter()
                .map(|(key, value)| format!("{}={}\n", escape(key), escape(value)))
                .collect()
        };
        let chapters = self.chapters.iter().map(|Chapter { start_ms, end_ms, fields }| {
            format!("[CHAPTER]\nTIMEBASE=1/1000\nSTART={start_ms}\nEND={end_ms}\n{}", lines(fields))
        });
        format!(";FFMETADATA1\n{}{}", lines(&self.fields), chapters.collect::<String>())
    }
}

fn is_portable(cover: &Picture) -> bool {
    ["image/jpeg", "image/png"].contains(&cover.media_type.as_str())
        && cover.data.len() <= LARGEST_COVER_BYTES
}

pub(super) fn fresh(fields: &Fields) -> Pairs {
    let is_stale = |key: &str| {
        // Matroska may add a language, as in `BPS-eng`.
        let key = key.split('-').next().unwrap_or_default().to_lowercase();
        STALE_KEYS.contains(&key.as_str()) || key.starts_with("_statistics") || is_gain_key(&key)
    };
    fields.clone().into_iter().filter(|(key, _)| !is_stale(key)).collect()
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if matches!(character, '=' | ';' | '#' | '[' | '\\' | '\n' | '\r') {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    // FFmpeg would join the next line to one that ends in a backslash, even an escaped one.
    if escaped.ends_with('\\') {
        escaped.push(' ');
    }
    escaped
}

/// The ID3v2 tag that an MP3 file starts with. FFmpeg would rewrite comments and lyrics in a form
/// that players pass over, and lose the links and pictures of chapters.
pub(super) fn whole_id3_tag(source: &Source) -> Result<Option<Vec<u8>>> {
    let (mut file, mut tag) = (File::open(&source.path)?.take(ID3_HEADER_BYTES), Vec::new());
    file.read_to_end(&mut tag)?;
    let [b'I', b'D', b'3', _, _, flags, size @ ..] = &tag[..] else { return Ok(None) };
    let footer_bytes = if flags & 0x10 == 0 { 0 } else { ID3_HEADER_BYTES };
    file.set_limit(
        size.iter().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7F)) + footer_bytes,
    );
    file.read_to_end(&mut tag)?;
    strip_id3(&mut tag);
    Ok(Some(tag))
}
