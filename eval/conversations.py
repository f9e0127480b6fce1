"""Conversations in a room, with a microphone for each talker, made from clean recordings."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile as sf
import soxr
from data import located, recordings
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve
from takes import RATE

LEVEL_DB = -23
REFLECTIONS_DB = -18
ROOMS = ["air-binaural-office", "air-binaural-meeting", "arroyo-house", "college-house-living"]
ROOMS += ["colonial-bedroom", "college-house-bedroom", "air-binaural-booth", "air-binaural-lecture"]


class Conversation(NamedTuple):
    """Each has a row for each microphone."""

    tracks: np.ndarray
    own: np.ndarray  # what it would hold if its talker were alone
    talks: np.ndarray  # whether it is that talker's turn


def amplitude(db: float) -> float:
    return float(10 ** (db / 20))


@cache
def sound(path: Path) -> np.ndarray:
    samples, rate = sf.read(path, always_2d=True)
    return np.asarray(soxr.resample(samples[:, 0], rate, RATE))


def voice(path: Path) -> np.ndarray:
    """The recording at the talkers' level, without its long pauses."""
    samples = sound(path)
    power = uniform_filter1d(samples**2, int(0.25 * RATE))
    samples = samples[power > 0.01 * power.mean()]
    return np.asarray(samples * amplitude(LEVEL_DB) / np.sqrt(np.mean(samples**2)))


def turns(random: np.random.Generator, talkers: int, length: int) -> np.ndarray:
    """Turns of 2 to 4 s, which overlap by up to 1.2 s."""
    talks, start, talker = np.zeros((talkers, length), bool), RATE // 4, 0
    while start < length:
        end = start + int(random.uniform(2, 4) * RATE)
        talks[talker, start:end] = True
        start, talker = end - int(random.uniform(-0.3, 1.2) * RATE), (talker + 1) % talkers
    return talks


def speech(random: np.random.Generator, path: Path, talks: np.ndarray) -> np.ndarray:
    """Each turn starts elsewhere in the recording."""
    clip, samples = voice(path), np.zeros(len(talks))
    for start, end in np.flatnonzero(np.diff(talks, prepend=False, append=False)).reshape(-1, 2):
        fade = np.minimum(np.arange(end - start), np.arange(end - start)[::-1]) / (0.01 * RATE)
        turn = np.resize(np.roll(clip, random.integers(len(clip))), end - start)
        samples[start:end] = turn * fade.clip(max=1)
    return samples


def reflections(random: np.random.Generator, room: str) -> np.ndarray:
    """One of the room's responses without its direct sound, at a gain of 1 in the voice's range."""
    responses = sorted(located("train/rooms").glob(f"{room}*"))
    response = sound(responses[random.integers(len(responses))])
    # At another speed, no two paths are alike.
    response = soxr.resample(response, RATE, RATE * random.uniform(0.9, 1.1))
    tail = response[np.argmax(np.abs(response) > 0.5 * np.abs(response).max()) :][: RATE // 2]
    tail[: int(0.0025 * RATE)] = 0
    return np.asarray(tail / np.sqrt(np.mean(np.abs(np.fft.rfft(tail, RATE)[100:2000]) ** 2)))


def heard(samples: np.ndarray, delay_s: float, gain_db: float, tail: np.ndarray) -> np.ndarray:
    response = np.pad(amplitude(REFLECTIONS_DB) * tail, (round(delay_s * RATE), 0))
    response[round(delay_s * RATE)] = amplitude(gain_db)
    return np.asarray(fftconvolve(samples, response)[: len(samples)])


def conversation(
    seed: int, talkers: int = 2, seconds: float = 30, moves_at_s: float | None = None
) -> Conversation:
    """With odd seeds each microphone hears its own talker's reflections too. If the talkers move,
    it is by 30 cm, and all their reflections change."""
    random, length = np.random.default_rng(seed), int(seconds * RATE)
    voices = recordings("podcast/clean") + recordings("home/clean")
    room, talks = ROOMS[seed // 2 % len(ROOMS)], turns(random, talkers, length)
    own, others = np.zeros((2, talkers, length))
    for talker, index in enumerate(random.permutation(len(voices))[:talkers]):
        dry = speech(random, voices[index], talks[talker])
        has_moved = np.arange(length) >= (moves_at_s or seconds) * RATE
        for microphone in range(talkers):
            if microphone == talker:
                own[talker] = heard(dry, 0, 0, reflections(random, room)) if seed % 2 else dry
                continue
            delay_s, gain_db = random.uniform(0.003, 0.006), random.uniform(-17, -13)
            others[microphone] += heard(
                dry * ~has_moved, delay_s, gain_db, reflections(random, room)
            )
            if moves_at_s:
                delay_s += random.choice([-0.3, 0.3]) / 343
                others[microphone] += heard(
                    dry * has_moved, delay_s, gain_db, reflections(random, room)
                )
    gains = 10 ** (
        random.permutation(np.linspace(-4, 4, talkers)) * random.choice([0.2, 0.6, 1]) / 20
    )
    return Conversation((own + others) * gains[:, None], own * gains[:, None], talks)
