//! Layers that run forwards step by step, and then back through the same steps for the gradient.
//!
//! Values are rows of a matrix, one for each stream or each chunk of each stream. `backward` takes
//! the gradient of the loss at a layer's output, and adds that at its input to `d_input`.

use kalmer::internals::{CHUNKS, WIDTH};

use crate::product::{Stored, add_product, add_transposed, plain, recalled, stored, woven};

pub fn add(sums: &mut [f32], terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

/// Deals out the weights, and the room for their gradient, in the order of the file.
pub struct Parameters<'a> {
    pub weights: &'a [f32],
    pub gradient: &'a mut [f32],
}

impl<'a> Parameters<'a> {
    fn take(&mut self, count: usize) -> (&'a [f32], &'a mut [f32]) {
        let taken = self.weights.split_off(..count).zip(self.gradient.split_off_mut(..count));
        taken.expect("network.py and the engine agree on the shapes")
    }
}

pub struct Dense<'a> {
    inputs: usize,
    outputs: usize,
    forward: Vec<Stored>,
    backward: Vec<Stored>,
    bias: &'a [f32],
    d_weights: Vec<f32>,
    gradient: &'a mut [f32],
    d_bias: &'a mut [f32],
    kept: Vec<Vec<Stored>>,
}

impl<'a> Dense<'a> {
    /// With `bias_rows` of 0 there is no bias.
    pub fn new(from: &mut Parameters<'a>, inputs: usize, outputs: usize, bias_rows: usize) -> Self {
        let (weights, gradient) = from.take(inputs * outputs);
        let (bias, d_bias) = from.take(bias_rows * outputs);
        let transposed: Vec<f32> =
            (0..weights.len()).map(|at| weights[at % inputs * outputs + at / inputs]).collect();
        let forward = woven(weights, outputs).into_owned();
        let backward = woven(&transposed, inputs).into_owned();
        // The caller's array may straddle cache lines, which would halve the speed of the sums.
        let (d_weights, kept) = (vec![0.0; weights.len()], Vec::new());
        Self { inputs, outputs, forward, backward, bias, d_weights, gradient, d_bias, kept }
    }

    pub fn add_forward(&mut self, input: &[f32], output: &mut [f32]) {
        add_product(output, self.outputs, &plain(input), &self.forward);
        self.kept.push(woven(input, self.inputs).into_owned());
    }

    pub fn forward(&mut self, input: &[f32]) -> Vec<f32> {
        let length = input.len() / self.inputs * self.outputs;
        let mut output = match self.bias.len() {
            0 => vec![0.0; length],
            count => self.bias.repeat(length / count),
        };
        self.add_forward(input, &mut output);
        output
    }

    /// For a layer whose input needs no gradient.
    pub fn learn(&mut self, d_output: &[f32]) {
        let input = self.kept.pop().expect("a step forward for each step back");
        add_transposed(&mut self.d_weights, self.outputs, &input, &woven(d_output, self.outputs));
        if !self.bias.is_empty() {
            d_output.chunks_exact(self.bias.len()).for_each(|d_output| add(self.d_bias, d_output));
        }
        if self.kept.is_empty() {
            add(self.gradient, &self.d_weights);
        }
    }

    pub fn backward(&mut self, d_output: &[f32], d_input: &mut [f32]) {
        self.learn(d_output);
        add_product(d_input, self.inputs, &plain(d_output), &self.backward);
    }

    pub fn input_gradient(&mut self, d_output: &[f32]) -> Vec<f32> {
        let mut d_input = vec![0.0; d_output.len() / self.outputs * self.inputs];
        self.backward(d_output, &mut d_input);
        d_input
    }
}

#[derive(Default)]
pub struct Rectifier(Vec<Vec<bool>>);

impl Rectifier {
    pub fn forward(&mut self, mut values: Vec<f32>) -> Vec<f32> {
        self.0.push(values.iter().map(|&value| value > 0.0).collect());
        values.iter_mut().for_each(|value| *value = if *value > 0.0 { *value } else { 0.0 });
        values
    }

    pub fn backward(&mut self, mut d_output: Vec<f32>) -> Vec<f32> {
        let passed = self.0.pop().expect("a step forward for each step back");
        d_output
            .iter_mut()
            .zip(passed)
            .for_each(|(d_output, passed)| *d_output *= f32::from(passed));
        d_output
    }
}

type Chunks = [[f32; WIDTH]; CHUNKS];

fn by_stream(values: &[f32]) -> &[Chunks] {
    values.as_chunks().0.as_chunks().0
}

/// Adds to each chunk's values a weighted sum of the same value in all chunks.
pub struct Across<'a> {
    weights: Vec<Chunks>,
    d_weights: Vec<Chunks>,
    gradient: &'a mut [f32],
    kept: Vec<Vec<Stored>>,
}

impl<'a> Across<'a> {
    pub fn new(from: &mut Parameters<'a>) -> Self {
        let (weights, gradient) = from.take(CHUNKS * CHUNKS * WIDTH);
        let d_weights = vec![[[0.0; WIDTH]; CHUNKS]; CHUNKS];
        Self { weights: by_stream(weights).to_vec(), d_weights, gradient, kept: Vec::new() }
    }

    pub fn forward(&mut self, input: &[f32]) -> Vec<f32> {
        self.kept.push(plain(input).into_owned());
        let mut output = input.to_vec();
        self.add_mixed(input, &mut output, |to, from| (to, from));
        output
    }

