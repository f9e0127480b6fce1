//! How many passes the outer loop takes on real speech. eval/papers.py collects the printed rows.

use super::{Iterative, Wavelet};
use crate::papers::frames::{Algorithm, Channel};
use crate::{Method, Settings};

#[path = "../../../tests/papers/recordings.rs"]
mod recordings;

/// Far above the control's range, so that the stop test decides.
const MAX_PASSES: usize = 20;

type Enhance<A> = fn(
    &mut A,
    &mut <A as Algorithm>::Model,
    &mut [Channel<<A as Algorithm>::Memory>],
    &Settings,
) -> usize;

/// The passes of every frame, in rising order.
fn passes<A: Algorithm>(mut algorithm: A, enhance: Enhance<A>, folder: &str) -> Vec<usize> {
    let settings = Settings { iterations: MAX_PASSES, ..Method::Wavelet.default_settings() };
    let mut passes = Vec::new();
    for clip in recordings::clips(folder).take(30) {
        let mut model = A::NEW_MODEL;
        let mut channels = [Channel { frame: Vec::new(), memory: A::NEW_MEMORY }];
        for frame in clip.chunks_exact(algorithm.frame_samples()) {
            channels[0].frame = frame.iter().copied().map(f64::from).collect();
            passes.push(enhance(&mut algorithm, &mut model, &mut channels, &settings));
        }
    }
    passes.sort_unstable();
    passes
}

#[test]
#[ignore = "needs the recordings"]
fn the_outer_loop_converges_in_most_frames() {
    for folder in ["noizeus/white-05dB", "noizeus/factory2-05dB"] {
        for (method, passes) in [
            ("iterative", passes(Iterative::new(8_000), Iterative::enhance, folder)),
            ("wavelet", passes(Wavelet::new(8_000), Wavelet::enhance, folder)),
        ] {
            let mean = passes.iter().sum::<usize>() as f64 / passes.len() as f64;
            let [median, most] = [50, 95].map(|percent| passes[passes.len() * percent / 100]);
            println!("figure passes | `{method}` | {folder} | {mean:.1} | {median} | {most}");
            assert!(most < MAX_PASSES, "{method} on {folder}");
        }
    }
}
