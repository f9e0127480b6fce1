"""What the network must take out. Each kind returns `length` samples at any level."""

import effects as fx
import numpy as np
from corpus import NOISE_RATE_HZ, Corpus
from numpy.random import Generator
from voices import excerpt, faded, talk

from engine import RATE_HZ


def recording(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    speed = fx.log_uniform(random, 0.5, 1.6) if random.random() < 0.6 else 1
    recorded = excerpt(random, corpus.noises, int(length * speed * NOISE_RATE_HZ / RATE_HZ) + 8)
    noise = fx.at_speed(recorded, NOISE_RATE_HZ, speed)[:length]
    return noise[::-1] if random.random() < 0.15 else noise


def hiss(random: Generator, _: Corpus, length: int) -> np.ndarray:
    tone_db = fx.tone_db(random, random.uniform(0, 6), random.uniform(-7, 1))
    return fx.filtered(fx.white(random, length), tone_db)


def rumble(random: Generator, _: Corpus, length: int) -> np.ndarray:
    """Traffic, wind and handling."""
    top_db = fx.high_cut_db(fx.log_uniform(random, 25, 600), random.uniform(0.7, 3))
    noise = fx.filtered(fx.white(random, length), top_db + fx.tone_db(random, 4, 0))
    return fx.swelling(random, noise, 9)


def hum(random: Generator, _: Corpus, length: int) -> np.ndarray:
    """The mains, or a motor whose speed wanders."""
    is_mains = random.random() < 0.6
    pitch_hz = random.choice([50, 60, 100, 120]) if is_mains else fx.log_uniform(random, 20, 400)
    drift = fx.wander(random, length, 0.5) * (0 if is_mains else fx.log_uniform(random, 1e-4, 0.05))
    number = np.arange(1, 400)
    weights = number ** -random.uniform(0, 2.5) * np.exp(random.normal(0, 0.9, len(number)))
    weights[1::2] *= random.choice([1, 0.1])
    weights[int(fx.log_uniform(random, 3, 400)) :] = 0
    phases = np.exp(2j * np.pi * random.random(len(number)) * random.integers(2))
    return fx.harmonics(pitch_hz * (1 + drift), weights * phases)


def ringing(random: Generator, seconds: float) -> np.ndarray:
    """A few decaying modes and a burst, as of a cup, a door or a footstep."""
    time_s = np.arange(int(seconds * RATE_HZ), dtype=np.float32) / RATE_HZ
    lowest_hz = fx.log_uniform(random, 60, 4000)
    sound = fx.white(random, len(time_s)) * np.exp(-time_s / fx.log_uniform(random, 0.001, 0.08))
    sound = fx.filtered(sound, fx.tone_db(random, 7, random.uniform(-6, 2)))
    for _ in range(random.integers(7)):
        decay = np.exp(-time_s / (seconds * fx.log_uniform(random, 0.02, 0.25)))
        mode = np.sin(2 * np.pi * fx.log_uniform(random, lowest_hz, 7900) * time_s)
        sound += mode * decay * fx.log_uniform(random, 0.05, 1.5)
    return sound / np.abs(sound).max()


def scattered(random: Generator, sounds: list[np.ndarray], gap_s: float, length: int) -> np.ndarray:
    track, at = np.zeros(length, np.float32), random.uniform(-0.1, min(gap_s, 2)) * RATE_HZ
    while at < length:
        sound = sounds[random.integers(len(sounds))]
        fx.add_at(track, int(at), sound * fx.amplitude(random.normal(0, 4)))
        at += RATE_HZ * (random.gamma(2, gap_s / 2) + (random.random() < 0.05) * random.random())
    return track


def typing(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    first, speed = random.integers(len(corpus.clicks)), fx.log_uniform(random, 0.6, 1.5)
    keys = [
        fx.at_speed(key, NOISE_RATE_HZ, speed * random.uniform(0.9, 1.1))
        for key in corpus.clicks[first : first + 8]
    ]
    return scattered(random, keys, fx.log_uniform(random, 0.05, 0.4), length)


def knocks(random: Generator, _: Corpus, length: int) -> np.ndarray:
    sounds = [ringing(random, random.uniform(0.1, 0.8)) for _ in range(random.integers(1, 6))]
    return scattered(random, sounds, fx.log_uniform(random, 0.1, 1.5), length)


def events(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    """The loudest moments of a recording, again and again."""
    source = recording(random, corpus, 8 * RATE_HZ).reshape(4, -1)
    before, after = (int(random.uniform(0.08, most_s) * RATE_HZ) for most_s in (0.2, 0.5))
    peaks = np.abs(source).argmax(axis=1)
    sounds = [x[max(0, at - before) : at + after] for x, at in zip(source, peaks, strict=True)]
    gap_s = fx.log_uniform(random, 0.3, 1.5)
    return scattered(random, [faded(sound, 0.02) for sound in sounds], gap_s, length)


def barks(random: Generator, _: Corpus, length: int) -> np.ndarray:
    """Short, rough calls whose pitch rises and falls, all from one throat."""
    top_hz, roughness = fx.log_uniform(random, 300, 1100), fx.log_uniform(random, 0.02, 0.3)
    sounds = []
    for seconds in random.uniform(0.08, 0.3, 4):
        arch = np.sin(np.linspace(0.05, 1.75, int(seconds * RATE_HZ), dtype=np.float32) ** 2)
        jitter = np.exp(fx.wander(random, len(arch), 300) * roughness)
        pitch_hz = top_hz * (1 - random.uniform(0.1, 0.5) * (1 - arch)) * jitter
        call = fx.harmonics(pitch_hz, 1 / np.arange(1, 30))
        breath = fx.white(random, len(call)) * roughness * 2
        sounds.append((call / fx.rms(call) + breath) * arch ** random.uniform(0.5, 3))
    track = scattered(random, sounds, fx.log_uniform(random, 0.3, 1.2), length)
    throat_db = fx.low_cut_db(random.uniform(300, 900), 2) + fx.tone_db(random, 6, 0)
    return fx.filtered(track, throat_db + fx.high_cut_db(random.uniform(1200, 4000), 1.5))


def rustle(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    """Paper, clothes and chairs: noise whose level leaps."""
    leap = fx.wander(random, length, fx.log_uniform(random, 10, 200)) * random.uniform(0.3, 1.2)
    return fx.swelling(random, hiss(random, corpus, length) * np.exp(leap), 14)


def beeps(random: Generator, _: Corpus, length: int) -> np.ndarray:
    """Alarms, birds, squeaks and whines, all above a singer's range."""
    tone_length = int(fx.log_uniform(random, 0.05, 8) * RATE_HZ)
    sweep = fx.wander(random, tone_length, fx.log_uniform(random, 0.5, 30))
    pitch_hz = fx.log_uniform(random, 1100, 7000) * np.exp(
        sweep * fx.log_uniform(random, 1e-4, 0.2)
    )
    tone = fx.harmonics(pitch_hz.clip(max=7800), np.arange(1, 8) ** -random.uniform(1, 5))
    return scattered(random, [tone], tone_length / RATE_HZ * random.uniform(1, 4), length)


def babble(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    """Several talkers across a room. One near talker would be a voice."""
    talkers = range(int(fx.log_uniform(random, 3, 12)))
    crowd = np.sum([talk(random, corpus, length) * random.uniform(0.5, 1) for _ in talkers], axis=0)
    echo = fx.room(random, random.uniform(0.3, 1.3), random.uniform(-15, 2))
    return fx.filtered(crowd, fx.high_cut_db(random.uniform(1500, 8000), 1), echo)


SHARES = {
    recording: 0.29,
    typing: 0.16,
    babble: 0.13,
    events: 0.08,
    hiss: 0.08,
    rumble: 0.08,
    barks: 0.05,
    knocks: 0.05,
    hum: 0.04,
    rustle: 0.03,
    beeps: 0.01,
}
IN_A_ROOM = dict.fromkeys([typing, events, barks, knocks, rustle, beeps], 0.6) | {recording: 0.25}


def noise(random: Generator, corpus: Corpus, length: int) -> np.ndarray:
    """One to three kinds together at a level of 1, most often over a faint steady floor."""
    track = np.zeros(length, np.float32)
    for layer in range(random.choice([1, 2, 3], p=[0.5, 0.35, 0.15])):
        kind = list(SHARES)[random.choice(len(SHARES), p=list(SHARES.values()))]
        tone_db = fx.tone_db(random, random.uniform(0, 6), random.normal(kind is typing, 1.8) - 0.5)
        is_live = random.random() < IN_A_ROOM.get(kind, 0)
        echo = fx.room(random, random.uniform(0.15, 1), random.uniform(-8, 15)) if is_live else None
        sound = fx.filtered(kind(random, corpus, length), tone_db, echo)
        if random.random() < 0.25:
            sound = fx.swelling(random, sound, 6)
        track += sound / fx.rms(sound) * fx.amplitude(random.uniform(-15, 0) if layer else 0)
    track /= fx.rms(track)
    if random.random() < 0.7:
        floor = hiss(random, corpus, length)
        track += floor / fx.rms(floor) * fx.amplitude(random.uniform(-40, -8))
    return track
