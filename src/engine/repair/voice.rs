//! Keeps Clicks from the voice's own sharp sounds.

use std::iter::once;

use super::bursts::{Burst, Shape};
use super::pauses::Pauses;
use super::strand::Layout;
use crate::dsp::correlation::energy;
use crate::dsp::gaps::Suspect;

/// What is duller than this is a pulse of the voice.
const DULLEST_TICK_HZ: f64 = 1400.0;
const DULLEST_SMACK_HZ: f64 = 2500.0;
/// The sound is compared over this long before and after a click.
const BESIDE_S: f64 = 0.006;
/// A consonant is followed by this many times the power before it, and this share of its energy.
const RELEASE_RISE: f64 = 5.0;
const RELEASE_SHARE: f64 = 0.07;
/// In sound that is this bright, a tick must have this many times its power.
const HISS_HZ: f64 = 2500.0;
const OVER_HISS: f64 = 8.0;
/// No consonant stands this far out from all that comes before and after.
const SURE_PROMINENCE: f64 = 200.0;
/// A burst this prominent, with a step this near its height in power, is a digital fault.
const EDGE_PROMINENCE: f64 = 30.0;
const EDGE_SHARE: f64 = 0.75;
/// A smack has at most the energy that the voice at its peak has in this long.
const LARGEST_SMACK_S: f64 = 0.00007;
/// The same limit for a tick that has neither the prominence nor the edge of a digital fault.
const LARGEST_DOUBTFUL_S: f64 = 0.00003;
/// Within a phrase a smack has at most this share of the energy before it. A stop has far more.
const SMACK_SHARE: f64 = 0.5;

/// Whether `click` is rather a pulse, the release of a consonant or a crest of a hiss. `rest` is
/// the strand without it.
pub fn is_voice(
    layout: Layout,
    pauses: Pauses,
    burst: &Burst,
    click: &[Suspect],
    rest: &[f64],
) -> bool {
    let faults = click.iter().map(|suspect| suspect.fault);
    let powers = faults.clone().map(|fault| fault * fault);
    let (size, height) = (powers.clone().sum::<f64>(), powers.fold(0.0, f64::max));
    let (start, length) = (burst.span.start, layout.samples(BESIDE_S));
    let (before, after) =
        (&rest[start - length..start], &rest[start..rest.len().min(start + length)]);
    let (earlier, later) = (energy(before), energy(after));
    let is_release = later * length as f64 > RELEASE_RISE * earlier * after.len() as f64
        && later > RELEASE_SHARE * size;
    let is_hiss = roughness(before.iter().copied()) > earlier * layout.step_gain(HISS_HZ);
    let is_crest = is_hiss && height * (length as f64) < OVER_HISS * earlier;
    // Without look-ahead, a burst may yet turn out to open a word.
    let prominence = if after.len() == length { burst.prominence } else { 0.0 };
    let steps = squared_steps(once(0.0).chain(faults).chain(once(0.0)));
    let is_edgy = steps.clone().any(|step| step > EDGE_SHARE * height) && !is_crest;
    if is_edgy && prominence > EDGE_PROMINENCE && !is_release {
        return false;
    }
    let dullest_hz = if burst.shape == Shape::Tick { DULLEST_TICK_HZ } else { DULLEST_SMACK_HZ };
    if steps.sum::<f64>() <= size * layout.step_gain(dullest_hz) {
        return true;
    }
    let exceeds = |seconds: f64| layout.seconds(1) * size > seconds * pauses.voice_power;
    match burst.shape {
        Shape::Tick => {
            let is_rash = !is_edgy && prominence < EDGE_PROMINENCE && exceeds(LARGEST_DOUBTFUL_S);
            is_rash || (prominence < SURE_PROMINENCE && (is_release || is_crest))
        }
        Shape::Smack => {
            let may_be_stop = !pauses.is_pause() && (is_hiss || size > SMACK_SHARE * earlier);
            exceeds(LARGEST_SMACK_S) || is_release || may_be_stop
        }
    }
}

/// The squares of the steps from sample to sample.
pub fn squared_steps(
    samples: impl Iterator<Item = f64> + Clone,
) -> impl Iterator<Item = f64> + Clone {
    samples.clone().zip(samples.skip(1)).map(|(last, next)| (next - last).powi(2))
}

pub fn roughness(samples: impl Iterator<Item = f64> + Clone) -> f64 {
    squared_steps(samples).sum()
}
