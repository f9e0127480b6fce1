//! The same smoother from the textbook: one band, `f64`, full matrices and no shortcuts.

use rustfft::num_complex::Complex64;

use super::pass::WHITE_SHARE;
use super::{Passes, REFIT_RATE};

type Matrix = Vec<Vec<Complex64>>;

fn matrix(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Complex64) -> Matrix {
    (0..rows).map(|row| (0..columns).map(|column| entry(row, column)).collect()).collect()
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(a.len(), b[0].len(), |i, j| (0..b.len()).map(|k| a[i][k] * b[k][j]).sum())
}

/// `outer * inner * outer^H`
fn sandwich(outer: &Matrix, inner: &Matrix) -> Matrix {
    let adjoint = matrix(outer.len(), outer.len(), |i, j| outer[j][i].conj());
    product(&product(outer, inner), &adjoint)
}

fn one_if(condition: bool) -> Complex64 {
    f64::from(condition).into()
}

/// Solves the Yule-Walker equations by Gauss-Jordan elimination, for the LPC and the drive.
fn yule_walker(acf: &[Complex64]) -> (Vec<Complex64>, f64) {
    let order = acf.len() - 1;
    let power = acf[0].re * (1.0 + f64::from(WHITE_SHARE));
    let mut system = matrix(order, order + 1, |row, column| match column {
        _ if column == order => acf[row + 1],
        _ if column == row => power.into(),
        _ if column < row => acf[row - column],
        _ => acf[column - row].conj(),
    });
    for pivot in 0..order {
        system = matrix(order, order + 1, |row, column| {
            let scaled = system[pivot][column] / system[pivot][pivot];
            if row == pivot { scaled } else { system[row][column] - system[row][pivot] * scaled }
        });
    }
    let lpc: Vec<_> = system.iter().map(|row| row[order]).collect();
    let explained: Complex64 = lpc.iter().zip(&acf[1..]).map(|(a, r)| a * r.conj()).sum();
    (lpc, power - explained.re)
}

pub struct Reference {
    pub state: Matrix,
    pub covariance: Matrix,
}

impl Reference {
    pub fn new(order: usize) -> Self {
        let zero = |_, _| Complex64::ZERO;
        Self { state: matrix(order + 1, 1, zero), covariance: matrix(order + 1, order + 1, zero) }
    }

    /// Returns the estimate of the sample before `observed`.
    pub fn step(
        &mut self,
        observed: Complex64,
        acf: &[Complex64],
        noise: f64,
        depth: f64,
        passes: Passes,
    ) -> Complex64 {
        let (size, mut acf) = (acf.len(), acf.to_vec());
        let robustness = depth * f64::from(passes.robust);
        for _ in 1..passes.iterations {
            let x = self.filtered(observed, &acf, robustness).state;
            for (lag, value) in acf.iter_mut().enumerate() {
                let sum: Complex64 = (lag..size).map(|i| x[i - lag][0] * x[i][0].conj()).sum();
                *value += (sum / size as f64 / noise - *value) * depth * f64::from(REFIT_RATE);
            }
        }
        *self = self.filtered(observed, &acf, robustness);
        self.state[1][0]
    }

    fn filtered(&self, observed: Complex64, acf: &[Complex64], robustness: f64) -> Self {
        let (size, (lpc, drive)) = (acf.len(), yule_walker(acf));
        let transition = matrix(size, size, |row, column| match row {
            0 => lpc.get(column).copied().unwrap_or_default(),
            _ => one_if(column + 1 == row),
        });
        let x = product(&transition, &self.state);
        let mut p = sandwich(&transition, &self.covariance);
        p[0][0] += drive;

        let innovation_variance = p[0][0].re + 1.0;
        let trust = 1.0 - robustness * drive / p[0][0].re / innovation_variance;
        let gain: Vec<_> = p.iter().map(|row| row[0] * trust / innovation_variance).collect();
        let keep = matrix(size, size, |i, j| one_if(i == j) - gain[i] * one_if(j == 0));
        let kept = sandwich(&keep, &p);
        Self {
            state: matrix(size, 1, |i, _| x[i][0] + gain[i] * (observed - x[0][0])),
            covariance: matrix(size, size, |i, j| kept[i][j] + gain[i] * gain[j].conj()),
        }
    }
}
