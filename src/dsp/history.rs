//! The latest samples of a stream, readable as one slice.

/// A ring that stores each sample twice, so that no read wraps.
#[derive(Clone)]
pub struct History {
    samples: Vec<f32>,
    newest_at: usize,
}

impl History {
    /// Keeps the ages from 0, the newest sample, to `max_age`.
    pub fn new(max_age: usize) -> Self {
        Self { samples: vec![0.0; 2 * (max_age + 1)], newest_at: 0 }
    }

    pub fn push(&mut self, sample: f32) {
        let length = self.samples.len() / 2;
        self.newest_at = self.newest_at.checked_sub(1).unwrap_or(length - 1);
        self.samples[self.newest_at] = sample;
        self.samples[self.newest_at + length] = sample;
    }

    /// The samples, indexed by age.
    pub fn by_age(&self) -> &[f32] {
        &self.samples[self.newest_at..][..self.samples.len() / 2]
    }

    /// Pushes `sample` and returns the one from `age` pushes before.
    pub fn delay(&mut self, sample: f32, age: usize) -> f32 {
        self.push(sample);
        self.by_age()[age]
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}
