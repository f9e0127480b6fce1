//! Where the boxes of an MP4 file end, and what follows them.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;

use super::boxes::header;
use crate::audio::read::appended::{TAG_WINDOW_BYTES, leading_zeros, tag_bytes};
use crate::audio::read::source::Source;

#[derive(Default)]
pub struct Extent {
    /// Where the last box ends, or would end if the file were not cut short.
    pub end: u64,
    pub is_cut_short: bool,
    pub unread_bytes: u64,
    /// The body of each `moof` box.
    pub fragments: Vec<Range<u64>>,
}

impl Extent {
    pub fn of(source: &mut Source, file_bytes: u64) -> Result<Self> {
        let (mut extent, mut has_movie) = (Self::default(), false);
        while let Some((id, body)) = header(source, extent.end..file_bytes)? {
            if body.end > file_bytes && [b"mdat", b"moof"].contains(&&id) {
                let end = if id == *b"mdat" { body.end } else { extent.end };
                return Ok(Self { end, is_cut_short: true, ..extent });
            }
            let is_other_file = has_movie && [b"ftyp", b"moov"].contains(&&id);
            let is_named = id[1..].iter().all(|byte| matches!(byte, b' '..=b'~'));
            if body.end > file_bytes || is_other_file || !is_named {
                break;
            }
            has_movie |= id == *b"moov";
            extent.end = body.end;
            extent.fragments.extend((id == *b"moof").then_some(body));
        }
        source.go_to(extent.end)?;
        while let next = source.peek(TAG_WINDOW_BYTES)?
            && let bytes @ 1.. = tag_bytes(next).unwrap_or_else(|| leading_zeros(next))
        {
            source.skip(bytes as u64)?;
        }
        Ok(Self { unread_bytes: file_bytes.saturating_sub(source.position()), ..extent })
    }
}

/// For a file that another decoder reads, which would not tell.
pub fn unread_bytes_of_mp4(path: &Path) -> Result<u64> {
    let mut source = Source::new(Box::new(File::open(path)?));
    let file_bytes = source.remaining().unwrap_or(0);
    Ok(Extent::of(&mut source, file_bytes)?.unread_bytes)
}
