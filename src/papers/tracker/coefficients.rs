//! Written by eval/fit_tracker.py. Run it again rather than edit these.

/// a_n of (5).
pub const NOISE_DECAY: f64 = 0.99300;
/// Above this prior SNR a bin is not updated.
pub const HOLD_PRIOR_SNR: f64 = 0.263;
pub const KNOT_SPACING_HZ: f64 = 1000.0;
/// a_s of (5), and the speech's and the noise's gain (22), from 0 Hz up.
pub const KNOTS: [[f64; 3]; 9] = [
    [0.7607, 0.0574, 0.0924],
    [0.6811, 0.0560, 0.0924],
    [0.6469, 0.0547, 0.0924],
    [0.6413, 0.0544, 0.0924],
    [0.6046, 0.0526, 0.0924],
    [0.6564, 0.0551, 0.0924],
    [0.6844, 0.0561, 0.0924],
    [0.6916, 0.0564, 0.0924],
    [0.6883, 0.0563, 0.0924],
];
