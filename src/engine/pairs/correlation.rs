//! The delay between two microphones, by Knapp and Carter's phase transform.

use super::ear::{Bins, Ear};
use super::{Arrival, BINS, LEAST_DELAY_S, Observation, Pairs};
use crate::dsp::complex::ComplexRow;
use crate::dsp::lanes::Simd;
use crate::dsp::real_fft::InverseRealFft;
use crate::dsp::sum::sum_of;
use crate::dsp::units::power_to_db;
use crate::engine::grid::{BINS_PER_BAND, Grid};

/// The delays that are tried, which span the analysis window. The later half are negative.
const LAGS: usize = 4 * BINS.end;
const QUICK_S: f32 = 0.023;
const SLOW_S: f32 = 0.3;
/// A delay is believed when both of its scores are this high. Chance gives them a deviation of
/// about 0.8 and 0.23.
const LEAST_QUICK_SCORE: f32 = 2.0;
const LEAST_SLOW_SCORE: f32 = 1.2;
/// No delay is one guess among hundreds, and a mistake there only leaves the sound as it is.
const LEAST_SCORE_AT_ONCE: f32 = 2.5;
/// A bin counts half when it has this share of the mean power, or this many times the floor.
const WEAK_SHARE: f32 = 0.002;
const WEAK_FLOORS: f32 = 4.0;
/// Keeps ratios and products of the scaled spectra within `f32`.
const LEAST_SHARE: f32 = 1e-12;

/// A pair's scores by delay.
pub struct Correlation {
    quick: [f32; LAGS],
    slow: [f32; LAGS],
}

impl Default for Correlation {
    fn default() -> Self {
        Self { quick: [0.0; LAGS], slow: [0.0; LAGS] }
    }
}

/// Holds no signal between calls, so that pairs can share it.
pub struct Correlator {
    fft: InverseRealFft,
    phases: ComplexRow,
    lag_s: f32,
    quick_rate: f32,
    slow_rate: f32,
}

impl Correlator {
    pub fn new(grid: Grid) -> Self {
        let rate = |seconds: f32| 1.0 - (-Pairs::period_s(grid) / seconds).exp();
        Self {
            fft: InverseRealFft::new(LAGS),
            phases: ComplexRow::zeros(LAGS / 2 + 1),
            lag_s: (grid.bin_hz() * LAGS as f32).recip(),
            quick_rate: rate(QUICK_S),
            slow_rate: rate(SLOW_S),
        }
    }

    #[inline(always)]
    pub fn observe<S: Simd>(
        &mut self,
        simd: S,
        [first, second]: [&Ear; 2],
        correlation: &mut Correlation,
    ) -> Observation {
        let louder = if first.power > second.power { first } else { second };
        let weak = WEAK_SHARE.max(WEAK_FLOORS * louder.floor / louder.power);
        let shares = [first, second].map(|ear| LEAST_SHARE.max(ear.power / louder.power));
        let (mut weights, mut powers): (Bins, [Bins; 2]) = ([0.0; _], [[0.0; _]; 2]);
        let (re, im) = (&mut self.phases.re[BINS], &mut self.phases.im[BINS]);
        for bin in 0..BINS.len() {
            let [a, b] = [first, second].map(|ear| (ear.re[bin], ear.im[bin]));
            let sizes = [a, b].map(|(re, im)| re * re + im * im + LEAST_SHARE);
            (powers[0][bin], powers[1][bin]) = (sizes[0] * shares[0], sizes[1] * shares[1]);
            let most = powers[0][bin].max(powers[1][bin]);
            weights[bin] = most / (most + weak);
            let scale = weights[bin] / (sizes[0] * sizes[1]).sqrt();
            re[bin] = (b.0 * a.0 + b.1 * a.1) * scale;
            im[bin] = (b.1 * a.0 - b.0 * a.1) * scale;
        }

        // In deviations of what unrelated sounds would give.
        let scale = (2.0 * sum_of(&weights, |weight| weight * weight)).sqrt().recip();
        let Correlation { quick, slow } = &mut *correlation;
        let scores = self.fft.frame_of(simd, &self.phases);
        for ((quick, slow), score) in quick.iter_mut().zip(slow).zip(scores) {
            *quick += (score * scale - *quick) * self.quick_rate;
            *slow += (score * scale - *slow) * self.slow_rate;
        }
        let (shares, disparity_db) = compare_levels(&weights, &powers);
        Observation {
            arrival: self.arrival(correlation),
            powers: shares.map(|share| share * louder.power),
            disparity_db,
        }
    }

    #[inline(always)]
    fn arrival(&self, Correlation { quick, slow }: &Correlation) -> Arrival {
        // Either polarity counts. The slow score remembers both talkers, and the quick one picks.
        let (mut lag, mut best) = (0, 0.0);
        for (at, (quick, slow)) in quick.iter().zip(slow).enumerate() {
            if quick * slow > best {
                (lag, best) = (at, quick * slow);
            }
        }
        let by_s = lag.min(LAGS - lag) as f32 * self.lag_s;
        if quick[lag].abs() < LEAST_QUICK_SCORE || slow[lag].abs() < LEAST_SLOW_SCORE {
            if quick[0].abs() > LEAST_SCORE_AT_ONCE { Arrival::AtOnce } else { Arrival::Unrelated }
        } else if by_s < LEAST_DELAY_S {
            Arrival::AtOnce
        } else {
            Arrival::First { side: usize::from(lag > LAGS / 2), by_s }
        }
    }
}

/// Each side's weighted power, and their disparity. That goes by bands, which even out a room.
#[inline(always)]
fn compare_levels(weights: &Bins, powers: &[Bins; 2]) -> ([f32; 2], f32) {
    let (mut totals, mut disparity_db, mut total_weight) = ([0.0; 2], 0.0, 0.0);
    let band_sum = |bins: &Bins, band: usize| bins[band..band + BINS_PER_BAND].iter().sum::<f32>();
    for band in (0..BINS.len()).step_by(BINS_PER_BAND) {
        let [weight, first, second] =
            [weights, &powers[0], &powers[1]].map(|bins| band_sum(bins, band));
        totals = [totals[0] + weight * first, totals[1] + weight * second];
        disparity_db += weight * power_to_db(first / second).abs();
        total_weight += weight;
    }
    (totals.map(|total| total / total_weight), disparity_db / total_weight)
}
