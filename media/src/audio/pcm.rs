//! Uncompressed samples to and from bytes.

use super::{ByteOrder, g711};

/// Adding this rounds a smaller `f64` to a whole number and leaves that number in the low bits.
/// Unlike `round` and `as`, it vectorises on every processor.
const ROUNDER: f64 = (3_u64 << 51) as f64;
/// Wider integers are too large for [`ROUNDER`], and too fine to need rounding.
const WIDEST_ROUNDED_BYTES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    /// 1 to 8 bytes. Depths between whole bytes are stored at the top, so they count as the next.
    Signed {
        bytes: usize,
    },
    Unsigned8,
    /// 24 bits at the bottom of four bytes, as ALSA's recorder writes them.
    Padded24,
    Float32,
    Float64,
    ALaw,
    MuLaw,
}

impl Encoding {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Signed { bytes } => bytes,
            Self::Unsigned8 | Self::ALaw | Self::MuLaw => 1,
            Self::Padded24 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// The width of the signed integer that holds every value, if there is one.
    pub fn integer_bytes(self) -> Option<usize> {
        match self {
            Self::Signed { .. } | Self::Unsigned8 => Some(self.bytes()),
            Self::ALaw | Self::MuLaw => Some(2),
            Self::Padded24 => Some(3),
            Self::Float32 | Self::Float64 => None,
        }
    }

    /// Rounds and clips finite samples to this encoding's integers. Returns how many it clipped.
    pub(super) fn quantise(self, samples: &mut [f64]) -> usize {
        let Some(bytes) = self.integer_bytes() else { return 0 };
        let scale = full_scale(bytes);
        let rounder = if bytes <= WIDEST_ROUNDED_BYTES { ROUNDER } else { 0.0 };
        let (step, highest) = (scale.recip(), scale - 1.0);
        vectorised(
            #[inline(always)]
            move || {
                let mut clipped = 0;
                for sample in samples {
                    // Exactly full scale is one step too high, but nobody would call that clipping.
                    clipped += usize::from(sample.abs() > 1.0);
                    *sample = ((*sample * scale).clamp(-scale, highest) + rounder - rounder) * step;
                }
                clipped
            },
        )
    }

    /// Appends the samples in `bytes`, which it may reorder.
    pub(super) fn decode(self, bytes: &mut [u8], order: ByteOrder, samples: &mut Vec<f64>) {
        self.swap_if_big(bytes, order);
        let from_16_bits = |sample: i16| f64::from(sample) / full_scale(2);
        match self {
            Self::Signed { bytes: 1 } => unpack(bytes, samples, from_signed::<1>),
            Self::Signed { bytes: 2 } => {
                unpack(bytes, samples, |raw| from_16_bits(i16::from_le_bytes(raw)))
            }
            Self::Signed { bytes: 3 } => unpack(bytes, samples, from_signed::<3>),
            Self::Signed { bytes: 4 } => unpack(bytes, samples, from_signed::<4>),
            Self::Signed { bytes: 5 } => unpack(bytes, samples, from_signed::<5>),
            Self::Signed { bytes: 6 } => unpack(bytes, samples, from_signed::<6>),
            Self::Signed { bytes: 7 } => unpack(bytes, samples, from_signed::<7>),
            Self::Signed { .. } => unpack(bytes, samples, from_signed::<8>),
            Self::Unsigned8 => unpack(bytes, samples, |[byte]| from_signed([byte ^ 0x80])),
            Self::Padded24 => unpack(bytes, samples, |[a, b, c, _]| from_signed([a, b, c])),
            Self::Float32 => unpack(bytes, samples, |raw| f32::from_le_bytes(raw).into()),
            Self::Float64 => unpack(bytes, samples, f64::from_le_bytes),
            Self::ALaw => unpack(bytes, samples, |[code]| from_16_bits(g711::from_a_law(code))),
            Self::MuLaw => unpack(bytes, samples, |[code]| from_16_bits(g711::from_mu_law(code))),
        }
    }

