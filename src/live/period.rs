//! The size of a device's buffers.

use std::ops::RangeInclusive;

pub const USUAL_PERIOD_FRAMES: u32 = 256;
/// The program raises the period no further by itself.
pub const LONGEST_PERIOD_FRAMES: u32 = 4096;

/// What to ask of a device that has the periods `offered`. None if `wanted` cannot be had.
///
/// WASAPI and ALSA's `dmix` have one period only. They `can_queue` several, which cures crackle as
/// a longer one would, so they are asked for the longer one all the same.
pub fn period_frames(
    offered: RangeInclusive<u32>,
    wanted: Option<u32>,
    can_queue: bool,
) -> Option<u32> {
    let (least, most) = (*offered.start(), *offered.end());
    match wanted {
        None => Some(USUAL_PERIOD_FRAMES.max(least).min(most)),
        Some(frames) if least == most && can_queue => Some(frames.max(least)),
        Some(frames) => offered.contains(&frames).then_some(frames),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_with_one_period_takes_any_and_the_others_keep_their_range() {
        let wanted = [None, Some(128), Some(1024), Some(9000)];
        let given = |offered: RangeInclusive<u32>| {
            wanted.map(|it| period_frames(offered.clone(), it, true))
        };
        assert_eq!(given(480..=480), [480, 480, 1024, 9000].map(Some));
        assert_eq!(given(160..=4096), [Some(256), None, Some(1024), None]);
        assert_eq!(period_frames(512..=512, Some(1024), false), None);
    }
}
