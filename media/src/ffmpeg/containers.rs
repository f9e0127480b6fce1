//! The kinds of file that FFmpeg is asked to write, and what each can hold.

use std::path::Path;

use super::codecs::Codec::{self, *};
use crate::paths::extension;

pub struct Container {
    /// The first is the usual one.
    extensions: &'static [&'static str],
    pub(super) muxer: &'static str,
    /// What [`Source::family`](super::Source::family) gives for such a file.
    pub(super) family: &'static str,
    /// The first is for input in none of them.
    pub(super) codecs: &'static [Codec],
    pub(super) tracks: Tracks,
    /// The codec to give subtitles of text that come from another kind of file.
    pub(super) subtitles: Option<&'static str>,
    pub(super) extras: Extras,
    /// Whether a transport stream has packets of 192 bytes, and the codecs of Blu-ray.
    pub(super) is_blu_ray: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tracks {
    One,
    SeveralAudio,
    Any,
}

/// How chapters and covers are stored.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extras {
    Neither,
    ChaptersOnly,
    /// A cover is a stream of one picture.
    CoverStreams,
    /// A cover is an attached file.
    CoverFiles,
    /// Both are written as tags, in the way of Vorbis.
    Comments,
}

const PLAIN: Container = Container {
    extensions: &[],
    muxer: "",
    family: "",
    codecs: &[Pcm],
    tracks: Tracks::One,
    subtitles: None,
    extras: Extras::Neither,
    is_blu_ray: false,
};
const MP4: Container = Container {
    extensions: &["mp4", "m4v"],
    muxer: "mp4",
    family: "mov",
    codecs: &[Aac, Mp3, Opus, Ac3, Eac3, Alac, Flac],
    tracks: Tracks::Any,
    subtitles: Some("mov_text"),
    extras: Extras::CoverStreams,
    ..PLAIN
};
const MKV: Container = Container {
    extensions: &["mkv"],
    muxer: "matroska",
    family: "matroska",
    codecs: &[Aac, Mp3, Mp2, Opus, Vorbis, Ac3, Eac3, Alac, Flac, Pcm],
    tracks: Tracks::Any,
    subtitles: Some("srt"),
    extras: Extras::CoverFiles,
    ..PLAIN
};
const OGG: Container = Container {
    extensions: &["ogg", "oga"],
    codecs: &[Vorbis, Opus, Flac],
    extras: Extras::Comments,
    ..named("ogg")
};

/// One whose muxer and family have the same name.
const fn named(name: &'static str) -> Container {
    Container { muxer: name, family: name, ..PLAIN }
}

/// The first of each family stands for it.
static ALL: [Container; 20] = [
    MP4,
    Container {
        extensions: &["m4a", "m4b"],
        muxer: "ipod",
        codecs: &[Aac, Alac],
        tracks: Tracks::SeveralAudio,
        ..MP4
    },
    Container {
        extensions: &["mov"],
        muxer: "mov",
        codecs: &[Aac, Mp3, Ac3, Alac, Pcm],
        extras: Extras::ChaptersOnly,
        ..MP4
    },
    Container {
        extensions: &["3gp"],
        muxer: "3gp",
        codecs: &[Aac],
        extras: Extras::Neither,
        ..MP4
    },
    MKV,
    Container { extensions: &["mka"], tracks: Tracks::SeveralAudio, ..MKV },
    Container {
        extensions: &["webm"],
        muxer: "webm",
        codecs: &[Opus, Vorbis],
        subtitles: Some("webvtt"),
        extras: Extras::ChaptersOnly,
        ..MKV
    },
    OGG,
    Container { extensions: &["ogv"], tracks: Tracks::Any, ..OGG },
    Container { extensions: &["opus"], codecs: &[Opus], ..OGG },
    Container {
        extensions: &["mp3"],
        codecs: &[Mp3],
        extras: Extras::CoverStreams,
        ..named("mp3")
    },
    Container { extensions: &["mp2"], muxer: "mp2", codecs: &[Mp2], ..named("mp3") },
    Container { extensions: &["aac"], muxer: "adts", codecs: &[Aac], ..named("aac") },
    Container { extensions: &["ac3"], codecs: &[Ac3], ..named("ac3") },
    Container { extensions: &["caf"], codecs: &[Pcm, Alac], ..named("caf") },
    Container { extensions: &["w64"], ..named("w64") },
    Container {
        extensions: &["ts"],
        codecs: &[Aac, Mp3, Mp2, Ac3, Eac3],
        tracks: Tracks::Any,
        ..named("mpegts")
    },
    // The form of Blu-ray and AVCHD, in which FFmpeg would mark other codecs as private data.
    Container {
        extensions: &["m2ts", "mts"],
        codecs: &[Ac3, Eac3],
        tracks: Tracks::Any,
        is_blu_ray: true,
        ..named("mpegts")
    },
    Container { extensions: &["flv"], codecs: &[Aac, Mp3], tracks: Tracks::Any, ..named("flv") },
    // It has no timestamps to make up for the delay of a lossy encoder.
    Container { extensions: &["avi"], tracks: Tracks::Any, ..named("avi") },
];

impl Container {
    pub fn from_extension(path: &Path) -> Option<&'static Self> {
        ALL.iter().find(|container| container.is_named_by(path))
    }

    pub(super) fn is_named_by(&self, path: &Path) -> bool {
        self.extensions.contains(&extension(path).as_str())
    }

    pub fn of_family(family: &str) -> Option<&'static Self> {
        ALL.iter().find(|container| container.family == family)
    }

    /// The usual extension of each.
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        ALL.iter().map(Self::extension)
    }

    pub fn extension(&self) -> &'static str {
        self.extensions[0]
    }

    /// The warning that there is no place for `what`.
    pub(super) fn leaves_out(&self, what: &str) -> String {
        format!("{what} is left out, since FFmpeg cannot put it in .{}", self.extension())
    }

    pub fn can_be_lossy(&self) -> bool {
        self.codecs[0].is_lossy()
    }

    pub fn holds_picture(&self) -> bool {
        self.tracks == Tracks::Any
    }
}
