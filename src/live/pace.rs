//! Notices a device that moves less sound than the clock says it should.
//!
//! A sound server does that without any error when its own period is longer than our whole buffer,
//! as PipeWire's is in a virtual machine.

const SPAN_S: f64 = 0.5;
const LEAST_SHARE: f64 = 0.8;
/// One short span may be the device's start, or a pause of the whole machine.
const SHORT_SPANS: u32 = 2;

#[derive(Default)]
pub struct Pace {
    span_start_s: f64,
    moved_s: f64,
    short_spans: u32,
}

impl Pace {
    /// Takes the time, and all the sound that has been moved by then.
    pub fn falls_short(&mut self, now_s: f64, moved_s: f64) -> bool {
        if now_s >= self.span_start_s + SPAN_S {
            let share = (moved_s - self.moved_s) / (now_s - self.span_start_s);
            // A device that moves nothing is not slow, but away.
            let is_short = share > 0.0 && share < LEAST_SHARE;
            let short_spans = if is_short { self.short_spans.saturating_add(1) } else { 0 };
            *self = Self { span_start_s: now_s, moved_s, short_spans };
        }
        self.short_spans >= SHORT_SPANS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_complaint_s(moved_s: impl Fn(f64) -> f64) -> Option<f64> {
        let mut pace = Pace::default();
        (1..40).map(|look| f64::from(look) / 4.0).find(|&s| pace.falls_short(s, moved_s(s)))
    }

    #[test]
    fn half_of_the_sound_is_missed_within_a_second() {
        assert_eq!(first_complaint_s(|s| s / 2.0), Some(1.0));
        assert_eq!(first_complaint_s(|s| s.min(1.5 + s / 2.0)), Some(4.0));
    }

    #[test]
    fn long_buffers_a_slow_start_a_pause_and_an_end_are_no_shortfall() {
        assert_eq!(first_complaint_s(|s| s - s % 0.085), None);
        assert_eq!(first_complaint_s(|s| (s - 2.3).max(0.0)), None);
        assert_eq!(first_complaint_s(|s| s - (s - 3.2).clamp(0.0, 1.0)), None);
        assert_eq!(first_complaint_s(|s| s.min(3.2)), None);
    }
}
