//! The network of training/network.py, with its gradient written out.

use kalmer::internals::{CHUNKS, CONTEXT, HIDDEN, RESULTS, SEEN, SQUEEZED, WIDTH};

use crate::layers::{Across, Dense, Gated, Parameters, Rectifier, add};

/// For each stream.
pub const MEMORY: usize = 2 * CHUNKS * WIDTH + CONTEXT;

pub struct Network<'a> {
    embed: Dense<'a>,
    first_across: Across<'a>,
    first: Gated<'a, WIDTH>,
    middle_across: Across<'a>,
    widen: Dense<'a>,
    narrow: Dense<'a>,
    squeeze: Dense<'a>,
    context: Gated<'a, CONTEXT>,
    scatter: Dense<'a>,
    expand: Dense<'a>,
    last_across: Across<'a>,
    last: Gated<'a, WIDTH>,
    blend: Dense<'a>,
    result: Dense<'a>,
    rectifier: Rectifier,
}

impl<'a> Network<'a> {
    /// `memory` holds the first unit's states for all streams, then the last's, then the context's.
    pub fn new(mut parameters: Parameters<'a>, memory: &'a mut [f32]) -> Self {
        let states = memory.len() / MEMORY * CHUNKS * WIDTH;
        let (first, memory) = memory.split_at_mut(states);
        let (last, context) = memory.split_at_mut(states);
        let from = &mut parameters;
        Self {
            embed: Dense::new(from, SEEN, WIDTH, CHUNKS),
            first_across: Across::new(from),
            first: Gated::new(from, WIDTH, CHUNKS, first),
            middle_across: Across::new(from),
            widen: Dense::new(from, WIDTH, HIDDEN, CHUNKS),
            narrow: Dense::new(from, HIDDEN, WIDTH, 0),
            squeeze: Dense::new(from, WIDTH, SQUEEZED, CHUNKS),
            context: Gated::new(from, CHUNKS * SQUEEZED, 1, context),
            scatter: Dense::new(from, CONTEXT, CHUNKS * SQUEEZED, 0),
            expand: Dense::new(from, SQUEEZED, WIDTH, 0),
            last_across: Across::new(from),
            last: Gated::new(from, WIDTH, CHUNKS, last),
            blend: Dense::new(from, WIDTH, WIDTH, CHUNKS),
            result: Dense::new(from, WIDTH, 2 * RESULTS, CHUNKS),
            rectifier: Rectifier::default(),
        }
    }

    pub fn forward(&mut self, seen: &[f32]) -> Vec<f32> {
        let mut local = self.rectifier.forward(self.embed.forward(seen));
        let mixed = self.first_across.forward(&local);
        add(&mut local, self.first.forward(&mixed));
        let hidden = self.widen.forward(&self.middle_across.forward(&local));
        self.narrow.add_forward(&self.rectifier.forward(hidden), &mut local);
        let squeezed = self.rectifier.forward(self.squeeze.forward(&local));
        let scattered = self.scatter.forward(self.context.forward(&squeezed));
        self.expand.add_forward(&scattered, &mut local);
        let mixed = self.last_across.forward(&local);
        add(&mut local, self.last.forward(&mixed));
        self.result.forward(&self.rectifier.forward(self.blend.forward(&local)))
    }

    /// Takes back the newest step that has not been taken back.
    pub fn backward(&mut self, d_results: &[f32]) {
        let d_blended = self.rectifier.backward(self.result.input_gradient(d_results));
        let mut d_local = self.blend.input_gradient(&d_blended);
        self.last_across.backward(&self.last.backward(&d_local), &mut d_local);
        let d_context = self.scatter.input_gradient(&self.expand.input_gradient(&d_local));
        let d_squeezed = self.rectifier.backward(self.context.backward(&d_context));
        self.squeeze.backward(&d_squeezed, &mut d_local);
        let d_hidden = self.rectifier.backward(self.narrow.input_gradient(&d_local));
        self.middle_across.backward(&self.widen.input_gradient(&d_hidden), &mut d_local);
        self.first_across.backward(&self.first.backward(&d_local), &mut d_local);
        self.embed.learn(&self.rectifier.backward(d_local));
    }
}
