//! One channel's windows, and what is searched for and followed in them.

use super::known::Known;
use super::rota::{Duty, Rota};
use super::search::{Look, Search};
use super::sources::Sources;
use super::spectrum::{FRAME_HOPS, Framing, Spectrum, Transform};
use super::splice::Shifts;
use crate::dsp::dispatch::out_of_line;
use crate::dsp::lanes::Simd;

/// Only so soon after a start may the mains pass early. Given try after try, a held note would.
const YOUNG_S: f64 = 4.5;

/// The channels take turns with these.
pub struct Tools {
    transform: Transform,
    shifts: Shifts,
    pub known: Known,
}

impl Tools {
    pub fn new(framing: Framing) -> Self {
        Self { transform: Transform::new(framing), shifts: Shifts::new(), known: Known::new(None) }
    }
}

pub struct Channel {
    framing: Framing,
    /// The last frame, and as much of this one as has come.
    frames: [Vec<f32>; 2],
    /// How many hops have come since the start, or the last hop of digital silence.
    sounding_hops: usize,
    pub hop_in_frame: usize,
    spectrum: Spectrum,
    rota: Rota,
    /// How many series had passed their trial at the last frame.
    proven: usize,
    search: Search,
    pub sources: Sources,
}

impl Channel {
    pub fn new(framing: Framing) -> Self {
        Self {
            framing,
            frames: [(); 2].map(|()| vec![0.0; framing.frame_samples()]),
            sounding_hops: 0,
            hop_in_frame: 0,
            spectrum: Spectrum::new(framing),
            rota: Rota::NEW,
            proven: 0,
            search: Search::new(framing),
            sources: Sources::new(framing),
        }
    }

    pub fn reset(&mut self) {
        (self.sounding_hops, self.hop_in_frame, self.rota) = (0, 0, Rota::NEW);
        self.proven = 0;
        self.sources.clear();
    }

    /// Takes in a hop. A frame's work is spread over its hops, so that no block is dear.
    pub fn listen<S: Simd>(&mut self, simd: S, tools: &mut Tools, hop: &[f32], searches: bool) {
        match (self.hop_in_frame, self.rota.duty) {
            (0, _) => {
                self.follow(simd, tools, searches);
                self.frames.swap(0, 1);
            }
            (_, Duty::Rest) => {}
            (2, _) => out_of_line!(simd, self.search.observe(simd, &self.spectrum)),
            (4, _) if self.is_due(Look::ForMains) => {
                out_of_line!(simd, self.sources.take_up_mains(&self.search, &tools.known));
            }
            (6, _) if self.is_due(Look::ForTones) => {
                out_of_line!(simd, self.sources.take_up_tones(simd, &self.search, &tools.known));
            }
            _ => {}
        }
        if !(self.is_idle() && self.rota.rests_for(3.0 * self.framing.frame_s)) {
            self.frames[1][self.hop_in_frame * hop.len()..][..hop.len()].copy_from_slice(hop);
        }
        let is_silent = hop.iter().all(|&sample| sample == 0.0);
        self.sounding_hops = if is_silent { 0 } else { self.sounding_hops.saturating_add(1) };
        self.hop_in_frame = (self.hop_in_frame + 1) % FRAME_HOPS;
    }

    fn is_idle(&self) -> bool {
        self.sources.is_empty() && self.proven == 0
    }

    fn is_due(&self, look: Look) -> bool {
        self.rota.duty == Duty::Finish || (self.rota.is_eager() && self.search.due() == Some(look))
    }

    fn follow<S: Simd>(&mut self, simd: S, tools: &mut Tools, searches: bool) {
        // Digital silence says nothing of the tones, and what follows may be another recording.
        if self.sounding_hops < 2 * FRAME_HOPS {
            self.rota = Rota::NEW;
            return self.sources.pass_silence();
        }
        let opens = searches && self.rota.is_new();
        if searches {
            self.rota.advance(self.framing.frame_s);
        } else {
            self.rota = Rota::NEW;
        }
        if self.rota.duty == Duty::Rest && self.is_idle() {
            return;
        }
        if self.rota.duty == Duty::Begin {
            self.search.reset();
        }
        if self.sounding_hops / FRAME_HOPS > self.framing.frames(YOUNG_S) {
            self.sources.require_whole_trial();
        }
        if opens {
            self.sources.guess(&tools.known);
        }
        out_of_line!(simd, tools.transform.apply(simd, &self.frames, &mut self.spectrum));
        let is_searching = self.rota.duty != Duty::Rest;
        out_of_line!(simd, self.sources.follow(simd, &self.spectrum, &tools.shifts, is_searching));
        let proven = self.sources.proven();
        if std::mem::replace(&mut self.proven, proven) != proven {
            self.rota.note_change();
        }
    }
}
