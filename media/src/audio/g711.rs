//! A-law and µ-law (ITU-T G.711) to and from 16-bit samples.
//!
//! A code is a sign, a 3-bit segment and a 4-bit step, with some bits inverted.

const A_LAW_INVERTED: u8 = 0x55;
const MU_LAW_BIAS: u16 = 0x84;
const SIGN: u8 = 0x80;

pub fn from_a_law(code: u8) -> i16 {
    let code = code ^ A_LAW_INVERTED;
    let (segment, step) = (code >> 4 & 7, i16::from(code & 15) << 4);
    let magnitude = if segment == 0 { step + 8 } else { (step + 0x108) << (segment - 1) };
    if code & SIGN == 0 { -magnitude } else { magnitude }
}

pub fn to_a_law(sample: i16) -> u8 {
    let magnitude = sample.saturating_abs();
    let segment = (magnitude | 0xFF).ilog2() as u8 - 7;
    let step = (magnitude >> (segment.max(1) + 3)) as u8 & 15;
    (if sample < 0 { 0 } else { SIGN } | segment << 4 | step) ^ A_LAW_INVERTED
}

pub fn from_mu_law(code: u8) -> i16 {
    let code = !code;
    let biased = ((u16::from(code & 15) << 3) + MU_LAW_BIAS) << (code >> 4 & 7);
    let magnitude = (biased - MU_LAW_BIAS) as i16;
    if code & SIGN == 0 { magnitude } else { -magnitude }
}

pub fn to_mu_law(sample: i16) -> u8 {
    let biased = (sample.unsigned_abs() + MU_LAW_BIAS).min(0x7FFF);
    let segment = biased.ilog2() as u8 - 7;
    let step = (biased >> (segment + 3)) as u8 & 15;
    !(if sample < 0 { SIGN } else { 0 } | segment << 4 | step)
}
