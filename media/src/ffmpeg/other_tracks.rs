//! Which of the input's streams go into the output beside the cleaned track.

use super::containers::{Container, Tracks};
use super::probe::Source;
use super::stream::{Role, Stream};

const TEXT_SUBTITLES: [&str; 6] = ["subrip", "mov_text", "webvtt", "ass", "ssa", "text"];
/// QuickTime's tracks of timecode and of chapters, which FFmpeg makes anew from tags and chapters.
const REMADE_DATA: [&str; 2] = ["tmcd", "text"];
/// FFmpeg 9 has a name for an iPhone's spatial sound, but can no more decode it than those before.
const UNKNOWN_SOUND: [&str; 2] = ["", "apple_apac"];

/// One stream of the output.
pub enum Slot<'a> {
    Cleaned,
    /// With its codec, which is `copy` for all but subtitles that must change their form.
    Carried(&'a Stream, &'static str),
}

/// The output's streams in the input's order, and warnings of those that have no place.
pub fn arrange<'a>(source: &'a Source, container: &Container) -> (Vec<Slot<'a>>, Vec<String>) {
    let is_same_family = source.family() == container.family;
    let takes_others = match container.tracks {
        Tracks::One => false,
        Tracks::SeveralAudio => !source.has_picture(),
        Tracks::Any => true,
    };
    // Who asks for an audio file of a video expects no more than the audio.
    let expects_others = takes_others || container.tracks == Tracks::One && is_same_family;
    let (mut slots, mut warnings) = (Vec::new(), Vec::new());
    for stream in &source.streams {
        let is_remade =
            stream.role() == Role::Data && REMADE_DATA.contains(&&*stream.codec_tag_string);
        if stream.index == source.track().index {
            slots.push(Slot::Cleaned);
        } else if expects_others && !is_remade && stream.role() != Role::Cover {
            match codec(stream, container, is_same_family).filter(|_| takes_others) {
                Some(codec) => slots.push(Slot::Carried(stream, codec)),
                None => warnings.push(container.leaves_out(&stream.name())),
            }
        }
    }
    (slots, warnings)
}

/// A picture or a sound is always tried, so that it is an error if it does not fit.
fn codec(stream: &Stream, container: &Container, is_same_family: bool) -> Option<&'static str> {
    let (name, is_matroska) = (stream.codec_name.as_str(), container.muxer == "matroska");
    let fits = match stream.role() {
        Role::Picture => true,
        Role::Audio => !UNKNOWN_SOUND.contains(&name),
        Role::Subtitles if TEXT_SUBTITLES.contains(&name) => {
            let fits = container.subtitles == Some(name) || is_matroska && name != "mov_text";
            return if fits { Some("copy") } else { container.subtitles };
        }
        Role::Subtitles if is_matroska => !name.is_empty() && name != "eia_608",
        Role::Subtitles if name == "hdmv_pgs_subtitle" => container.is_blu_ray,
        Role::Subtitles | Role::Data => {
            is_same_family && !name.is_empty() && container.family != "matroska"
        }
        Role::Attachment => is_matroska,
        Role::Cover => false,
    };
    fits.then_some("copy")
}

/// Whether every picture and sound of `source` has a slot.
pub fn carry_all(source: &Source, slots: &[Slot]) -> bool {
    let is_carried = |stream: &Stream| {
        stream.index == source.track().index
            || slots
                .iter()
                .any(|slot| matches!(slot, Slot::Carried(it, _) if it.index == stream.index))
    };
    source.all(Role::Audio).chain(source.all(Role::Picture)).all(is_carried)
}
