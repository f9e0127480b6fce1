//! Tags that tell a player how loud the sound is, which is no longer so once it has changed.

/// ReplayGain, and its likes in Opus, MP3Gain and iTunes.
const KEY_STARTS: [&str; 4] = ["replaygain_", "r128_", "mp3gain_", "itunnorm"];
const GAIN_FRAMES: [&[u8]; 5] = [b"RVA2", b"RVAD", b"RVA", b"RGAD", b"XRVA"];
const HEADER_BYTES: usize = 10;
const UNSYNCHRONISED: u8 = 0x80;
const HAS_EXTENDED_HEADER: u8 = 0x40;

pub fn is_gain_key(key: &str) -> bool {
    let starts_with =
        |start: &str| key.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    KEY_STARTS.into_iter().any(starts_with)
}

/// Takes them out of an ID3v2 tag. Every other frame keeps its bytes.
pub fn strip_id3(tag: &mut Vec<u8>) {
    if let Some(stripped) = without_gain(tag) {
        *tag = stripped;
    }
}

/// `None` if there is nothing to take out.
fn without_gain(tag: &[u8]) -> Option<Vec<u8>> {
    let &[b'I', b'D', b'3', version @ 2..=4, revision, flags, ..] = tag else { return None };
    let end = HEADER_BYTES + number(tag.get(6..HEADER_BYTES)?, 7);
    let mut body = tag[HEADER_BYTES..end.min(tag.len())].to_vec();
    // Before version 4, sizes do not count the zero that this puts after each 0xFF.
    if flags & UNSYNCHRONISED != 0 && version < 4 {
        let mut previous = 0;
        body.retain(|&byte| (std::mem::replace(&mut previous, byte), byte) != (0xFF, 0));
    }
    let size_bits = if version == 4 { 7 } else { 8 };
    // It may hold a checksum, so it goes too.
    let extended_bytes = match flags & HAS_EXTENDED_HEADER {
        0 => 0,
        _ => number(body.get(..4)?, size_bits) + if version == 4 { 0 } else { 4 },
    };
    let (id_bytes, header_bytes) = if version == 2 { (3, 6) } else { (4, HEADER_BYTES) };
    let (frames, mut kept) = (body.get(extended_bytes..)?, Vec::new());
    let mut rest = frames;
    while let Some(size) = rest.get(id_bytes..2 * id_bytes).filter(|_| rest[0] != 0)
        && let Some((frame, after)) = rest.split_at_checked(header_bytes + number(size, size_bits))
    {
        let states_length = version == 4 && frame[9] & 1 != 0;
        let content =
            frame.get(header_bytes + 4 * usize::from(states_length)..).unwrap_or_default();
        if !is_gain_frame(&frame[..id_bytes], content) {
            kept.extend(frame);
        }
        rest = after;
    }
    kept.extend(rest);
    let flags = if version == 4 { flags & UNSYNCHRONISED } else { 0 };
    let size = [21, 14, 7, 0].map(|shift| (kept.len() >> shift & 0x7F) as u8);
    (kept.len() < frames.len())
        .then(|| [b"ID3", &[version, revision, flags][..], &size, &kept].concat())
}

fn is_gain_frame(id: &[u8], content: &[u8]) -> bool {
    // The key follows the text's encoding, and in a comment its language.
    let text = match id {
        b"TXXX" | b"TXX" => content.get(1..),
        b"COMM" | b"COM" => content.get(4..),
        _ => return GAIN_FRAMES.contains(&id),
    };
    // The keys are ASCII, so this reads them in UTF-16 too.
    let letters = text.unwrap_or_default().iter().take(32).filter(|byte| byte.is_ascii_graphic());
    is_gain_key(&letters.map(|&byte| char::from(byte)).collect::<String>())
}

fn number(bytes: &[u8], bits_per_byte: usize) -> usize {
    bytes.iter().fold(0, |number, &byte| number << bits_per_byte | usize::from(byte))
}
