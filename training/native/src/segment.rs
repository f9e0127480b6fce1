//! A segment of several streams, through the network and the filter and back.

use kalmer::internals::{CHUNKS, SEEN, Stride, gather_by_chunk};

use crate::filter::{Cleaned, Filter, Given, Results, State, Task};
use crate::network::Network;
use crate::tape::Bands;

/// One stream's part of a segment.
pub struct Stream<'a> {
    pub task: Task,
    pub strides: &'a [Stride],
    /// The bands that each hop takes in.
    pub observed: &'a [[Bands; 2]],
    pub state: &'a mut State,
}

impl Stream<'_> {
    fn given<'a>(&'a self, hop: usize, results: &'a Results) -> Given<'a> {
        let (stride, observed) = (&self.strides[hop / 2], &self.observed[hop]);
        Given { task: self.task, stride, results, hop: hop % 2, observed }
    }
}

/// What a pass forwards leaves for the pass back.
pub struct Segment<'a> {
    network: Network<'a>,
    filter: Filter,
    streams: Vec<Stream<'a>>,
    /// By stride.
    results: Vec<Vec<f32>>,
    /// By stream, the rows of the state that each hop started from.
    states: Vec<Vec<Bands>>,
}

fn by_stream(results: &[f32]) -> &[Results] {
    bytemuck::cast_slice(results)
}

impl<'a> Segment<'a> {
    /// `cleaned` has each stream's hops in turn.
    pub fn forward(
        mut network: Network<'a>,
        filter: Filter,
        mut streams: Vec<Stream<'a>>,
        cleaned: &mut [Cleaned],
    ) -> Self {
        let hops = cleaned.len() / streams.len();
        let forward = |stride: usize| {
            let mut seen = vec![[[0.0; SEEN]; CHUNKS]; streams.len()];
            for (stream, seen) in streams.iter().zip(&mut seen) {
                gather_by_chunk(&stream.strides[stride].features, seen);
            }
            network.forward(seen.as_flattened().as_flattened())
        };
        let results: Vec<_> = (0..hops / 2).map(forward).collect();

        let mut states = Vec::new();
        for (index, (stream, cleaned)) in
            streams.iter_mut().zip(cleaned.chunks_mut(hops)).enumerate()
        {
            let rows = stream.task.state_rows();
            let (mut state, mut earlier) =
                (stream.state[..rows].to_vec(), Vec::with_capacity(hops * rows));
            for (hop, cleaned) in cleaned.iter_mut().enumerate() {
                earlier.extend_from_slice(&state);
                let given = stream.given(hop, &by_stream(&results[hop / 2])[index]);
                *cleaned = filter.forward(&given, &mut state);
            }
            stream.state[..rows].copy_from_slice(&state);
            states.push(earlier);
        }
        Self { network, filter, streams, results, states }
    }

    /// Adds the gradient to the network's parameters.
    pub fn backward(mut self, gradients: &[Cleaned]) {
        let zeros = |stream: &Stream| bytemuck::zeroed_vec(stream.task.state_rows());
        let mut d_states: Vec<Vec<Bands>> = self.streams.iter().map(zeros).collect();
        let hops = 2 * self.results.len();
        for (stride, results) in self.results.iter().enumerate().rev() {
            let mut d_results: Vec<Results> = bytemuck::zeroed_vec(self.streams.len());
            for (index, stream) in self.streams.iter().enumerate() {
                let rows = stream.task.state_rows();
                for hop in [2 * stride + 1, 2 * stride] {
                    self.filter.backward(
                        &stream.given(hop, &by_stream(results)[index]),
                        &self.states[index][hop * rows..][..rows],
                        &gradients[index * hops + hop],
                        &mut d_states[index],
                        &mut d_results[index],
                    );
                }
            }
            self.network.backward(bytemuck::cast_slice(&d_results));
        }
    }
}
