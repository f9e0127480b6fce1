//! Gives the four Kalman controls their weight in neural mode.
//!
//! The network is surer than the tracker: most of its SNRs are so high or so low that no pass or
//! order changes the gain. So here each control also moves the SNR the way that it works. All is
//! measured from the defaults, which the network was trained through and which stay as they are.

use super::features::Features;
use crate::dsp::lanes::{Lanes, Simd, vectors};
use crate::dsp::units::db_to_nepers;
use crate::engine::smoother::SmootherSettings;
use crate::engine::speech::SpeechSettings;
use crate::engine::speech::points::{POINTS, Points};

/// The settings that the network was trained through.
const TRAINED_LPC_ORDER: usize = 2;
const TRAINED_SMOOTHER: SmootherSettings = SmootherSettings { iterations: 2, robust_gain: true };
/// Above the split, each further pass and the robust gain lower the SNR by this much.
const REFIT_DB: f32 = 2.0;
const ROBUST_DB: f32 = 5.5;
/// Each doubling of the order deepens the troughs between harmonics by this share of their depth.
const TROUGH_SHARE: f32 = 0.8;

/// How far the SNR is lowered above the split.
fn cut_nepers(settings: SmootherSettings) -> f32 {
    let refits = (settings.iterations - 1) as f32;
    db_to_nepers(refits * REFIT_DB + f32::from(settings.robust_gain) * ROBUST_DB)
}

/// What the settings add to each point's SNR. `depths` are those of their split and the default's.
#[inline(always)]
pub fn shift_nepers<S: Simd>(
    simd: S,
    settings: SpeechSettings,
    depths: [&Points; 2],
    features: &Features,
) -> Points {
    let octaves = (settings.lpc_order as f32 / TRAINED_LPC_ORDER as f32).log2();
    let (cut, trained_cut) = (cut_nepers(settings.smoother), cut_nepers(TRAINED_SMOOTHER));
    let mut shifts = [0.0; POINTS];
    for at in vectors::<S>(POINTS) {
        let (depth, default_depth) =
            (Lanes::load(simd, depths[0], at), Lanes::load(simd, depths[1], at));
        let lift = default_depth * trained_cut - depth * cut;
        let shift = features.trough_nepers(simd, at).mul_add(-octaves * TROUGH_SHARE, lift);
        (shift - db_to_nepers(settings.sensitivity_db)).store(&mut shifts, at);
    }
    shifts
}
