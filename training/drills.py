"""Mixtures that are dense with the moments that are rare elsewhere, and costly to get wrong.

Over steady noise, a voice opens in mid-word, starts with a fricative or holds a note, and a buzz or
louder room tone sets in.
"""

import noises
import numpy as np
import throat
import voices
from studio import Studio, amplitude, fitted, rms
from voices import Voice


def from_mid_word(studio: Studio, seconds: float) -> np.ndarray:
    speed = studio.log_uniform(0.72, 1.2)
    speech = voices.recorded(studio, "speech", speed, studio.samples(seconds + 1))
    sounding = np.flatnonzero(studio.frame_powers(speech[: studio.rate_hz], 0.02) > 0.02)
    start = studio.samples(0.02 * studio.random.choice(sounding)) if len(sounding) else 0
    return speech[start:][: studio.samples(seconds)]


def words(studio: Studio) -> np.ndarray:
    return from_mid_word(studio, studio.uniform(0.4, 2.2))


def consonant(studio: Studio) -> np.ndarray:
    return np.concatenate([throat.fricative(studio), from_mid_word(studio, studio.uniform(0.3, 1))])


def note(studio: Studio) -> np.ndarray:
    return throat.note(studio, studio.samples(studio.log_uniform(0.7, 9)))


def call(studio: Studio) -> np.ndarray:
    return voices.calls(studio, 1)


def voice(studio: Studio, length: int) -> Voice:
    is_short = length < studio.samples(3)
    kinds = {words: 9 if is_short else 4, consonant: 4, note: 2, call: 1}
    pause_s = 0 if studio.chance(0.75 if is_short else 0.25) else studio.log_uniform(0.3, 5)
    parts = [studio.silence(pause_s)]
    while sum(map(len, parts)) < length:
        parts += [studio.pick(kinds)(studio), studio.silence(studio.log_uniform(0.3, 2.5))]
    track = fitted(np.concatenate(parts), length)
    track = studio.filtered(track, studio.tone_db(studio.uniform(0, 3), 0) + voices.NO_RUMBLE_DB)
    return Voice(track, track)


def noise(studio: Studio, length: int) -> np.ndarray:
    """At its level in the mixture."""
    floor = studio.white(length) if studio.chance(0.45) else noises.hiss(studio, length)
    floor *= amplitude(-studio.random.triangular(8, 19, 42)) / rms(floor)
    if length < studio.samples(3):
        return floor
    if studio.chance(0.3):
        floor[: studio.whole(0, length * 2 // 3)] *= amplitude(-studio.uniform(5, 16))
    if studio.chance(0.45):
        buzz = noises.hum(studio, length)
        start = studio.whole(0, length // 2) * studio.chance(0.75)
        floor[start:] += buzz[start:] * (amplitude(studio.uniform(-22, 2)) / rms(buzz))
    return floor
