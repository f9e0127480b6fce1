//! Small least-squares problems, damped as a pseudo-inverse is.

use super::autoregression::{add_scaled, dot};

const REFINEMENTS: usize = 4;

/// The normal equations of a problem with at most `N` unknowns.
pub struct LeastSquares<const N: usize> {
    gram: [[f64; N]; N],
    moments: [f64; N],
    unknowns: usize,
}

impl<const N: usize> LeastSquares<N> {
    pub fn new(unknowns: usize) -> Self {
        Self { gram: [[0.0; N]; N], moments: [0.0; N], unknowns }
    }

    /// Asks that `row · x = target`. A short row ends in zeros.
    pub fn add_equation(&mut self, row: &[f64], target: f64) {
        for (sums, &factor) in self.gram.iter_mut().zip(row) {
            add_scaled(sums, factor, row);
        }
        add_scaled(&mut self.moments, target, row);
    }

    /// The pseudo-inverse's solution, by iterated Tikhonov damping. Directions whose singular
    /// value is twice `cutoff` are solved to 0.2%, and those well under it are left at zero.
    pub fn solve(mut self, cutoff: f64) -> [f64; N] {
        let damping = cutoff * cutoff;
        self.factorise(damping);
        (0..REFINEMENTS).fold([0.0; N], |last, _| {
            let mut x = self.moments;
            add_scaled(&mut x, damping, &last);
            self.substitute(&mut x[..self.unknowns]);
            x
        })
    }

    /// Replaces the lower triangle with the Cholesky factor of the damped matrix.
    fn factorise(&mut self, damping: f64) {
        let lower = &mut self.gram;
        for i in 0..self.unknowns {
            for j in 0..i {
                lower[i][j] = (lower[i][j] - dot(&lower[i][..j], &lower[j])) / lower[j][j];
            }
            lower[i][i] = (lower[i][i] + damping - dot(&lower[i][..i], &lower[i])).sqrt();
        }
    }

    fn substitute(&self, x: &mut [f64]) {
        let lower = &self.gram[..x.len()];
        for (i, row) in lower.iter().enumerate() {
            x[i] = (x[i] - dot(&row[..i], x)) / row[i];
        }
        for (i, row) in lower.iter().enumerate().rev() {
            x[i] /= row[i];
            let solved = x[i];
            add_scaled(&mut x[..i], -solved, row);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_shortest_of_many_exact_solutions() {
        let mut equations = LeastSquares::<4>::new(3);
        equations.add_equation(&[1.0, 1.0], 4.0);
        equations.add_equation(&[2.0, 2.0, 1.0], 7.0);
        equations.add_equation(&[0.0, 0.0, 3.0], -3.0);
        for (solved, truth) in equations.solve(0.01).iter().zip([2.0, 2.0, -1.0, 0.0]) {
            assert!((solved - truth).abs() < 1e-9, "{solved} is not {truth}");
        }
    }
}