    pub fn backward(&mut self, d_output: &[f32], d_input: &mut [f32]) {
        add(d_input, d_output);
        self.add_mixed(d_output, d_input, |to, from| (from, to));
        let input = self.kept.pop().expect("a step forward for each step back");
        let input: Vec<f32> = input.into_iter().map(recalled).collect();
        for (to, d_weights) in self.d_weights.iter_mut().enumerate() {
            for (from, d_weights) in d_weights.iter_mut().enumerate() {
                let pairs = by_stream(d_output).iter().zip(by_stream(&input));
                add_products(
                    d_weights,
                    pairs.map(|(d_output, input)| (&d_output[to], &input[from])),
                );
            }
        }
        if self.kept.is_empty() {
            add(self.gradient, self.d_weights.as_flattened().as_flattened());
        }
    }

    fn add_mixed(
        &self,
        input: &[f32],
        output: &mut [f32],
        place: impl Fn(usize, usize) -> (usize, usize),
    ) {
        let outputs = output.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<CHUNKS>().0;
        for to in 0..CHUNKS {
            for (input, output) in by_stream(input).iter().zip(&mut *outputs) {
                let weight = |(row, column): (usize, usize)| &self.weights[row][column];
                let pairs = (0..CHUNKS).map(|from| (weight(place(to, from)), &input[from]));
                add_products(&mut output[to], pairs);
            }
        }
    }
}

#[inline(always)]
fn add_products<'a>(
    sums: &mut [f32; WIDTH],
    pairs: impl Iterator<Item = (&'a [f32; WIDTH], &'a [f32; WIDTH])>,
) {
    let mut held = *sums;
    for (a, b) in pairs {
        for at in 0..WIDTH {
            held[at] = a[at].mul_add(b[at], held[at]);
        }
    }
    *sums = held;
}

/// As the engine's.
#[inline(always)]
fn tanh(x: f32) -> f32 {
    let x = x.clamp(-4.97, 4.97);
    let square = x * x;
    let above = (square + 378.0).mul_add(square, 17325.0).mul_add(square, 135_135.0);
    let below = square.mul_add(28.0, 3150.0).mul_add(square, 62370.0).mul_add(square, 135_135.0);
    x * above / below
}

#[inline(always)]
fn sigmoid(x: f32) -> f32 {
    tanh(0.5 * x).mul_add(0.5, 0.5)
}

/// A gated recurrent unit of `N` values.
pub struct Gated<'a, const N: usize> {
    input: Dense<'a>,
    memory: Dense<'a>,
    state: &'a mut [f32],
    d_state: Vec<f32>,
    /// By row: the rate, the usage, and the three gates' gradients over that of the new state.
    kept: Vec<Vec<[[Stored; N]; 5]>>,
}

impl<'a, const N: usize> Gated<'a, N> {
    pub fn new(
        from: &mut Parameters<'a>,
        inputs: usize,
        rows: usize,
        state: &'a mut [f32],
    ) -> Self {
        Self {
            input: Dense::new(from, inputs, 3 * N, rows),
            memory: Dense::new(from, N, 3 * N, 0),
            d_state: vec![0.0; state.len()],
            state,
            kept: Vec::new(),
        }
    }

    pub fn forward(&mut self, input: &[f32]) -> &[f32] {
        let (given, memory) = (self.input.forward(input), self.memory.forward(self.state));
        let gates = Self::gates(&given).iter().zip(Self::gates(&memory));
        let rows = gates.zip(self.state.as_chunks_mut().0);
        self.kept
            .push(rows.map(|((given, memory), state)| Self::step(given, memory, state)).collect());
        self.state
    }

    fn gates(values: &[f32]) -> &[[[f32; N]; 3]] {
        values.as_chunks().0.as_chunks().0
    }

    #[inline(never)]
    fn step(
        given: &[[f32; N]; 3],
        memory: &[[f32; N]; 3],
        state: &mut [f32; N],
    ) -> [[Stored; N]; 5] {
        let mut kept = [[Stored::default(); N]; 5];
        for at in 0..N {
            let rate = sigmoid(given[0][at] + memory[0][at]);
            let usage = sigmoid(given[1][at] + memory[1][at]);
            let aim = tanh(usage.mul_add(memory[2][at], given[2][at]));
            let (change, d_aim) = (rate * (aim - state[at]), rate * (1.0 - aim * aim));
            kept[0][at] = stored(rate);
            kept[1][at] = stored(usage);
            kept[2][at] = stored(change * (1.0 - rate));
            kept[3][at] = stored(d_aim * memory[2][at] * usage * (1.0 - usage));
            kept[4][at] = stored(d_aim);
            state[at] += change;
        }
        kept
    }

    /// Returns the gradient at the input.
    pub fn backward(&mut self, d_output: &[f32]) -> Vec<f32> {
        let kept = self.kept.pop().expect("a step forward for each step back");
        add(&mut self.d_state, d_output);
        let mut d_gates = Vec::with_capacity(kept.len());
        for (kept, d_state) in kept.iter().zip(self.d_state.as_chunks_mut::<N>().0) {
            let mut gates = [[0.0; N]; 3];
            for at in 0..N {
                for gate in 0..3 {
                    gates[gate][at] = d_state[at] * recalled(kept[2 + gate][at]);
                }
                d_state[at] *= 1.0 - recalled(kept[0][at]);
            }
            d_gates.push(gates);
        }
        let d_input = self.input.input_gradient(d_gates.as_flattened().as_flattened());
        for (gates, kept) in d_gates.iter_mut().zip(&kept) {
            gates[2]
                .iter_mut()
                .zip(kept[1])
                .for_each(|(d_output, usage)| *d_output *= recalled(usage));
        }
        self.memory.backward(d_gates.as_flattened().as_flattened(), &mut self.d_state);
        d_input
    }
}
