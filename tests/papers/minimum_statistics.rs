//! The tracker's baseline: R. Martin's noise estimate by optimal smoothing and minimum statistics.

/// A search window of 96 frames, which is 1.5 s.
const SUBWINDOWS: usize = 8;
const SUBWINDOW_FRAMES: usize = 12;

pub struct MinimumStatistics {
    bins: Vec<Bin>,
    correction: f64,
    frames: usize,
}

struct Bin {
    smoothed: f64,
    mean: f64,
    mean_square: f64,
    /// One over the equivalent degrees of freedom.
    spread: f64,
    minimum: f64,
    subwindow_minimum: f64,
    is_local_minimum: bool,
    minima: [f64; SUBWINDOWS],
    noise: f64,
}

/// How far the minimum of `frames` values lies under their mean. `m` is Martin's M of that length.
fn bias(spread: f64, frames: usize, m: f64) -> f64 {
    1.0 + 2.0 * (frames - 1) as f64 * (1.0 - m) / (spread.recip() - 2.0 * m)
}

impl MinimumStatistics {
    pub fn new(first_power: &[f64]) -> Self {
        let bin = |&power: &f64| Bin {
            smoothed: power,
            mean: power,
            mean_square: power * power,
            spread: 0.0,
            minimum: f64::MAX,
            subwindow_minimum: f64::MAX,
            is_local_minimum: false,
            minima: [f64::MAX; SUBWINDOWS],
            noise: power,
        };
        Self { bins: first_power.iter().map(bin).collect(), correction: 1.0, frames: 0 }
    }

    /// Takes a periodogram, and returns the mean of the estimate over frequency.
    pub fn update(&mut self, power: &[f64]) -> f64 {
        let lag = self.mean(|bin| bin.smoothed) * power.len() as f64 / power.iter().sum::<f64>();
        self.correction =
            0.7 * self.correction + 0.3 * (1.0 + (lag - 1.0).powi(2)).recip().max(0.7);
        self.bins
            .iter_mut()
            .zip(power)
            .for_each(|(bin, &power)| bin.smooth(power, self.correction));
        let spread = self.mean(|bin| bin.spread);
        self.frames += 1;
        self.bins.iter_mut().for_each(|bin| bin.search(self.frames, spread));
        self.mean(|bin| bin.noise)
    }

    fn mean(&self, of: fn(&Bin) -> f64) -> f64 {
        self.bins.iter().map(of).sum::<f64>() / self.bins.len() as f64
    }
}

impl Bin {
    fn smooth(&mut self, power: f64, correction: f64) {
        let alpha =
            (0.96 * correction / (1.0 + (self.smoothed / self.noise - 1.0).powi(2))).max(0.3);
        self.smoothed = alpha * self.smoothed + (1.0 - alpha) * power;
        let beta = (alpha * alpha).min(0.8);
        self.mean = beta * self.mean + (1.0 - beta) * self.smoothed;
        self.mean_square = beta * self.mean_square + (1.0 - beta) * self.smoothed.powi(2);
        let variance = self.mean_square - self.mean.powi(2);
        self.spread = (variance / (2.0 * self.noise.powi(2))).clamp(1e-3, 0.5);
    }

    fn search(&mut self, frames: usize, mean_spread: f64) {
        let raised = self.smoothed * (1.0 + 2.12 * mean_spread.sqrt());
        let candidate = raised * bias(self.spread, SUBWINDOWS * SUBWINDOW_FRAMES, 0.875);
        let is_new_minimum = candidate < self.minimum;
        if is_new_minimum {
            self.minimum = candidate;
            self.subwindow_minimum = raised * bias(self.spread, SUBWINDOW_FRAMES, 0.633);
        }
        match frames % SUBWINDOW_FRAMES {
            0 => {
                self.is_local_minimum &= !is_new_minimum;
                self.end_subwindow(frames / SUBWINDOW_FRAMES % SUBWINDOWS, mean_spread);
            }
            1 => {}
            _ => {
                self.is_local_minimum |= is_new_minimum;
                self.noise = self.noise.min(self.subwindow_minimum);
            }
        }
    }

    fn end_subwindow(&mut self, slot: usize, mean_spread: f64) {
        self.minima[slot] = self.minimum;
        self.noise = self.minima.into_iter().fold(f64::MAX, f64::min);
        let max_rise = match mean_spread {
            ..0.03 => 8.0,
            0.03..0.05 => 4.0,
            0.05..0.06 => 2.0,
            _ => 1.2,
        };
        if self.is_local_minimum
            && (self.noise..max_rise * self.noise).contains(&self.subwindow_minimum)
        {
            self.noise = self.subwindow_minimum;
            self.minima.fill(self.noise);
        }
        (self.minimum, self.is_local_minimum) = (f64::MAX, false);
    }
}
