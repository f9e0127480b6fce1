//! Finds what is wrong with some samples, from a model of those around them.
//!
//! The result is a Kalman smoother's, for an autoregressive signal whose other samples are exact.
//! It comes from the normal equations (Janssen, Veldhuis and Vries, 1986), which are banded and
//! cost far less.

use super::autoregression::add_scaled;
use super::correlation::{BLOCK, add_block, inner};
use super::dispatch::out_of_line;
use super::lanes::Simd;
use super::predictor::Predictor;

/// Keeps rounding from making a pivot vanish.
const LEAST_PIVOT: f64 = 1e-9;

/// A sample that is not to be trusted.
#[derive(Clone, Copy)]
pub struct Suspect {
    pub at: usize,
    /// The variance of the prediction error over that of the fault: 0 for a sample that is lost.
    pub trust: f64,
    /// How far the sample lies above the signal, once solved.
    pub fault: f64,
}

impl Suspect {
    pub fn lost(at: usize) -> Self {
        Self { at, trust: 0.0, fault: 0.0 }
    }
}

pub struct Gaps {
    /// In order of time.
    pub suspects: Vec<Suspect>,
    errors: Vec<f64>,
    /// The autocorrelation of as many taps as act on a suspect before the samples end.
    overlaps: Vec<f64>,
    /// The rows of `D U`, where the matrix is `Uᵀ D U`. Rows run from the last suspect to the first.
    /// Column `j` of row `i` is at `i * stride + j`, so that a row has room for its band alone.
    rows: Vec<f64>,
    stride: usize,
    /// Where each row's band ends.
    ends: Vec<usize>,
    inverse_pivots: Vec<f64>,
    column: Vec<f64>,
    solution: Vec<f64>,
}

impl Gaps {
    pub fn new(most_suspects: usize, most_samples: usize, most_order: usize) -> Self {
        let stride = most_order + BLOCK;
        Self {
            suspects: Vec::with_capacity(most_suspects),
            errors: vec![0.0; most_samples],
            overlaps: vec![0.0; most_order + 1],
            rows: vec![0.0; most_suspects * (stride + 1)],
            stride,
            ends: vec![0; most_suspects],
            inverse_pivots: vec![0.0; most_suspects],
            column: vec![0.0; most_suspects],
            solution: vec![0.0; most_suspects],
        }
    }

    /// Takes as many of `suspects` as there is room for.
    pub fn suspect(&mut self, suspects: impl Iterator<Item = Suspect>) {
        self.suspects.clear();
        self.suspects.extend(suspects.take(self.ends.len()));
    }

    /// Finds each suspect's fault. The model's order of samples must come before the first.
    pub fn solve<S: Simd>(&mut self, simd: S, model: &Predictor, samples: &[f64]) {
        let (Some(first), Some(last)) = (self.suspects.first(), self.suspects.last()) else {
            return;
        };
        let end = samples.len().min(last.at + model.order() + 1);
        model.whiten(simd, samples, first.at..end, &mut self.errors);
        out_of_line!(simd, self.set_up(model.taps(), end));
        out_of_line!(simd, self.factorise());
        out_of_line!(simd, self.substitute());
    }

    #[inline(always)]
    fn set_up(&mut self, taps: &[f64], end: usize) {
        let (overlaps, mut taps_used) = (&mut self.overlaps[..taps.len()], 0);
        overlaps.fill(0.0);
        for (index, suspect) in self.suspects.iter().rev().enumerate() {
            let row = &mut self.rows[index * self.stride..];
            while taps_used < taps.len().min(end - suspect.at) {
                add_scaled(overlaps, taps[taps_used], &taps[taps_used..]);
                taps_used += 1;
            }
            let mut column = index;
            let earlier = self.suspects[..self.suspects.len() - index].iter().rev();
            for (slot, earlier) in row[index..].iter_mut().zip(earlier) {
                let Some(&overlap) = overlaps.get(suspect.at - earlier.at) else { break };
                *slot = overlap;
                column += 1;
            }
            row[column..][..BLOCK].fill(0.0);
            row[index] += suspect.trust;
            self.ends[index] = column;
            self.solution[index] = inner(taps, &self.errors[suspect.at..end]);
        }
    }

    /// Does the forward substitution too.
    #[inline(always)]
    fn factorise(&mut self) {
        let (stride, mut first_above) = (self.stride, 0);
        for index in 0..self.suspects.len() {
            let (above, row) = self.rows.split_at_mut(index * (stride + 1));
            while self.ends[first_above] <= index {
                first_above += 1;
            }
            for other in first_above..index {
                self.column[other] = -above[other * stride + index] * self.inverse_pivots[other];
            }
            let mut first = first_above;
            for start in (index..self.ends[index]).step_by(BLOCK) {
                while self.ends[first] <= start {
                    first += 1;
                }
                let mut sums = [0.0; BLOCK];
                sums.copy_from_slice(&row[start - index..][..BLOCK]);
                for (other, &scale) in (first..).zip(&self.column[first..index]) {
                    add_block(&mut sums, scale, &above[other * stride + start..]);
                }
                row[start - index..][..BLOCK].copy_from_slice(&sums);
            }
            self.inverse_pivots[index] = row[0].max(LEAST_PIVOT).recip();
            self.solution[index] +=
                inner(&self.column[first_above..index], &self.solution[first_above..index]);
        }
    }

    #[inline(always)]
    fn substitute(&mut self) {
        for (index, suspect) in (0..self.suspects.len()).rev().zip(&mut self.suspects) {
            let band = index + 1..self.ends[index];
            let row = &self.rows[index * self.stride..];
            let rest = self.solution[index] - inner(&row[band.clone()], &self.solution[band]);
            suspect.fault = rest * self.inverse_pivots[index];
            self.solution[index] = suspect.fault;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The sum that the solution minimises is convex, so its slope there must be zero.
    #[test]
    fn no_other_faults_explain_the_samples_better() {
        let mut random = fastrand::Rng::with_seed(3);
        for (order, share) in [(5, 0.1), (15, 0.5), (31, 0.9), (63, 0.3), (63, 1.0)] {
            let wave = |at: i32| (0.1 * f64::from(at)).sin() + 0.1 * random.f64();
            let mut samples: Vec<f64> = (0..400).map(wave).collect();
            let mut model = Predictor::new(order, [300, 100], 1e-6);
            model.fit(pulp::Scalar, &samples);
            let mut gaps = Gaps::new(100, samples.len(), order);
            gaps.suspect((300..400).filter_map(|at| {
                let trust = f64::from(random.u8(..3));
                (random.f64() < share).then_some(Suspect { at, trust, fault: 0.0 })
            }));
            gaps.solve(pulp::Scalar, &model, &samples);

            gaps.suspects.iter().for_each(|suspect| samples[suspect.at] -= suspect.fault);
            let taps = || model.taps().iter().enumerate();
            let error = |at: usize| taps().map(|(lag, tap)| tap * samples[at - lag]).sum::<f64>();
            assert!(gaps.suspects.iter().any(|suspect| suspect.fault.abs() > 0.01));
            for &Suspect { at, trust, fault } in &gaps.suspects {
                let reached = taps().filter(|(lag, _)| at + lag < samples.len());
                let slope: f64 = reached.map(|(lag, tap)| tap * error(at + lag)).sum();
                assert!((slope - trust * fault).abs() < 1e-9, "order {order}, sample {at}");
            }
        }
    }
}
