"""Random choices and effects, from which every voice and noise is made.

Signals are float32 at the augmenter's rate. Each effect returns a new signal.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
import soxr
from corpus import Corpus, Source
from scipy import fft

Choice = TypeVar("Choice")
# Responses are given in decibels at these frequencies.
CURVE_HZ = np.geomspace(15, 24000, 400)


def amplitude(db: float) -> float:
    return float(10 ** (db / 20))


def rms(x: np.ndarray) -> float:
    return float(np.sqrt(x @ x / len(x)) + 1e-12)


def low_cut_db(corner_hz: float, order: float) -> np.ndarray:
    return -4.343 * np.logaddexp(0, 2 * order * np.log(corner_hz / CURVE_HZ))


def high_cut_db(corner_hz: float, order: float) -> np.ndarray:
    return low_cut_db(corner_hz, -order)


def add_at(track: np.ndarray, start: int, sound: np.ndarray) -> None:
    """Adds in place as much of `sound` as falls within `track`."""
    sound, start = sound[max(0, -start) :], max(0, start)
    part = track[start : start + len(sound)]
    part += sound[: len(part)]


def fitted(x: np.ndarray, length: int) -> np.ndarray:
    return np.pad(x[:length], (0, max(0, length - len(x))))


class Augmenter:
    def __init__(self, seed: list[int], rate_hz: int, corpus: Corpus) -> None:
        self.random, self.rate_hz, self.corpus = np.random.default_rng(seed), rate_hz, corpus

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def uniform(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def log_uniform(self, low: float, high: float) -> float:
        return float(np.exp(self.uniform(np.log(low), np.log(high))))

    def whole(self, low: int, high: int) -> int:
        """From `low` up to but not including `high`."""
        return int(self.random.integers(low, high))

    def pick(self, shares: Mapping[Choice, float]) -> Choice:
        ends = np.cumsum(list(shares.values()))
        return list(shares)[np.searchsorted(ends, self.uniform(0, ends[-1]))]

    def source(self, kind: str) -> Source:
        sources = self.corpus[kind]
        return sources[self.pick({index: each.share for index, each in enumerate(sources)})]

    def samples(self, seconds: float) -> int:
        return int(seconds * self.rate_hz)

    def times_s(self, length: int) -> np.ndarray:
        return np.arange(length, dtype=np.float32) / self.rate_hz

    def silence(self, seconds: float) -> np.ndarray:
        return np.zeros(self.samples(seconds), np.float32)

    def white(self, length: int) -> np.ndarray:
        return self.random.standard_normal(length, np.float32)

    def frame_powers(self, x: np.ndarray, seconds: float) -> np.ndarray:
        frame = self.samples(seconds)
        frames = x[: len(x) // frame * frame].reshape(-1, frame)
        return np.einsum("ij,ij->i", frames, frames) / frame

    def active_rms(self, x: np.ndarray) -> float:
        """The level of the louder moments, whatever the length of the pauses."""
        power = self.frame_powers(x, 0.02)
        return float(np.sqrt(power[power >= 0.03 * power.mean()].mean()) + 1e-12)

    def through_points(self, values: np.ndarray, gap_s: float, length: int) -> np.ndarray:
        """A line through `values`, which lie `gap_s` apart."""
        gap = self.samples(gap_s)
        values = np.pad(values, (0, max(1, length // gap + 2 - len(values))), "edge")
        values = values.astype(np.float32)
        share = np.arange(gap, dtype=np.float32) / gap
        return (values[:-1, None] + np.diff(values)[:, None] * share).ravel()[:length]

    def wander(self, length: int, rate_hz: float) -> np.ndarray:
        """A line through random values of unit variance, `rate_hz` of them a second."""
        start = self.whole(0, self.samples(1 / rate_hz))
        knots = self.white((start + length) // self.samples(1 / rate_hz) + 2)
        return self.through_points(knots, 1 / rate_hz, start + length)[start:]

    def swelling(self, x: np.ndarray, most_db: float) -> np.ndarray:
        swell = self.wander(len(x), self.log_uniform(0.3, 8))
        return x * np.exp(swell * (self.uniform(0, most_db) / 8.686))

    def faded(self, x: np.ndarray, seconds: float) -> np.ndarray:
        ramp = np.linspace(0, 1, min(self.samples(seconds), len(x) // 2), dtype=np.float32)
        x = x.copy()
        x[: len(ramp)] *= ramp
        x[len(x) - len(ramp) :] *= ramp[::-1]
        return x

    def at_speed(self, x: np.ndarray, source_hz: int, speed: float) -> np.ndarray:
        # A whole ratio in hundredths lets the resampler take its quick way.
        played_hz = source_hz * round(speed * 100) // 100
        return soxr.resample(x.astype(np.float32), played_hz, self.rate_hz, "HQ")

    def excerpt(self, source: Source, speed: float, length: int) -> np.ndarray:
        """Consecutive clips from a random place, going round if need be."""
        needed = int(length * (speed + 0.01) * source.rate_hz / self.rate_hz) + 8
        clips, index = source.clips, self.whole(0, len(source.clips))
        parts = [clips[index][self.whole(0, max(1, len(clips[index]) - needed // 2)) :]]
        while sum(map(len, parts)) < needed:
            index += 1
            parts.append(clips[index % len(clips)])
        return self.at_speed(np.concatenate(parts)[:needed], source.rate_hz, speed)[:length]

    def tone_db(self, ripple_db: float, tilt_db_per_octave: float) -> np.ndarray:
        """A random response."""
        knots = self.random.normal(0, ripple_db, self.whole(5, 24))
        places = np.linspace(0, len(knots) - 1, len(CURVE_HZ))
        ripple = np.interp(places, np.arange(len(knots)), knots)
        return ripple + tilt_db_per_octave * np.log2(np.maximum(CURVE_HZ, 50) / 1000)

    def filtered(
        self,
        x: np.ndarray,
        response_db: np.ndarray,
        echo: np.ndarray | None = None,
        change: Callable[[np.ndarray], None] | None = None,
    ) -> np.ndarray:
        """`change` may first alter the spectrum in place."""
        # Few lengths keep the transform's plans in their cache.
        grain = 2 ** max(8, len(x).bit_length() - 3)
        needed = len(x) + (self.samples(0.03) if echo is None else len(echo))
        length = fft.next_fast_len(-(-needed // grain) * grain, real=True)
        spectrum = fft.rfft(x, length)
        if change:
            change(spectrum)
        stride = max(1, len(spectrum) // 8192)
        hz = np.arange(0, len(spectrum), stride) * (self.rate_hz / length)
        gains = np.interp(hz, CURVE_HZ, 10 ** (response_db / 20)).astype(np.float32)
        spectrum *= gains.repeat(stride)[: len(spectrum)]
        if echo is not None:
            spectrum *= fft.rfft(echo, length)
        return fft.irfft(spectrum, length)[: len(x)]

    def harmonics(self, pitch_hz: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """A tone that follows `pitch_hz`, with these complex weights up to the top of the range."""
        table_length = 32768
        count = max(1, int(0.49 * self.rate_hz / pitch_hz.max()))
        table = fft.irfft(np.r_[0, weights[:count]], table_length).astype(np.float32)
        places = np.cumsum(pitch_hz, dtype=float) * (table_length / self.rate_hz)
        return table[places.astype(np.int64) % table_length]
