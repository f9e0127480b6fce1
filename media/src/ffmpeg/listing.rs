//! FFmpeg's `framecrc` format, which lists decoded pieces of sound with their timestamps.

pub struct Piece {
    pub start_s: f64,
    pub length_s: f64,
    pub frames: u64,
}

/// It has a line such as `#tb 0: 1/48000`, and then one for each piece: the stream, two
/// timestamps, the length and more. For PCM, a tick is a frame.
#[derive(Default)]
pub struct Listing {
    ticks_per_s: Option<f64>,
}

impl Listing {
    pub fn read(&mut self, line: &str) -> Option<Piece> {
        if let Some(ticks_per_s) = line.strip_prefix("#tb 0: 1/") {
            self.ticks_per_s = ticks_per_s.trim().parse().ok();
        }
        let mut fields = line.strip_prefix("0,")?.split(',').map(str::trim);
        let (start, frames): (f64, u64) =
            (fields.next()?.parse().ok()?, fields.nth(1)?.parse().ok()?);
        let ticks_per_s = self.ticks_per_s?;
        Some(Piece { start_s: start / ticks_per_s, length_s: frames as f64 / ticks_per_s, frames })
    }
}
