//! The network's frequency scale: single bins where harmonics matter, and wider points above.

use std::ops::Range;

use crate::engine::grid::nominal_bin;

/// Up to each frequency, the width of a point, both in hertz.
const ZONES: [(f32, f32); 4] = [(1500.0, 31.25), (3000.0, 62.5), (5000.0, 125.0), (8000.0, 375.0)];
pub const POINTS: usize = 96;

/// The first bin of each point, and the end of the last.
const EDGES: [usize; POINTS + 1] = {
    let (mut edges, mut point, mut zone) = ([0; POINTS + 1], 0, 0);
    while point < POINTS {
        if edges[point] == nominal_bin(ZONES[zone].0) {
            zone += 1;
        }
        edges[point + 1] = edges[point] + nominal_bin(ZONES[zone].1);
        point += 1;
    }
    edges
};
/// The bins below this are in the network's range.
pub const COVERED_BINS: usize = EDGES[POINTS];

/// The first point that starts at or above a frequency in the network's range.
pub const fn point_at(hz: f32) -> usize {
    let mut point = 0;
    while EDGES[point] < nominal_bin(hz) {
        point += 1;
    }
    point
}

/// The bins of `point` that exist in a spectrum of this length.
#[inline(always)]
pub fn bins_of(point: usize, length: usize) -> Range<usize> {
    EDGES[point].min(length)..EDGES[point + 1].min(length)
}

/// The mean of each point's bins. Those beyond the spectrum's end count as 0.
#[inline(always)]
pub fn pooled(bins: &[f32]) -> [f32; POINTS] {
    let mut points = [0.0; POINTS];
    for (point, mean) in points.iter_mut().enumerate() {
        let width = (EDGES[point + 1] - EDGES[point]) as f32;
        *mean = bins[bins_of(point, bins.len())].iter().sum::<f32>() / width;
    }
    points
}

#[inline(always)]
pub fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}
