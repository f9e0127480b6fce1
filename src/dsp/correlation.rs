//! Sums of products in `f64`, laid out so that the compiler uses vectors. No product is fused and
//! no sum is reordered, so every processor gives the same bits.

/// This many sums run side by side.
pub const BLOCK: usize = 16;

/// `sums += scale * terms`, for the first block of `terms`.
#[inline(always)]
pub fn add_block(sums: &mut [f64; BLOCK], scale: f64, terms: &[f64]) {
    sums.iter_mut().zip(&terms[..BLOCK]).for_each(|(sum, term)| *sum += scale * term);
}

/// The inner product over the shorter slice's length.
#[inline(always)]
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub fn energy(samples: &[f64]) -> f64 {
    inner(samples, samples)
}

#[inline(always)]
pub fn total(samples: &[f64]) -> f64 {
    let (groups, rest) = samples.as_chunks::<BLOCK>();
    let mut sums = [0.0; BLOCK];
    groups.iter().for_each(|group| add_block(&mut sums, 1.0, group));
    sums.iter().chain(rest).sum()
}

/// `sums[lag] = Σ pattern[i] signal[lag + i]`. The signal must reach that far.
#[inline(always)]
pub fn correlate(pattern: &[f64], signal: &[f64], sums: &mut [f64]) {
    let (blocks, rest) = sums.as_chunks_mut::<BLOCK>();
    for (index, block) in blocks.iter_mut().enumerate() {
        let mut running = [0.0; BLOCK];
        for (&scale, terms) in pattern.iter().zip(signal[index * BLOCK..].windows(BLOCK)) {
            add_block(&mut running, scale, terms);
        }
        *block = running;
    }
    for (lag, sum) in (blocks.len() * BLOCK..).zip(rest) {
        *sum = inner(pattern, &signal[lag..]);
    }
}
