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

    pub fn is_resting(&self) -> bool {
        self.steps_left == 0
    }

    pub fn value(&self) -> f32 {
        self.target - self.slope * self.steps_left as f32
    }

    /// Takes one step and returns the new value.
    pub fn step(&mut self) -> f32 {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.value()
    }
}
