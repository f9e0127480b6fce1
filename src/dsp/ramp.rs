//! A value that glides to its target in a fixed number of steps.

/// A linear ramp that ends exactly on its target.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    target: f32,
    slope: f32,
    steps_left: u32,
}

impl Ramp {
    pub fn resting_at(value: f32) -> Self {
        Self { target: value, slope: 0.0, steps_left: 0 }
    }

    /// Starts from the present value. Naming the same target again leaves a glide undisturbed.
    pub fn glide_to(&mut self, target: f32, steps: u32) {
        if target != self.target {
            let slope = (target - self.value()) / steps.max(1) as f32;
            *self = Self { target, slope, steps_left: steps };
        }
    }

    pub fn finish(&mut self) {
        self.steps_left = 0;
    }

    pub fn skip(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps.try_into().unwrap_or(u32::MAX));
    }

    /// There is none during a glide.
    pub fn resting_value(&self) -> Option<f32> {
        (self.steps_left == 0).then_some(self.target)
    }

    fn value(&self) -> f32 {
        self.target - self.slope * self.steps_left as f32
    }

    /// The value after each further step, without end.
    pub fn values(mut self) -> impl Iterator<Item = f32> {
        std::iter::repeat_with(move || {
            self.skip(1);
            self.value()
        })
    }
}
