"""Fit the coefficients of the `tracker` method, which its paper does not print.

    fit_tracker.py "$KALMER_DATA/train" > src/papers/tracker/coefficients.rs

The folder holds speech/librispeech/ and noise/, with Opus files. It needs ffmpeg. Equation numbers
are those of Batina, Jensen and Heusdens. Step one fits a_s(k) to clean speech by (23). Step two
fits the noise's decay, its share of the power and the SNR at which a bin is held, by the error in
decibels of the noise estimate in mixtures.
"""

import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
from arguments import parser_for
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d
from scipy.optimize import minimize, minimize_scalar
from scipy.signal import get_window, lfilter
from scipy.special import exp1, expit

RATE = 16000
HOP = 256
CLIP_S = 8
SPEAKERS = 32
KNOT_SPACING_HZ = 1000
KNOTS_HZ = np.arange(0, RATE // 2 + 1, KNOT_SPACING_HZ)
BINS_HZ = np.fft.rfftfreq(2 * HOP, 1 / RATE)
FITTED_BINS = slice(4, HOP, 12)  # neighbours say much the same
DECISION_WEIGHT, MIN_PRIOR_SNR = 0.98, 0.003  # as in src/papers/tracker/bin.rs


class NoiseModel(NamedTuple):
    decay: float  # a_n of (5)
    power: float  # the variance of the noise's state, with that of the speech's as 1
    hold_prior_snr: float

    @classmethod
    def from_search(cls, point: np.ndarray) -> "NoiseModel":
        return cls(float(expit(point[0])), float(np.exp(point[1])), float(np.exp(point[2])))


def load(path: Path) -> np.ndarray:
    """The start of a file at unit power, repeated if it is short."""
    command = ["ffmpeg", "-v", "error", "-i", str(path), "-t", str(CLIP_S), "-ar", str(RATE)]
    raw = subprocess.run([*command, "-f", "f32le", "-"], capture_output=True, check=True).stdout
    clip = np.resize(np.frombuffer(raw, np.float32).astype(float), CLIP_S * RATE)
    return clip / clip.std()


def periodograms(clips: np.ndarray) -> np.ndarray:
    """|Y|² by frame, clip and bin."""
    frames = sliding_window_view(clips, 2 * HOP, axis=1)[:, ::HOP] * get_window("hann", 2 * HOP)
    return abs(np.fft.rfft(frames)).swapaxes(0, 1) ** 2 + 1e-12


def steady_gain(decay: np.ndarray, power: np.ndarray) -> np.ndarray:
    """K of (22) for states with these decays and stationary variances.

    The recursions printed after (22) are derived again here. With S of (20),
    Qe' = A Qe Aᵀ - K S Kᵀ + E Eᵀ, and Qe + Q̂ is the state's own variance, which is constant.
    """
    error, drive = np.diag(power), np.diag(power * (1 - decay**2))
    gain = np.zeros_like(decay)
    for _ in range(500):
        innovation = error.sum() + power.sum()  # (20)
        gain = decay * error.sum(1) / innovation  # (22)
        error = np.outer(decay, decay) * error - innovation * np.outer(gain, gain) + drive
    return gain


def fit_speech_decay(power: np.ndarray) -> float:
    """(23). The next periodogram stands for its expectation, which moves no minimum."""
    power = power / power.mean(0)

    def error(decay: float) -> float:
        (gain,) = steady_gain(np.array([decay]), np.ones(1))
        predicted = lfilter([0, gain], [1, gain - decay], power, axis=0)  # (17)
        return float(np.mean((power - predicted) ** 2))

    return float(minimize_scalar(error, bounds=(0.05, 0.99), method="bounded").x)


def knots(speech_decays: list[float], noise: NoiseModel) -> np.ndarray:
    """a_s, K_s and K_n at each knot."""
    power = np.array([1, noise.power])
    return np.array([[a, *steady_gain(np.array([a, noise.decay]), power)] for a in speech_decays])


def track(noisy: np.ndarray, first: np.ndarray, table: np.ndarray, model: NoiseModel) -> np.ndarray:
    """The noise estimate for every frame, from the estimate `first` on."""
    decay, speech_gain, noise_gain = (np.interp(BINS_HZ[FITTED_BINS], KNOTS_HZ, c) for c in table.T)
    speech, enhanced, noise = np.zeros_like(first), np.zeros_like(first), first
    estimates = np.empty_like(noisy)
    for frame, power in enumerate(noisy):
        estimates[frame] = noise = noise + 1e-12
        decided = DECISION_WEIGHT * enhanced + (1 - DECISION_WEIGHT) * (power - noise).clip(0)
        prior_snr = (decided / noise).clip(MIN_PRIOR_SNR)
        wiener = prior_snr / (1 + prior_snr)
        enhanced = power * (wiener**2 * np.exp(exp1(wiener * power / noise))).clip(max=1)
        held, innovation = prior_snr > model.hold_prior_snr, power - speech - noise
        speech = np.where(held, speech, decay * speech + speech_gain * innovation).clip(0)
        noise = np.where(held, noise, model.decay * noise + noise_gain * innovation).clip(0)
    return estimates


def fit_noise(speech: np.ndarray, noises: np.ndarray, speech_decays: list[float]) -> NoiseModel:
    """Mixes at 5 to 20 dB, with noise that swells and sinks by up to 15 dB."""
    random = np.random.default_rng(0)
    shape = (len(speech), 1)
    turns = random.uniform(0.05, 0.15, shape) * np.arange(speech.shape[1]) / RATE
    swell_db = random.uniform(0, 15, shape) * np.sin(2 * np.pi * (turns + random.random(shape)))
    noise = np.resize(noises, speech.shape)
    noise[::3] = random.normal(size=noise[::3].shape)
    noise *= 10 ** ((swell_db - random.uniform(5, 20, shape)) / 20)
    noisy = periodograms(speech + noise)[..., FITTED_BINS]
    truth = uniform_filter1d(periodograms(noise)[..., FITTED_BINS], RATE // HOP // 2, axis=0)

    def error_db(point: np.ndarray) -> float:
        model = NoiseModel.from_search(point)
        estimate = track(noisy, truth[0], knots(speech_decays, model), model)
        return float(np.mean(abs(10 * np.log10(estimate / truth))))

    start = np.array([6.0, 0.0, 0.0])
    search = {"initial_simplex": [start, *(start + np.eye(3))], "maxfev": 80}
    return NoiseModel.from_search(minimize(error_db, start, method="Nelder-Mead", options=search).x)


def rust_source(table: np.ndarray, noise: NoiseModel) -> str:
    rows = "".join("    [{:.4f}, {:.4f}, {:.4f}],\n".format(*row) for row in table)
    return f"""//! Written by eval/fit_tracker.py. Run it again rather than edit these.

/// a_n of (5).
pub const NOISE_DECAY: f64 = {noise.decay:.5f};
/// Above this prior SNR a bin is not updated.
pub const HOLD_PRIOR_SNR: f64 = {noise.hold_prior_snr:.3f};
pub const KNOT_SPACING_HZ: f64 = {KNOT_SPACING_HZ:.1f};
/// a_s of (5), and the speech's and the noise's gain (22), from 0 Hz up.
pub const KNOTS: [[f64; 3]; {len(table)}] = [
{rows}];"""


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("train", type=Path, help="the training recordings")
    train = parser.parse_args().train
    speakers = sorted((train / "speech" / "librispeech").glob("*.opus"))[:SPEAKERS]
    # The ESC-10 files are strings of separate events, with no noise floor to track.
    rooms = [path for path in sorted(train.glob("noise/*.opus")) if "esc10" not in path.name]
    speech, noises = (np.array([load(path) for path in paths]) for paths in (speakers, rooms))
    power = periodograms(speech)
    near_knots = (abs(BINS_HZ - hz) <= KNOT_SPACING_HZ / 2 for hz in KNOTS_HZ)
    speech_decays = [fit_speech_decay(power[..., near]) for near in near_knots]
    noise = fit_noise(speech, noises, speech_decays)
    print(rust_source(knots(speech_decays, noise), noise))


if __name__ == "__main__":
    main()
