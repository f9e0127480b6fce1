//! What one frame says of a tone.

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// From -1 for plainly gone, through 0 for hidden, to 1 for plainly there.
    pub vote: f64,
    /// How far the votes of a series cancel each other, as they do when an edit shifts it in time.
    pub discord: f64,
    /// Up to the vote's size if the error is all in the phase, and down to minus that if it is all
    /// in the amplitude. Noise shakes both alike; a voice wavers in pitch, or in loudness.
    pub waver: f64,
    /// The tone's power over that of the noise between the words.
    pub prominence: f64,
}

/// Evidence that a tone has stopped, in seconds of plainly hearing so.
#[derive(Clone, Copy, Default)]
pub struct Doubt(f64);

impl Doubt {
    /// Just enough to stop subtracting.
    pub const PAUSE: Self = Self(1.1 * Self::PAUSING_S);
    const PAUSING_S: f64 = 0.06;
    const ENOUGH_S: f64 = 0.12;
    const DISCORD_WEIGHT: f64 = 0.8;
    /// A tone whose phase has jumped is only half wrong, so votes against count for more.
    const BIAS: f64 = 0.2;

    #[inline(always)]
    pub fn hear(&mut self, Evidence { vote, discord, .. }: Evidence, frame_s: f64) {
        let change_s = (Self::DISCORD_WEIGHT * discord + Self::BIAS * vote.abs() - vote) * frame_s;
        self.0 = (self.0 + change_s).max(0.0);
    }

    /// Whether to stop subtracting. A voice can cancel a tone for this long by chance.
    #[inline(always)]
    pub fn gives_pause(self) -> bool {
        self.0 > Self::PAUSING_S
    }

    /// Whether to give the tone up.
    #[inline(always)]
    pub fn is_enough(self) -> bool {
        self.0 > Self::ENOUGH_S
    }
}
