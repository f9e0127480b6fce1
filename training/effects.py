"""Random changes of speed, tone colour, room and level. Each returns a new signal."""

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from engine import RATE_HZ


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def amplitude(db: float) -> float:
    return float(10 ** (db / 20))


def rms(x: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(x))) + 1e-12)


def active_rms(x: np.ndarray) -> float:
    """The level of the louder moments, whatever the length of the pauses."""
    power = np.square(x[: len(x) // 320 * 320]).reshape(-1, 320).mean(axis=1)
    return float(np.sqrt(power[power >= 0.03 * power.mean()].mean()) + 1e-12)


def white(random: Generator, length: int) -> np.ndarray:
    return random.standard_normal(length, np.float32)


def wander(random: Generator, length: int, rate_hz: float) -> np.ndarray:
    """A line through random values of unit variance, `rate_hz` of them a second."""
    knots = random.standard_normal(int(length * rate_hz / RATE_HZ) + 3)
    times = np.arange(length // 16 + 1) * (16 * rate_hz / RATE_HZ) + random.random()
    coarse = np.interp(times, np.arange(len(knots)), knots).astype(np.float32)
    return np.repeat(coarse, 16)[:length]


def swelling(random: Generator, x: np.ndarray, most_db: float) -> np.ndarray:
    swell_db = wander(random, len(x), log_uniform(random, 0.3, 8)) * random.uniform(0, most_db)
    return x * np.exp(swell_db / 8.686)


def at_speed(x: np.ndarray, source_hz: int, speed: float) -> np.ndarray:
    return soxr.resample(x, source_hz * speed, RATE_HZ, "HQ")


CURVE_HZ = np.geomspace(15, RATE_HZ / 2, 160)


def tone_db(random: Generator, ripple_db: float, tilt_db_per_octave: float) -> np.ndarray:
    """A random response at CURVE_HZ."""
    knots = random.normal(0, ripple_db, random.integers(4, 20))
    ripple = np.interp(np.linspace(0, len(knots) - 1, len(CURVE_HZ)), np.arange(len(knots)), knots)
    return ripple + tilt_db_per_octave * np.log2(np.maximum(CURVE_HZ, 50) / 1000)


def low_cut_db(corner_hz: float, order: float) -> np.ndarray:
    return -10 * np.log10(1 + (corner_hz / CURVE_HZ) ** (2 * order))


def high_cut_db(corner_hz: float, order: float) -> np.ndarray:
    return -10 * np.log10(1 + (CURVE_HZ / corner_hz) ** (2 * order))


def room(random: Generator, decay_s: float, direct_db: float) -> np.ndarray:
    """An impulse response whose direct sound lies `direct_db` over its tail."""
    length = int(decay_s * RATE_HZ)
    tail = white(random, length) * np.exp(np.arange(length, dtype=np.float32) * (-6.9 / length))
    tail[: random.integers(16, 160)] = 0
    tail *= amplitude(-direct_db) / np.linalg.norm(tail)
    tail[0] = 1
    return tail


def filtered(x: np.ndarray, response_db: np.ndarray, echo: np.ndarray | None = None) -> np.ndarray:
    length = fft.next_fast_len(len(x) + (0 if echo is None else len(echo)) + 512, real=True)
    spectrum = fft.rfft(x, length)
    hz = np.linspace(0, RATE_HZ / 2, len(spectrum))
    spectrum *= np.interp(hz, CURVE_HZ, 10 ** (response_db / 20)).astype(np.float32)
    if echo is not None:
        spectrum *= fft.rfft(echo, length)
    return fft.irfft(spectrum, length)[: len(x)]


def harmonics(pitch_hz: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A tone that follows `pitch_hz`, with these complex weights up to the top of the range."""
    table_length = 16384
    count = int(0.49 * RATE_HZ / pitch_hz.max())
    table = fft.irfft(np.r_[0, weights[:count]], table_length).astype(np.float32)
    places = np.cumsum(pitch_hz, dtype=float) * (table_length / RATE_HZ)
    return table[places.astype(np.int64) % table_length]


def add_at(track: np.ndarray, start: int, sound: np.ndarray) -> None:
    """Adds in place as much of `sound` as falls within `track`."""
    sound, start = sound[max(0, -start) :], max(0, start)
    part = track[start : start + len(sound)]
    part += sound[: len(part)]
