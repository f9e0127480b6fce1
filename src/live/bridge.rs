//! Carries frames from an input device's thread to an output device's, with the least delay that
//! their timing allows. A late buffer leaves a gap, which adds the delay that was lacking. Frames
//! that have been spare for a while are dropped, which takes out delay that is not needed.

use rtrb::{Consumer, Producer, RingBuffer};

pub type Frame = [f32; 2];

const ROOM_S: f32 = 1.0;
/// Spare frames are dropped after this long. Each gap doubles it, so that drops and gaps cannot
/// take turns for ever.
const FIRST_PATIENCE_S: f32 = 0.5;
const LONGEST_PATIENCE_S: f32 = 30.0;
/// A drop can be heard, so less than this is not worth one.
const LEAST_DROP_S: f32 = 0.002;

pub struct Outlet {
    frames: Consumer<Frame>,
    rate_hz: f32,
    reserve_frames: usize,
    /// Counts all that have been taken or dropped.
    position: u64,
    is_flowing: bool,
    patience_s: f32,
    watched_frames: usize,
    least_spare_frames: usize,
}

/// `reserve_s` is delay to keep on top of what is needed.
pub fn bridge(rate_hz: u32, period_frames: usize, reserve_s: f32) -> (Producer<Frame>, Outlet) {
    let rate_hz = rate_hz as f32;
    let (inlet, frames) =
        RingBuffer::new(((ROOM_S + reserve_s) * rate_hz) as usize + 4 * period_frames);
    let outlet = Outlet {
        frames,
        rate_hz,
        reserve_frames: (reserve_s * rate_hz) as usize,
        position: 0,
        is_flowing: false,
        patience_s: FIRST_PATIENCE_S,
        watched_frames: 0,
        least_spare_frames: usize::MAX,
    };
    (inlet, outlet)
}

impl Outlet {
    /// Readies `count` frames for [`next`](Self::next), and returns the place of the first in the
    /// input. If they have not all arrived, the whole buffer is a gap.
    pub fn prepare(&mut self, count: usize) -> Option<u64> {
        let needed = if self.is_flowing { count } else { count + self.reserve_frames };
        let waiting = self.frames.slots();
        if waiting < needed {
            if std::mem::take(&mut self.is_flowing) {
                self.patience_s = (2.0 * self.patience_s).min(LONGEST_PATIENCE_S);
            }
            (self.watched_frames, self.least_spare_frames) = (0, usize::MAX);
            return None;
        }
        self.is_flowing = true;
        let spare = (waiting - count).saturating_sub(self.reserve_frames);
        self.least_spare_frames = self.least_spare_frames.min(spare);
        self.watched_frames += count;
        if self.watched_frames as f32 >= self.patience_s * self.rate_hz {
            self.drop_spare_frames();
        }
        self.position += count as u64;
        Some(self.position - count as u64)
    }

    fn drop_spare_frames(&mut self) {
        let spare = std::mem::replace(&mut self.least_spare_frames, usize::MAX);
        self.watched_frames = 0;
        if spare as f32 >= LEAST_DROP_S * self.rate_hz
            && let Ok(dropped) = self.frames.read_chunk(spare)
        {
            dropped.commit_all();
            self.position += spare as u64;
        }
    }

    pub fn next(&mut self) -> Frame {
        if self.is_flowing { self.frames.pop().unwrap_or_default() } else { Frame::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE_HZ: u32 = 8000;
    const PERIOD: usize = 40;
    const PERIODS_PER_S: usize = RATE_HZ as usize / PERIOD;

    /// Plays for a minute. By each output buffer, `arrived` input buffers have come. Returns the
    /// number of breaks in the sound, and the frames that wait at the end.
    fn play(reserve_s: f32, arrived: impl Fn(usize) -> usize) -> (usize, usize) {
        let (mut inlet, mut outlet) = bridge(RATE_HZ, PERIOD, reserve_s);
        let (mut sent, mut last, mut breaks) = (0, None, 0);
        for buffer in 0..60 * PERIODS_PER_S {
            while sent < arrived(buffer) * PERIOD {
                inlet.push([sent as f32; 2]).unwrap();
                sent += 1;
            }
            let place = outlet.prepare(PERIOD);
            let frames: Vec<_> = (0..PERIOD).map(|_| outlet.next()[0]).collect();
            let expected = |at| place.map_or(0.0, |place| (place + at) as f32);
            assert_eq!(frames, (0..PERIOD as u64).map(expected).collect::<Vec<_>>());
            breaks += usize::from(last.is_some_and(|last| place != Some(last + PERIOD as u64)));
            last = place;
        }
        (breaks, outlet.frames.slots())
    }

    #[test]
    fn an_input_that_started_early_keeps_only_the_reserve() {
        assert_eq!(play(0.0, |buffer| buffer + 30), (1, 0));
        assert_eq!(play(0.05, |buffer| buffer + 30), (1, 400));
        assert_eq!(play(0.05, |buffer| buffer), (0, 400));
    }

    #[test]
    fn an_input_that_is_often_late_gets_the_delay_it_needs_and_no_more() {
        let late_every = |periods| move |buffer| buffer + 1 - usize::from(buffer % periods == 7);
        assert_eq!(play(0.0, late_every(20)), (1, PERIOD));
        let (breaks, waiting) = play(0.0, late_every(3 * PERIODS_PER_S));
        assert!(breaks <= 5 && waiting == PERIOD, "{breaks} breaks, {waiting} waiting");
    }

    #[test]
    fn a_clock_that_drifts_builds_up_no_delay() {
        for drift in [0.9995, 1.0005] {
            let (breaks, waiting) = play(0.0, |buffer| (buffer as f64 * drift) as usize + 1);
            assert!(breaks <= 6 && waiting <= PERIOD, "{breaks} breaks, {waiting} waiting");
        }
    }
}
