"""Builds takes from the recordings, at 48 kHz, for the scripts that measure one kind of sound."""

import functools
from pathlib import Path

import numpy as np
import soundfile as sf
import soxr
from data import recordings
from scipy import ndimage, signal

RATE = 48000
TALK_DB = -23


def at_level(x: np.ndarray, level_db: float) -> np.ndarray:
    return x * 10 ** (level_db / 20) / np.sqrt(np.mean(x**2))


def read(path: Path) -> np.ndarray:
    return soxr.resample(*sf.read(path), RATE)


def filtered(x: np.ndarray, kind: str, corner_hz: float, order: int) -> np.ndarray:
    return signal.sosfilt(signal.butter(order, corner_hz, kind, fs=RATE, output="sos"), x)


def envelope(x: np.ndarray, seconds: float = 0.02) -> np.ndarray:
    """The power around each sample."""
    return ndimage.uniform_filter1d(x**2, int(seconds * RATE))


@functools.cache
def sentences(folder: str, seconds: float) -> list[np.ndarray]:
    """The start of each recording's talk, at the usual level, with its long pauses cut out."""
    found = []
    for voice in map(read, recordings(folder)):
        sounding = envelope(voice, 0.3) > 0.003 * np.mean(voice**2)
        talk = voice[sounding][: int(seconds * RATE)]
        found.append(at_level(talk * signal.windows.tukey(len(talk), 0.01), TALK_DB))
    return found


def in_room(x: np.ndarray, direct_db: float, seed: int) -> np.ndarray:
    """Through a room that rings for half a second, whose tail lies `direct_db` under the sound."""
    time_s = np.arange(RATE // 2) / RATE
    tail = (
        np.random.default_rng(seed).standard_normal(len(time_s)) * 1e-6**time_s * (time_s > 0.004)
    )
    response = tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail) + (time_s == 0)
    return signal.fftconvolve(x, response)[: len(x)]
