//! Repair: mends a close microphone's faults in the input itself. docs/repair.md has the methods.
//!
//! Its look-ahead is the time for which the bands wait anyway. All sums are `f64`, since a voice's
//! spectrum spans more than an `f32` can fit a model to.

mod activity;
mod bursts;
mod ceiling;
mod clicks;
mod declip;
mod dropouts;
mod filler;
mod pauses;
mod pops;
mod strand;
mod thumps;
mod tops;
mod voice;

use std::ops::Range;

use pulp::WithSimd;

use self::activity::Activity;
pub use self::activity::Repairs;
use self::ceiling::Ceilings;
use self::clicks::Clicks;
use self::declip::declip;
use self::dropouts::Dropouts;
use self::filler::Filler;
use self::pops::Pops;
use self::strand::{Layout, Strand};
use super::Settings;
use super::grid::Grid;
use super::sample::usable;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;
use crate::dsp::units::db_to_amplitude;

/// Repair runs on for this long after the last control is off, to finish what it has begun.
const RUN_ON_S: f32 = 0.04;

#[derive(Clone, Copy)]
pub struct RepairSettings {
    declip: bool,
    clicks: bool,
    /// The share of a thump that is taken out.
    pop_share: f32,
}

impl From<&Settings> for RepairSettings {
    fn from(&Settings { declip, clicks, pops_db, .. }: &Settings) -> Self {
        Self { declip, clicks, pop_share: 1.0 - db_to_amplitude(-pops_db) }
    }
}

/// Turns hops of input into hops of damage, which is the input less what it should have been.
pub struct Repair {
    grid: Grid,
    layout: Layout,
    settings: RepairSettings,
    /// While this is 0, only the ceilings are watched.
    running_hops: usize,
    /// Hops until the one that is due has a past to be mended from.
    warm_up_hops: usize,
    activity: Activity,
    channels: Vec<Channel>,
    // The channels take turns with these.
    dropouts: Dropouts,
    clicks: Clicks,
    filler: Filler,
    /// The hop that is due and those after it, with all but the pops mended.
    mended: Vec<f64>,
}

struct Channel {
    /// The last hop, and as much of this one as has come.
    input: Vec<f32>,
    ceilings: Ceilings,
    strands: Vec<Strand>,
    pops: Pops,
    /// From the hop that is playing to the one just mended. One with no damage is empty.
    damage: Vec<Vec<f32>>,
}

/// Run when every channel has had a whole hop.
impl WithSimd for &mut Repair {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        self.follow_settings();
        let (hop_samples, mut repairs) = (self.grid.hop_samples, Repairs::default());
        for index in 0..self.channels.len() {
            let Channel { input, ceilings, damage, .. } = &mut self.channels[index];
            out_of_line!(simd, repairs.is_clipped |= ceilings.watch(input));
            input.copy_within(hop_samples.., 0);
            damage[0].clear();
            damage.rotate_left(1);
            if self.running_hops > 0 {
                self.mend(simd, index, &mut repairs);
            }
        }
        self.activity.add_hop(repairs);
    }
}

impl Repair {
    pub fn new(grid: Grid, channels: usize, settings: RepairSettings) -> Self {
        let (layout, hop_samples) = (Layout::new(grid), grid.hop_samples);
        let damage_hops = grid.latency_samples() / hop_samples - grid.wait_hops();
        let channel = |_| Channel {
            input: vec![0.0; 2 * hop_samples],
            ceilings: Ceilings::new(grid),
            strands: vec![Strand::new(layout); layout.strands],
            pops: Pops::new(grid),
            damage: (0..damage_hops).map(|_| Vec::with_capacity(hop_samples)).collect(),
        };
        Self {
            grid,
            layout,
            settings,
            running_hops: 0,
            warm_up_hops: 0,
            activity: Activity::new(grid),
            channels: (0..channels).map(channel).collect(),
            dropouts: Dropouts::new(layout),
            clicks: Clicks::new(layout),
            filler: Filler::new(layout),
            mended: vec![0.0; (1 + grid.wait_hops()) * hop_samples],
        }
    }

    pub fn set_settings(&mut self, settings: RepairSettings) {
        self.settings = settings;
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.input.fill(0.0);
            channel.ceilings = Ceilings::new(self.grid);
            channel.damage.iter_mut().for_each(Vec::clear);
        }
        self.running_hops = 0;
        self.activity.reset();
    }

    /// Takes `input` for this span of the hop, and gives the damage in what plays there, if any.
    pub fn exchange(&mut self, channel: usize, in_hop: Range<usize>, input: &[f32]) -> &[f32] {
        let channel = &mut self.channels[channel];
        let slots = &mut channel.input[self.grid.hop_samples + in_hop.start..];
        slots.iter_mut().zip(input).for_each(|(slot, &sample)| *slot = usable(sample));
        channel.damage[0].get(in_hop).unwrap_or_default()
    }

    /// Each channel's damage in the hop whose wait is over. It is empty if there is none.
    pub fn newest_damage(&self) -> impl Iterator<Item = &[f32]> {
        self.channels.iter().map(|channel| channel.damage.last().map_or(&[][..], Vec::as_slice))
    }

    pub fn repairs(&self) -> Repairs {
        self.activity.lately()
    }

    fn follow_settings(&mut self) {
        let RepairSettings { declip, clicks, pop_share } = self.settings;
        if !(declip || clicks || pop_share > 0.0) {
            self.running_hops = self.running_hops.saturating_sub(1);
            return;
        }
        self.warm_up_hops = self.warm_up_hops.saturating_sub(1);
        if self.running_hops == 0 {
            self.warm_up_hops = self.grid.wait_hops() + 2;
            for channel in &mut self.channels {
                channel.strands.iter_mut().for_each(Strand::clear);
                channel.pops.reset();
            }
        }
        self.running_hops = (RUN_ON_S / self.grid.hop_s()) as usize;
    }

    fn mend<S: Simd>(&mut self, simd: S, channel: usize, repairs: &mut Repairs) {
        let Self { layout, settings, dropouts, clicks, filler, mended, .. } = self;
        let Channel { input, ceilings, strands, pops, damage } = &mut self.channels[channel];
        let (due, limits) = (layout.due(), ceilings.limits());
        let [declips, declicks] =
            [settings.declip, settings.clicks].map(|is_on| is_on && self.warm_up_hops == 0);
        for (first, strand) in strands.iter_mut().enumerate() {
            strand.take_in(*layout, &input[first..self.grid.hop_samples]);
            repairs.declip |= declip(simd, *layout, strand, limits, declips, filler);
            if declicks {
                repairs.clicks |= dropouts.mend(simd, strand, filler)
                    || clicks.mend(simd, strand, &mut filler.gaps);
            }
            let (slots, samples) = (mended[first..].iter_mut(), strand.mended[due.start..].iter());
            layout.deal(slots, samples, |slot, &sample| *slot = sample);
        }
        repairs.pops |= pops.mend(mended, settings.pop_share.into());

        let Some(damage) = damage.last_mut() else { return };
        damage.resize(self.grid.hop_samples, 0.0);
        for (first, strand) in strands.iter().enumerate() {
            let pairs = damage[first..].iter_mut().zip(&mended[first..]);
            layout.deal(pairs, strand.input[due.clone()].iter(), |(slot, mended), input| {
                *slot = usable((input - mended) as f32);
            });
        }
        if damage.iter().all(|&sample| sample == 0.0) {
            damage.clear();
        }
    }
}
