//! Takes each microphone's talker out of the other microphones' newest frames.

use std::ops::Range;

use super::microphone::{Microphone, Source};
use super::path::Path;
use super::residue::Tails;
use super::taps::{Layout, Past};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::engine::grid::Grid;
use crate::engine::pairs::Pairs;

pub struct Canceller {
    layout: Layout,
    pub microphones: Vec<Microphone>,
    sources: Vec<Source>,
    /// There and back, for each of the [`Pairs`].
    paths: Vec<[Path; 2]>,
    period_s: f32,
}

impl Canceller {
    pub fn new(grid: Grid, microphones: usize, pairs: &Pairs) -> Self {
        let layout = Layout::new(grid);
        let source = |_| Source { past: Past::new(&layout), tails: Tails::new(grid) };
        let both_ways =
            |[a, b]: [usize; 2]| [Path::new(grid, &layout, a, b), Path::new(grid, &layout, b, a)];
        Self {
            microphones: (0..microphones).map(|_| Microphone::new(grid)).collect(),
            sources: (0..microphones).map(source).collect(),
            paths: pairs.all.iter().map(|pair| both_ways(pair.microphones)).collect(),
            layout,
            period_s: Pairs::period_s(grid),
        }
    }

    pub fn forget_paths(&mut self) {
        self.paths.iter_mut().flatten().for_each(Path::reset);
    }

    pub fn forget_sound(&mut self) {
        self.microphones.iter_mut().for_each(Microphone::clear);
        for Source { past, tails } in &mut self.sources {
            past.clear();
            tails.clear();
        }
    }

    /// Call after each observation.
    pub fn follow(&mut self, pairs: &Pairs) {
        for ([there, back], pair) in self.paths.iter_mut().zip(&pairs.all) {
            there.evidence.follow(pair.observation, 0, &back.evidence, self.period_s);
            back.evidence.follow(pair.observation, 1, &there.evidence, self.period_s);
            there.is_open = there.evidence.is_bleed(&back.evidence);
            back.is_open = back.evidence.is_bleed(&there.evidence);
        }
    }

    /// For each pair, whether one is a late copy of the other, which is left alone.
    pub fn copies(&self) -> impl Iterator<Item = bool> {
        self.paths
            .iter()
            .map(|both| both.iter().any(|path| path.evidence.is_heard && !path.is_open))
    }

    pub fn paths_into(&self, microphone: usize) -> impl Iterator<Item = &Path> {
        self.paths.iter().flatten().filter(move |path| path.target == microphone)
    }

    /// Each microphone's `error` must hold its newest frame.
    pub fn cancel<S: Simd>(&mut self, simd: S) {
        self.paths.iter_mut().flatten().for_each(|path| path.fade(&self.layout));
        self.sources.iter_mut().for_each(|source| source.past.advance(&self.layout));
        // Each newest frame is cleaned with the others' older ones, and then cleans theirs.
        self.predict(simd, 1..usize::MAX);
        for (microphone, source) in self.microphones.iter().zip(&mut self.sources) {
            out_of_line!(simd, microphone.feed(simd, &self.layout, source));
        }
        self.predict(simd, 0..1);
        for microphone in &mut self.microphones {
            out_of_line!(simd, microphone.measure(simd));
        }
        for path in self.paths.iter_mut().flatten().filter(|path| path.carries_speech()) {
            let (source, target) = (&self.sources[path.source], &self.microphones[path.target]);
            out_of_line!(simd, path.learn(simd, (&self.layout, source), target));
        }
    }

    fn predict<S: Simd>(&mut self, simd: S, ages: Range<usize>) {
        self.microphones.iter_mut().for_each(|microphone| microphone.residue.fill(0.0));
        for path in self.paths.iter().flatten().filter(|path| path.is_in_use()) {
            let (source, target) = (&self.sources[path.source], &mut self.microphones[path.target]);
            out_of_line!(simd, path.predict(simd, (&self.layout, source), ages.clone(), target));
        }
    }
}
