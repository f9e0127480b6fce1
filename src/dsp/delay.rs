//! A fixed delay, a block at a time.

#[derive(Clone)]
pub struct Delay {
    ring: Vec<f32>,
    oldest_at: usize,
}

impl Delay {
    pub fn new(samples: usize) -> Self {
        Self { ring: vec![0.0; samples], oldest_at: 0 }
    }

    /// Replaces each sample with the one from the delay's length before it.
    pub fn exchange(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() && !self.ring.is_empty() {
            let count = samples.len().min(self.ring.len() - self.oldest_at);
            let (now, later) = samples.split_at_mut(count);
            now.swap_with_slice(&mut self.ring[self.oldest_at..][..count]);
            (samples, self.oldest_at) = (later, (self.oldest_at + count) % self.ring.len());
        }
    }

    pub fn clear(&mut self) {
        self.ring.fill(0.0);
        self.oldest_at = 0;
    }
}