    /// Replaces `bytes` with samples that have been [quantised](Self::quantise).
    pub(super) fn encode(self, samples: &[f64], order: ByteOrder, bytes: &mut Vec<u8>) {
        bytes.resize(samples.len() * self.bytes(), 0);
        let to_16_bits = |sample| i16::from_le_bytes(to_signed(sample));
        match self {
            Self::Signed { bytes: 1 } => pack(samples, bytes, to_signed::<1>),
            Self::Signed { bytes: 2 } => pack(samples, bytes, to_signed::<2>),
            Self::Signed { bytes: 3 } => pack(samples, bytes, to_signed::<3>),
            Self::Signed { bytes: 4 } => pack(samples, bytes, to_signed::<4>),
            Self::Signed { bytes: 5 } => pack(samples, bytes, to_signed::<5>),
            Self::Signed { bytes: 6 } => pack(samples, bytes, to_signed::<6>),
            Self::Signed { bytes: 7 } => pack(samples, bytes, to_signed::<7>),
            Self::Signed { .. } => pack(samples, bytes, to_signed::<8>),
            Self::Unsigned8 => pack(samples, bytes, |sample| [to_signed::<1>(sample)[0] ^ 0x80]),
            Self::Padded24 => pack(samples, bytes, |sample| {
                let [a, b, c] = to_signed(sample);
                [a, b, c, 0]
            }),
            Self::Float32 => pack(samples, bytes, |sample| (sample as f32).to_le_bytes()),
            Self::Float64 => pack(samples, bytes, f64::to_le_bytes),
            Self::ALaw => pack(samples, bytes, |sample| [g711::to_a_law(to_16_bits(sample))]),
            Self::MuLaw => pack(samples, bytes, |sample| [g711::to_mu_law(to_16_bits(sample))]),
        }
        self.swap_if_big(bytes, order);
    }

    fn swap_if_big(self, bytes: &mut [u8], order: ByteOrder) {
        if order == ByteOrder::Big {
            bytes.chunks_exact_mut(self.bytes()).for_each(<[u8]>::reverse);
        }
    }
}

pub fn full_scale(bytes: usize) -> f64 {
    (1_u64 << (8 * bytes - 1)) as f64
}

fn unpack<const N: usize>(bytes: &[u8], samples: &mut Vec<f64>, read: impl Fn([u8; N]) -> f64) {
    let start = samples.len();
    samples.resize(start + bytes.len() / N, 0.0);
    convert(bytes.as_chunks().0, &mut samples[start..], read);
}

fn pack<const N: usize>(samples: &[f64], bytes: &mut [u8], write: impl Fn(f64) -> [u8; N]) {
    convert(samples, bytes.as_chunks_mut().0, write);
}

fn convert<A: Copy, B>(from: &[A], to: &mut [B], change: impl Fn(A) -> B) {
    vectorised(
        #[inline(always)]
        || {
            for (to, &from) in to.iter_mut().zip(from) {
                *to = change(from);
            }
        },
    );
}

/// Compiles `work`, which must be inlined, for the widest vectors that this processor has.
fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

fn from_signed<const N: usize>(raw: [u8; N]) -> f64 {
    // Only the narrower conversion vectorises.
    if N <= 4 {
        f64::from(i32::from_le_bytes(resized(raw)) << (32 - 8 * N)) / full_scale(4)
    } else {
        (i64::from_le_bytes(resized(raw)) << (64 - 8 * N)) as f64 / full_scale(8)
    }
}

fn to_signed<const N: usize>(sample: f64) -> [u8; N] {
    let scaled = sample * full_scale(N);
    let wide = if N <= WIDEST_ROUNDED_BYTES {
        (scaled + ROUNDER).to_le_bytes()
    } else {
        (scaled as i64).to_le_bytes()
    };
    resized(wide)
}

/// A little-endian number cut short, or filled up with zeros.
fn resized<const FROM: usize, const TO: usize>(raw: [u8; FROM]) -> [u8; TO] {
    let mut resized = [0; TO];
    resized[..FROM.min(TO)].copy_from_slice(&raw[..FROM.min(TO)]);
    resized
}
