//! What `--bleed` found in a file, for the warnings and the closing line.

use kalmer::{Microphones, Others};

#[derive(Default)]
pub struct BleedMeter {
    /// The last word on them, unless they have only fallen silent.
    others: Others,
    /// Summed over the frames in which it took anything out.
    total_db: f64,
    frames: f64,
}

impl BleedMeter {
    pub fn add(&mut self, Microphones { others, bleed_db, .. }: Microphones, frames: usize) {
        self.others = if others > Others::Silent { others } else { others.max(self.others) };
        if bleed_db > 0.0 {
            self.total_db += f64::from(bleed_db) * frames as f64;
            self.frames += frames as f64;
        }
    }

    /// How far the other talkers fell, or why there were none.
    pub fn fall_db(&self) -> Result<f64, &'static str> {
        match self.others {
            _ if self.frames > 0.0 => Ok(self.total_db / self.frames),
            Others::Absent => Err("--bleed has no other microphone to listen to; \
                 name the other tracks too, and add --together"),
            Others::Silent => Err("--bleed did nothing, since the other microphones are silent"),
            Others::Itself => {
                Err("--bleed has no other microphone to listen to, only this sound again; \
                 give each talker's own track, and add --together")
            }
            _ => Err("--bleed found no talker from the other microphones in it; \
                 if one is heard, see that the tracks start together"),
        }
    }
}
