//! A coarser frequency scale, for the network and the room's tail: single bins where harmonics matter, and wider points above.

use std::ops::Range;

use crate::engine::grid::{BINS_PER_BAND, nominal_bin};

/// Up to each frequency, the width of a point, both in hertz.
const ZONES: [(f32, f32); 6] = [
    (1500.0, 31.25),
    (2500.0, 62.5),
    (4500.0, 125.0),
    (8000.0, 437.5),
    (12_000.0, 1000.0),
    (20_000.0, 2000.0),
];
pub const POINTS: usize = 96;
pub type Points = [f32; POINTS];

/// The first bin of each point, and the end of the last.
pub const EDGES: [usize; POINTS + 1] = {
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

/// The last point stands for all above the range too.
pub fn point_of(bin: usize) -> usize {
    EDGES[..POINTS].partition_point(|&edge| edge <= bin) - 1
}

/// The points of a zone, and how many bins each has.
const fn zone(index: usize) -> (Range<usize>, usize) {
    const fn point_at(hz: f32) -> usize {
        let mut point = 0;
        while EDGES[point] < nominal_bin(hz) {
            point += 1;
        }
        point
    }
    let start = if index == 0 { 0 } else { point_at(ZONES[index - 1].0) };
    (start..point_at(ZONES[index].0), nominal_bin(ZONES[index].1))
}

/// Repeats `$work` for each zone. With constant widths, its loops unroll.
macro_rules! each_zone {
    (|$points:ident, $width:ident| $work:expr) => {
        each_zone!(|$points, $width| $work, 0 1 2 3 4 5)
    };
    (|$points:ident, $width:ident| $work:expr, $($index:literal)+) => {$(
        let ($points, $width) = const { zone($index) };
        $work;
    )+};
}

/// The mean of each point's bins. Those beyond the spectrum's end count as 0.
#[inline(always)]
pub fn pooled(spectrum: &[f32]) -> Points {
    let mut padded;
    let bins = if let Some(covered) = spectrum.first_chunk::<COVERED_BINS>() {
        covered
    } else {
        padded = [0.0; COVERED_BINS];
        padded[..spectrum.len()].copy_from_slice(spectrum);
        &padded
    };
    let mut means = [0.0; POINTS];
    each_zone!(|points, width| {
        let groups = bins[EDGES[points.start]..].chunks_exact(width);
        for (mean, bins) in means[points].iter_mut().zip(groups) {
            *mean = short_sum(bins) * (width as f32).recip();
        }
    });
    means
}

/// Four sums side by side do not wait for one another.
#[inline(always)]
fn short_sum(values: &[f32]) -> f32 {
    let (groups, rest) = values.as_chunks::<4>();
    let add = |sums: [f32; 4], group: &[f32; 4]| std::array::from_fn(|at| sums[at] + group[at]);
    let [a, b, c, d] = groups.iter().fold([-0.0; 4], add);
    (a + c) + (b + d) + rest.iter().sum::<f32>()
}

/// The same for a value of each band, which the bins nearest to it take.
#[inline(always)]
pub fn pooled_bands(bands: &[f32]) -> Points {
    let mut bins = [[0.0; BINS_PER_BAND]; COVERED_BINS / BINS_PER_BAND + 1];
    bins.iter_mut().zip(bands).for_each(|(nearest, &band)| *nearest = [band; BINS_PER_BAND]);
    pooled(&bins.as_flattened()[BINS_PER_BAND / 2..])
}

/// Gives each bin the value of its point, and those above the range that of the last.
#[inline(always)]
pub fn spread(values: &Points, spectrum: &mut [f32]) {
    if let Some((covered, above)) = spectrum.split_first_chunk_mut() {
        spread_over_range(values, covered);
        above.fill(values[POINTS - 1]);
    } else {
        let mut covered = [0.0; COVERED_BINS];
        spread_over_range(values, &mut covered);
        spectrum.copy_from_slice(&covered[..spectrum.len()]);
    }
}

#[inline(always)]
fn spread_over_range(values: &Points, bins: &mut [f32; COVERED_BINS]) {
    each_zone!(|points, width| {
        let groups = bins[EDGES[points.start]..].chunks_exact_mut(width);
        groups.zip(&values[points]).for_each(|(bins, &value)| bins.fill(value));
    });
}
