//! Neural mode: a network gives the SNR that the bands' models are fitted to, and the room's share.

pub mod features;
pub mod network;
pub mod spectra;
pub mod weights;

use super::points::{POINTS, Points, point_of, spread};
use super::prior::MAX_SNR;
use super::{Estimate, HopInput};
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::state::clone_in_place;
use crate::dsp::units::db_to_nepers;
use crate::engine::analysis::LEAST_POWER;
use crate::engine::grid::{BAND_DELAY_HOPS, Grid};
use features::{Features, NEPERS_PER_UNIT, POSTERIOR, RECENT, SHORT, SHORT_FRAMES};
use network::{Activations, Network};
use spectra::SpectraMeter;
use weights::PARTS;

pub const LEAST_LOG_SNR: f32 = -14.0;
/// How soon the display follows what is taken for noise.
const DISPLAY_FOLLOW_S: f32 = 0.25;
/// After this much digital silence the network rests, so that a gap of any length is one that it
/// was trained on, and an empty track costs little.
const REST_AFTER_S: f32 = 1.0;

/// What the groups of channels take turns with.
pub struct Scratch {
    meter: SpectraMeter,
    activations: Box<Activations>,
}

impl Scratch {
    pub fn new(grid: Grid) -> Self {
        Self { meter: SpectraMeter::new(grid), activations: Activations::boxed() }
    }
}

/// What one group of channels keeps from hop to hop.
pub struct NeuralPrior {
    grid: Grid,
    features: Features,
    /// Boxed, since a host may make the engine on a thread with a small stack.
    network: Box<Network>,
    /// An offset for each hop of the stride, weights for three features, and the direct share.
    outputs: Option<[Points; PARTS]>,
    display_rate: f32,
    removed: Points,
}
clone_in_place!(NeuralPrior { grid, features, network, outputs, display_rate, removed });

impl NeuralPrior {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            features: Features::new(grid),
            network: Network::new(grid.is_live).into(),
            outputs: None,
            display_rate: grid.rate(DISPLAY_FOLLOW_S),
            removed: [0.0; POINTS],
        }
    }

    /// The power that has lately been taken for noise in a bin, if there is such a bin.
    pub fn noise(&self, bin: usize) -> Option<f32> {
        // The filter hears a whole band, so the network is free to put one bin's SNR far too low.
        let [below, own, above] = [bin.saturating_sub(1), bin, bin.saturating_add(1)]
            .map(|bin| self.removed[point_of(bin)]);
        (bin < self.grid.bins()).then(|| own.min(below.max(above)))
    }

    /// Returns whether there is an estimate, which takes the first hop of a stride.
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        sensitivity_db: f32,
        input: HopInput,
        Scratch { meter, activations }: &mut Scratch,
        dereverberates: bool,
        estimate: &mut Estimate,
    ) -> bool {
        self.features.extract(simd, input, meter, sensitivity_db);
        let features = &self.features;
        out_of_line!(simd, {
            let is_awake = features.silent_s < REST_AFTER_S;
            if is_awake && input.starts_stride {
                self.outputs = Some(self.network.forward(simd, &features.values, activations));
            } else if is_awake {
                self.network.recall(simd);
            }
        });
        let Some(outputs) = &self.outputs else { return false };
        out_of_line!(simd, {
            let hop = usize::from(!input.starts_stride);
            let frame = BAND_DELAY_HOPS - self.grid.wait_hops() + hop;
            let short = match features.values[SHORT..][..SHORT_FRAMES].get(frame) {
                Some(&seen) => seen,
                None => features.newest_short(simd),
            };
            let weighted = [&features.values[POSTERIOR], &features.values[RECENT], &short];
            let (mut snr, mut noise) = ([0.0; POINTS], [0.0; POINTS]);
            for at in vectors::<S>(POINTS) {
                let mut units = Lanes::load(simd, &outputs[hop], at);
                for (weights, values) in outputs[2..].iter().zip(weighted) {
                    units = Lanes::load(simd, weights, at)
                        .mul_add(Lanes::load(simd, values, at), units);
                }
                // Sensitivity raises the noise here as in every mode. The network does the rest.
                let nepers = units.mul_add(NEPERS_PER_UNIT, -db_to_nepers(sensitivity_db));
                let ratio = nepers.max(LEAST_LOG_SNR).exp().min(MAX_SNR);
                let power = Lanes::load(simd, features.power(), at);
                ratio.store(&mut snr, at);
                (power / (ratio + 1.0)).store(&mut noise, at);
                if input.starts_stride {
                    // The robust gain is about the square of Wiener's, which this is one less.
                    let share = (ratio / (ratio + 1.0) + 1.0) / (ratio + 1.0);
                    let removed = (power - features.least_power).max(LEAST_POWER) * share;
                    let shown =
                        Lanes::load(simd, &self.removed, at).towards(removed, self.display_rate);
                    shown.store(&mut self.removed, at);
                }
            }
            spread(&snr, &mut estimate.snr);
            spread(&noise, &mut estimate.noise);
            if dereverberates {
                spread(&direct_shares(simd, &outputs[PARTS - 1]), &mut estimate.direct_share);
            }
        });
        true
    }
}

#[inline(always)]
fn direct_shares<S: Simd>(simd: S, units: &Points) -> Points {
    let mut shares = [0.0; POINTS];
    for at in vectors::<S>(POINTS) {
        let odds_against =
            (Lanes::load(simd, units, at) * -NEPERS_PER_UNIT).min(-LEAST_LOG_SNR).exp();
        (1.0 / (odds_against + 1.0)).store(&mut shares, at);
    }
    shares
}
