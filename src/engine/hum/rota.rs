//! When to search. Tones last for minutes, so after a stream's first seconds a look now and then
//! finds them, and the time between costs nothing.

/// At the start of a stream, after digital silence, and when a tone has come or gone.
const LONG_SPELL_S: f64 = 20.0;
const SPELL_S: f64 = 0.83;
const REST_S: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Duty {
    Rest,
    /// The first frame of a spell.
    Begin,
    Search,
    /// The last frame of a spell, when the search knows most.
    Finish,
}

#[derive(Clone, Copy)]
pub struct Rota {
    pub duty: Duty,
    is_new: bool,
    left_s: f64,
    fruitless_s: f64,
}

impl Rota {
    pub const NEW: Self = Self { duty: Duty::Rest, is_new: true, left_s: 0.0, fruitless_s: 0.0 };

    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// In a long spell it looks often, and otherwise only at the end.
    pub fn is_eager(&self) -> bool {
        self.fruitless_s < LONG_SPELL_S
    }

    /// Whether the rest goes on for longer than this.
    pub fn rests_for(&self, seconds: f64) -> bool {
        self.duty == Duty::Rest && self.left_s > seconds
    }

    /// Where one tone has come or gone, others may.
    pub fn note_change(&mut self) {
        self.fruitless_s = 0.0;
        (self.duty, self.left_s) = match self.duty {
            Duty::Rest => (Duty::Rest, 0.0),
            Duty::Begin => (Duty::Begin, LONG_SPELL_S),
            Duty::Search | Duty::Finish => (Duty::Search, LONG_SPELL_S),
        };
    }

    pub fn advance(&mut self, frame_s: f64) {
        self.left_s -= frame_s;
        (self.duty, self.left_s) = match self.duty {
            Duty::Rest if self.left_s <= 0.0 && self.is_eager() => (Duty::Begin, LONG_SPELL_S),
            Duty::Rest if self.left_s <= 0.0 => (Duty::Begin, SPELL_S),
            Duty::Rest => (Duty::Rest, self.left_s),
            Duty::Finish => (Duty::Rest, REST_S),
            _ if self.left_s <= 0.0 => (Duty::Finish, 0.0),
            _ => (Duty::Search, self.left_s),
        };
        self.is_new = false;
        self.fruitless_s += frame_s;
    }
}
