//! What may stand before or after the sound of any file: tags, and padding.

/// Enough to tell the length of any tag. Lyrics state theirs only at their end.
pub const TAG_WINDOW_BYTES: usize = 16_384;
/// Fewer stray bytes than this are a writer's slip, such as a line end, and can hold no sound.
pub const LEAST_UNREAD_BYTES: u64 = 8;
const ID3V1_BYTES: usize = 128;
const EXTENDED_ID3V1_BYTES: usize = 227;
const ID3V2_HEADER_BYTES: usize = 10;
const APE_HEADER_BYTES: usize = 32;

/// The length of the ID3, APE or Lyrics3 tag that `bytes` start with.
pub fn tag_bytes(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [b'I', b'D', b'3', 2..=4, _, flags, rest @ ..] => {
            let size = rest.get(..4)?.iter().fold(0, |sum, b| sum << 7 | usize::from(b & 0x7F));
            let has_footer = flags & 0x10 != 0;
            Some(size + ID3V2_HEADER_BYTES * (1 + usize::from(has_footer)))
        }
        [b'T', b'A', b'G', b'+', ..]
            if bytes.get(EXTENDED_ID3V1_BYTES..).is_some_and(|rest| rest.starts_with(b"TAG")) =>
        {
            Some(EXTENDED_ID3V1_BYTES)
        }
        [b'T', b'A', b'G', ..] => Some(ID3V1_BYTES),
        [b'A', ..] if bytes.starts_with(b"APETAGEX") => {
            let size = u32::from_le_bytes(*bytes.get(12..)?.first_chunk()?) as usize;
            let is_header = bytes.get(23)? & 0x20 != 0;
            Some(APE_HEADER_BYTES.saturating_add(if is_header { size } else { 0 }))
        }
        [b'L', ..] if bytes.starts_with(b"LYRICSBEGIN") => {
            let is_end = |mark: &[u8]| mark == b"LYRICSEND" || mark == b"LYRICS200";
            bytes.windows(9).position(is_end).map(|at| at + 9)
        }
        _ => None,
    }
}

pub fn leading_zeros(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| byte == 0).count()
}
