//! What repair has lately found and done, for displays.

use crate::engine::grid::Grid;

/// Long enough for a display to show a single click.
const HOLD_S: f32 = 0.2;

/// What has happened in any channel, within the last 0.2 s unless it says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// The input had flattened peaks, whether or not Declip is on.
    pub is_clipped: bool,
    /// It has had them at some time since the last reset.
    pub was_ever_clipped: bool,
    /// Declip rebuilt a peak.
    pub declip: bool,
    /// Clicks mended a click or a dropout.
    pub clicks: bool,
    /// Pops took a thump down.
    pub pops: bool,
}

/// Holds each of the [`Repairs`] for a while.
pub struct Activity {
    hold_hops: usize,
    hops_left: [usize; 4],
    was_ever_clipped: bool,
}

impl Activity {
    pub fn new(grid: Grid) -> Self {
        Self {
            hold_hops: (HOLD_S / grid.hop_s()).round() as usize,
            hops_left: [0; 4],
            was_ever_clipped: false,
        }
    }

    pub fn reset(&mut self) {
        (self.hops_left, self.was_ever_clipped) = ([0; 4], false);
    }

    pub fn add_hop(&mut self, Repairs { is_clipped, declip, clicks, pops, .. }: Repairs) {
        self.was_ever_clipped |= is_clipped;
        for (left, is_now) in self.hops_left.iter_mut().zip([is_clipped, declip, clicks, pops]) {
            *left = if is_now { self.hold_hops } else { left.saturating_sub(1) };
        }
    }

    pub fn lately(&self) -> Repairs {
        let [is_clipped, declip, clicks, pops] = self.hops_left.map(|left| left > 0);
        Repairs { is_clipped, was_ever_clipped: self.was_ever_clipped, declip, clicks, pops }
    }
}
