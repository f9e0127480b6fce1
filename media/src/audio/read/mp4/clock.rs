//! When each packet of an MP4 track is to be heard. Symphonia adds up their lengths, and so misses
//! a gap between two fragments.

use std::collections::VecDeque;
use std::ops::Range;

use anyhow::Result;
use symphonia::core::packet::Packet;

use super::boxes::{FullBox, children, read};
use crate::audio::read::source::Source;

pub struct Clock {
    tick_s: f64,
    /// For each fragment that states its start: how many packets come before it, and its ticks.
    starts: VecDeque<(u64, f64)>,
    packets: u64,
    missed_ticks: f64,
}

impl Clock {
    pub(super) fn new(
        source: &mut Source,
        track: &Range<u64>,
        id: u32,
        fragments: &[Range<u64>],
    ) -> Result<Option<Self>> {
        let Some(tick_s) = FullBox::new(&read(source, track, &[b"mdia", b"mdhd"])?).tick_s() else {
            return Ok(None);
        };
        let number =
            |bytes: Vec<u8>, offset| FullBox::new(&bytes).0.u32(offset).map_or(0, u64::from);
        let mut packets = number(read(source, track, &[b"mdia", b"minf", b"stbl", b"stsz"])?, 8);
        let mut starts = VecDeque::new();
        for fragment in fragments {
            for part in children(source, fragment.clone(), b"traf")? {
                if number(read(source, &part, &[b"tfhd"])?, 4) == u64::from(id) {
                    let start = FullBox::new(&read(source, &part, &[b"tfdt"])?).time(4);
                    starts.extend(start.map(|ticks| (packets, ticks)));
                    for run in children(source, part, b"trun")? {
                        packets += number(read(source, &run, &[])?, 4);
                    }
                }
            }
        }
        Ok(Some(Self { tick_s, starts, packets: 0, missed_ticks: 0.0 }))
    }

    /// Takes each packet of the track in turn.
    pub fn start_and_length_s(&mut self, packet: &Packet) -> (f64, f64) {
        let counted_ticks = packet.pts.get() as f64;
        while let Some((_, ticks)) = self.starts.pop_front_if(|(first, _)| *first <= self.packets) {
            self.missed_ticks = ticks - counted_ticks;
        }
        self.packets += 1;
        ((counted_ticks + self.missed_ticks) * self.tick_s, packet.dur.get() as f64 * self.tick_s)
    }
}
