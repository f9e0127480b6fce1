"""Impulse responses, real and simulated. Each starts with a direct sound of 1."""

import numpy as np
from augmentation import Augmenter, amplitude, high_cut_db

# Reflections sooner than this only colour the voice.
DIRECT_S = 0.0025
# What Reverb leaves of a room dies away with this time constant, from this moment on.
KEPT_DECAY_S, KEPT_S = 0.012, 0.004


def simulated_tail(aug: Augmenter, decay_s: float) -> np.ndarray:
    """Sparse reflections that grow dense, and whose treble dies sooner."""
    time_s = aug.times_s(aug.samples(min(decay_s, 1)))
    density = (time_s / aug.log_uniform(0.01, 0.1)).clip(0.05, 1) ** 2
    echoes = aug.white(len(time_s)) * (aug.random.random(len(time_s)) < density)
    echoes /= np.sqrt(density)
    bass = aug.filtered(echoes, high_cut_db(aug.log_uniform(500, 6000), 1))
    tail = bass * np.exp(time_s * (-6.9 / decay_s))
    tail += (echoes - bass) * np.exp(time_s * (-6.9 / decay_s / aug.uniform(0.4, 1)))
    tail[: aug.samples(aug.uniform(DIRECT_S, 0.012))] = 0
    return tail


def real_tail(aug: Augmenter) -> np.ndarray:
    source = aug.source("rooms")
    clip = source.clips[aug.whole(0, len(source.clips))]
    response = aug.at_speed(clip, source.rate_hz, aug.log_uniform(0.8, 1.3))
    size = np.abs(response)
    tail = response[int(np.argmax(size > 0.5 * size.max())) :][: aug.samples(1)]
    tail[: aug.samples(DIRECT_S)] = 0
    if aug.chance(0.3):  # the same room with more curtains
        tail *= np.exp(aug.times_s(len(tail)) * -aug.uniform(0, 15))
    return tail


def room(aug: Augmenter, direct_db: float) -> np.ndarray:
    """A room whose direct sound lies `direct_db` over its tail, in the voice's range."""
    is_real = aug.chance(0.6)
    tail = real_tail(aug) if is_real else simulated_tail(aug, aug.log_uniform(0.18, 1.1))
    gains = np.abs(np.fft.rfft(tail, aug.rate_hz)[100:2000])
    tail *= amplitude(-direct_db) / float(np.sqrt(np.mean(gains**2)) + 1e-12)
    tail[0] = 1
    return tail


def dried(aug: Augmenter, response: np.ndarray) -> np.ndarray:
    """A shortened tail trains better than none."""
    late_s = (aug.times_s(len(response)) - KEPT_S).clip(0, 20 * KEPT_DECAY_S)
    return response * np.exp(late_s / -KEPT_DECAY_S)
