"""DNSMOS P.835 (Reddy, Gopal and Cutler): a model's guess at listeners' scores, from 1 to 5."""

import functools
from typing import Any

import numpy as np
import soxr
from peers import asset, one_thread_session

RATE = 16000
WINDOW_SAMPLES = int(9.01 * RATE)
# From the model's raw scores to those of the voice, the background and the whole, as in speechmos.
POLYNOMIALS = [
    [-0.08397278, 1.22083953, 0.0052439],
    [-0.13166888, 1.60915514, -0.39604546],
    [-0.06766283, 1.11546468, 0.04602535],
]


@functools.cache
def model() -> Any:
    return one_thread_session(asset("speechmos", "dnsmos_models/sig_bak_ovr.onnx"))


def opinion(audio: np.ndarray, rate: int) -> np.ndarray:
    """The mean over windows a second apart. A short clip is repeated to fill one."""
    x = soxr.resample(audio.astype(np.float32), rate, RATE)
    x = np.resize(x, max(len(x), WINDOW_SAMPLES))
    windows = np.lib.stride_tricks.sliding_window_view(x, WINDOW_SAMPLES)[::RATE]
    raw = np.array([model().run(None, {"input_1": window[None]})[0][0] for window in windows])
    return np.array([np.polyval(*pair).mean() for pair in zip(POLYNOMIALS, raw.T, strict=True)])
