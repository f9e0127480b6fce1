//! Sums over samples of any number.

/// Several sums side by side let the compiler use vectors.
#[inline(always)]
pub fn sum_of(samples: &[f32], value_of: impl Fn(f32) -> f32) -> f32 {
    let (groups, rest) = samples.as_chunks::<16>();
    let mut sums = [0.0; 16];
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, &sample)| *sum += value_of(sample));
    }
    sums.iter().sum::<f32>() + rest.iter().copied().map(value_of).sum::<f32>()
}
