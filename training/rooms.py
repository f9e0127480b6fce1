"""Impulse responses, real and simulated. Each starts with a direct sound of 1."""

import numpy as np
from studio import Studio, amplitude, high_cut_db

# Reflections sooner than this only colour the voice.
DIRECT_S = 0.0025
# What Reverb leaves of a room dies away with this time constant, from this moment on.
KEPT_DECAY_S, KEPT_S = 0.012, 0.004


def simulated_tail(studio: Studio, decay_s: float) -> np.ndarray:
    """Sparse reflections that grow dense, and whose treble dies sooner."""
    time_s = studio.times_s(studio.samples(min(decay_s, 1)))
    density = (time_s / studio.log_uniform(0.01, 0.1)).clip(0.05, 1) ** 2
    echoes = studio.white(len(time_s)) * (studio.random.random(len(time_s)) < density)
    echoes /= np.sqrt(density)
    bass = studio.filtered(echoes, high_cut_db(studio.log_uniform(500, 6000), 1))
    tail = bass * np.exp(time_s * (-6.9 / decay_s))
    tail += (echoes - bass) * np.exp(time_s * (-6.9 / decay_s / studio.uniform(0.4, 1)))
    tail[: studio.samples(studio.uniform(DIRECT_S, 0.012))] = 0
    return tail


def real_tail(studio: Studio) -> np.ndarray:
    source = studio.source("rooms")
    clip = source.clips[studio.whole(0, len(source.clips))]
    response = studio.at_speed(clip, source.rate_hz, studio.log_uniform(0.8, 1.3))
    size = np.abs(response)
    tail = response[int(np.argmax(size > 0.5 * size.max())) :][: studio.samples(1)]
    tail[: studio.samples(DIRECT_S)] = 0
    if studio.chance(0.3):  # the same room with more curtains
        tail *= np.exp(studio.times_s(len(tail)) * -studio.uniform(0, 15))
    return tail


def room(studio: Studio, direct_db: float) -> np.ndarray:
    """A room whose direct sound lies `direct_db` over its tail, in the voice's range."""
    is_real = studio.chance(0.6)
    tail = real_tail(studio) if is_real else simulated_tail(studio, studio.log_uniform(0.18, 1.1))
    gains = np.abs(np.fft.rfft(tail, studio.rate_hz)[100:2000])
    tail *= amplitude(-direct_db) / float(np.sqrt(np.mean(gains**2)) + 1e-12)
    tail[0] = 1
    return tail


def dried(studio: Studio, response: np.ndarray) -> np.ndarray:
    """A shortened tail trains better than none."""
    late_s = (studio.times_s(len(response)) - KEPT_S).clip(0, 20 * KEPT_DECAY_S)
    return response * np.exp(late_s / -KEPT_DECAY_S)
