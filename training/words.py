"""Tells a clean voice's words from what lies between them: breaths, mouth noises and rustle."""

import numpy as np
from augmentation import Augmenter, amplitude
from native import HOPS_PER_S
from scipy import ndimage

# A word reaches the first level for this long, and lasts while it stays over the second. Both are
# against the active level.
PEAK_DB, PEAK_S, EDGE_DB = -20, 0.045, -34
# The margins spare a soft consonant, and the release a room's tail.
BEFORE_S, AFTER_S, RELEASE_S = 0.06, 0.08, 0.08


def hops(seconds: float) -> int:
    return round(seconds * HOPS_PER_S)


def word_gain(aug: Augmenter, talk: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """By hop: 1 in the words of `talk`, whose active level is 1, and wherever `whole` sounds."""
    power = ndimage.uniform_filter1d(aug.frame_powers(talk, 1 / HOPS_PER_S), hops(0.02))
    peaks = ndimage.minimum_filter1d(power, hops(PEAK_S)) > amplitude(PEAK_DB) ** 2
    runs = ndimage.label(power > amplitude(EDGE_DB) ** 2)[0]
    is_word = np.isin(runs, runs[peaks]) | (aug.frame_powers(whole, 1 / HOPS_PER_S) > 0)
    release = np.exp(-np.arange(hops(6 * RELEASE_S)) / hops(RELEASE_S))
    shape = np.r_[np.linspace(0, 1, hops(0.02)), np.ones(hops(BEFORE_S + AFTER_S)), release]
    padded = np.pad(is_word, (len(release) + hops(AFTER_S), hops(BEFORE_S) + hops(0.02) - 1))
    windows = np.lib.stride_tricks.sliding_window_view(padded, len(shape))
    return (windows * shape[::-1].astype(np.float32)).max(axis=1)


def wanted(aug: Augmenter, voice: np.ndarray, words: np.ndarray, trade: float) -> np.ndarray:
    """What should be left of a voice. From a `trade` of 0 to 1, all but its words fade out."""
    if trade <= 0:
        return voice
    return voice * aug.through_points(
        words + (1 - words) * (1 - trade) ** 2, 1 / HOPS_PER_S, len(voice)
    )
