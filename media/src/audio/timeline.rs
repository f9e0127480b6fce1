//! Telling real jumps in a track's timestamps from the jitter and the drift of a recorder's clock.
//!
//! A piece's lag is its timestamp less the length of all the sound before it. Jitter moves the lag
//! to and fro, and drift moves it slowly. Only where sound is missing does it step up and stay.

use std::collections::VecDeque;

/// Less than a lost packet of most codecs.
const LEAST_JUMP_S: f64 = 0.015;
/// More than timestamps in milliseconds are off by their rounding.
const LEAST_DRIFT_S: f64 = 0.0015;
/// A longer jump is taken for a bad timestamp, not for missing sound.
pub const LONGEST_GAP_S: f64 = 3600.0;
/// How much is weighed on each side of a step: this long, and at least so many pieces.
const WINDOW_S: f64 = 2.0;
const WINDOW_PIECES: usize = 16;

/// Takes pieces of sound with their timestamps, and gives them back a little later, in turn.
pub struct Timeline<T> {
    past: Window,
    ahead: Window,
    waiting: VecDeque<T>,
    pushed_s: f64,
    /// The sum of the jumps so far, which is taken off the lags in `past`.
    jumped_s: f64,
    first_lag_s: Option<f64>,
    /// The usual lag in the first window.
    early_lag_s: Option<f64>,
}

pub struct Placed<T> {
    pub piece: T,
    /// The gap before the piece. If negative, it overlaps those before it.
    pub jump_s: f64,
    /// By how much jitter and drift make its timestamp late, against that of the first piece.
    pub lag_s: f64,
}

/// By how much a clock runs ahead of the sound.
#[derive(Clone, Copy, Default)]
pub struct Drift {
    pub at_end_s: f64,
    /// In seconds a second.
    pub rate: f64,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self {
            past: Window::default(),
            ahead: Window::default(),
            waiting: VecDeque::new(),
            pushed_s: 0.0,
            jumped_s: 0.0,
            first_lag_s: None,
            early_lag_s: None,
        }
    }
}

impl<T> Timeline<T> {
    pub fn push(&mut self, start_s: f64, length_s: f64, piece: T) {
        self.ahead.push(start_s - self.pushed_s, length_s);
        self.pushed_s += length_s;
        self.waiting.push_back(piece);
    }

    /// Whether enough is known of what follows the next piece.
    pub fn is_ready(&self) -> bool {
        self.ahead.is_full()
    }

    /// The next piece. Unless no more will come, wait until it [is ready](Self::is_ready).
    pub fn pop(&mut self) -> Option<Placed<T>> {
        let piece = self.waiting.pop_front()?;
        let jump_s = self.jump_s().unwrap_or(0.0);
        self.jumped_s += jump_s;
        let (lag_s, length_s) = self.ahead.pop()?;
        let lag_s = lag_s - self.jumped_s;
        if self.past.is_full() {
            self.early_lag_s.get_or_insert_with(|| median(self.past.lags_s()));
            self.past.pop();
        }
        self.past.push(lag_s, length_s);
        Some(Placed { piece, jump_s, lag_s: lag_s - *self.first_lag_s.get_or_insert(lag_s) })
    }

    /// The sound and the jumps so far.
    pub fn length_s(&self) -> f64 {
        self.pushed_s + self.jumped_s
    }

    /// The drift, if it stands out from the jitter. All must have been given back.
    pub fn drift(&self) -> Drift {
        let (least, most) = bounds(self.past.lags_s());
        let change_s = self.early_lag_s.map(|early_s| median(self.past.lags_s()) - early_s);
        let change_s =
            change_s.filter(|change_s| change_s.abs() > (most - least).max(LEAST_DRIFT_S));
        // The change is that from the middle of the first window to the middle of the last.
        let length_s = self.pushed_s + self.jumped_s.max(0.0);
        let rate = change_s
            .map_or(0.0, |change_s| change_s / (length_s - self.past.length_s).max(WINDOW_S));
        Drift { at_end_s: rate * length_s, rate }
    }

    fn jump_s(&self) -> Option<f64> {
        let ahead = self.ahead.lags_s().map(|lag_s| lag_s - self.jumped_s);
        let here = ahead.clone().next()?;
        if (here - self.past.lags_s().next_back()?).abs() <= LEAST_JUMP_S {
            return None;
        }
        let (past_least, past_most) = bounds(self.past.lags_s());
        let (least, most) = bounds(ahead.clone());
        // Further jumps may lie ahead, and do not count towards this one.
        let reach_s = past_most - past_least + LEAST_JUMP_S;
        let level = ahead.filter(|lag_s| (lag_s - here).abs() <= reach_s);
        ((least - past_most).max(past_least - most) > LEAST_JUMP_S)
            .then(|| median(level) - median(self.past.lags_s()))
    }
}

/// The lag and the length of some pieces in a row.
#[derive(Default)]
struct Window {
    pieces: VecDeque<(f64, f64)>,
    length_s: f64,
}

impl Window {
    fn push(&mut self, lag_s: f64, length_s: f64) {
        self.pieces.push_back((lag_s, length_s));
        self.length_s += length_s;
    }

    fn pop(&mut self) -> Option<(f64, f64)> {
        self.pieces.pop_front().inspect(|(_, length_s)| self.length_s -= length_s)
    }

    fn is_full(&self) -> bool {
        self.length_s >= WINDOW_S && self.pieces.len() >= WINDOW_PIECES
    }

    fn lags_s(&self) -> impl DoubleEndedIterator<Item = f64> + Clone {
        self.pieces.iter().map(|&(lag_s, _)| lag_s)
    }
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
