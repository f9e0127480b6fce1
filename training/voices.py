"""What the network must keep: speech, sung vowels and lone fricatives."""

import effects as fx
import numpy as np
from corpus import Corpus
from numpy.random import Generator

from engine import RATE_HZ


def excerpt(random: Generator, sources: list[list[np.ndarray]], length: int) -> np.ndarray:
    """Consecutive clips of one source from a random place, going round if need be."""
    clips = sources[random.integers(len(sources))]
    index = random.integers(len(clips))
    parts = [clips[index][random.integers(max(1, len(clips[index]) - length // 2)) :]]
    while sum(map(len, parts)) < length:
        index += 1
        parts.append(clips[index % len(clips)])
    return np.concatenate(parts)[:length]


def talk(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    speed = fx.log_uniform(random, 0.8, 1.25) if random.random() < 0.7 else 1
    recorded = excerpt(random, corpus.voices, int(length * speed) + 8)
    speech = fx.at_speed(recorded, RATE_HZ, speed)[:length]
    return speech / fx.active_rms(speech)


def sung_vowel(random: Generator, length: int) -> np.ndarray:
    time_s = np.arange(length, dtype=np.float32) / RATE_HZ
    vibrato = np.sin(2 * np.pi * random.uniform(4, 7) * time_s) * random.uniform(0, 0.04)
    drift = fx.wander(random, length, 3) * fx.log_uniform(random, 0.0003, 0.02)
    pitch_hz = fx.log_uniform(random, 85, 900) * (1 + drift + vibrato * random.integers(2))
    number = np.arange(1, 100)
    rolloff = random.uniform(0.6, 2) if random.random() < 0.7 else random.uniform(2, 5)
    note = fx.swelling(random, fx.harmonics(pitch_hz, 1j * number**-rolloff), 1.5)
    formants_db = sum(
        random.uniform(0, 20) / (1 + ((fx.CURVE_HZ - random.uniform(*range_hz)) / 130) ** 2)
        for range_hz in [(280, 900), (800, 2400), (2300, 3200), (3200, 4200)]
    )
    top_db = fx.high_cut_db(random.uniform(3000, 8000), random.uniform(1, 12))
    note = fx.filtered(note, formants_db * (random.random() < 0.75) + top_db)
    return note / fx.rms(note)


def song(random: Generator, length: int) -> np.ndarray:
    """One long note, or several short ones, whose starts the network must tell from barks."""
    count = 1 if random.random() < 0.5 else int(random.integers(2, 7))
    parts = []
    for _ in range(count):
        note = faded(sung_vowel(random, length // count), fx.log_uniform(random, 0.005, 0.05))
        parts += [note, np.zeros(int(fx.log_uniform(random, 0.005, 0.5) * RATE_HZ), np.float32)]
    return np.concatenate(parts)


def fricative(random: Generator) -> np.ndarray:
    """Real ones are mostly cut off at 7 kHz or so in the recordings, and seldom open a phrase."""
    hiss = fx.white(random, int(random.uniform(0.06, 0.22) * RATE_HZ))
    low_db = fx.low_cut_db(random.uniform(1200, 5000), random.uniform(3, 20))
    sound = fx.filtered(hiss, low_db + fx.tone_db(random, 2, 0))
    sound = faded(sound, fx.log_uniform(random, 0.002, 0.04))
    return sound / fx.rms(sound) * fx.amplitude(random.uniform(-18, -2))


def faded(x: np.ndarray, seconds: float) -> np.ndarray:
    at = np.arange(len(x), dtype=np.float32)
    return x * np.minimum(1, np.minimum(at, at[::-1]) / (seconds * RATE_HZ))


def with_pause(random: Generator, speech: np.ndarray, near: int, pause_s: float) -> np.ndarray:
    """Parts the speech at its quietest moment in the half second after `near`."""
    power = np.square(speech[near : near + RATE_HZ // 2]).reshape(-1, 400).sum(axis=1)
    cut = near + 400 * int(power.argmin()) + 200
    before = faded(speech[:cut], 0.01)[: cut if near else 0]
    onset = [fricative(random)] if random.random() < 0.05 else []
    pause = np.zeros(int(pause_s * RATE_HZ), np.float32)
    return np.concatenate([before, pause, *onset, faded(speech[cut:], 0.01)])


def voice(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    """One talker through one microphone, at an active level of 1."""
    track = talk(random, corpus, length + RATE_HZ)
    if random.random() < 0.6:
        track = with_pause(random, track, 0, fx.log_uniform(random, 0.05, 1.2))
    if random.random() < 0.25:
        near = int(random.integers(1, length - RATE_HZ))
        track = with_pause(random, track, near, fx.log_uniform(random, 0.3, 2.5))
    if random.random() < 0.07:
        start = max(0, int(random.uniform(-0.2, 0.6) * length))
        notes = song(random, int(random.uniform(0.3, 1.3) * length))
        track = np.concatenate([track[:start], notes, track[start:]])
    track = fx.swelling(random, track[:length], 4)

    tone_db = fx.tone_db(random, random.uniform(0, 5), random.normal(-0.3, 1.3))
    if random.random() < 0.25:
        tone_db += fx.low_cut_db(fx.log_uniform(random, 60, 300), random.uniform(1, 3))
    if random.random() < 0.1:
        tone_db += fx.high_cut_db(random.uniform(3400, 7500), random.uniform(3, 20))
    # The room is part of the voice: Kalmer does not take reverberation out.
    is_live = random.random() < 0.2
    echo = fx.room(random, random.uniform(0.1, 0.5), random.uniform(6, 22)) if is_live else None
    track = fx.filtered(track, tone_db, echo)
    return track / fx.active_rms(track)
