"""Calls the inner loops in native/: the engine's features, the network and the Kalman filter."""

import ctypes
import json
import subprocess
from collections.abc import Callable, Sequence
from ctypes import c_bool, c_float, c_size_t, c_void_p
from pathlib import Path
from typing import NamedTuple

import numpy as np
from network import CHUNK_POINTS, CHUNKS, CONTEXT, FEATURES, MEMORY, POINTS, WIDTH

ROOT = Path(__file__).parents[1]
HOPS_PER_S = 250
# The filter is trained through up to 8 kHz. Above that, the last points' SNR is a plain gain.
BANDS = 64
TREBLE_POINTS = CHUNK_POINTS
# Of the filter at its highest order.
STATE_ROWS = 80
STRIDE = np.dtype(
    [
        ("features", "f4", (FEATURES, POINTS)),
        ("next_short", "f4", POINTS),
        ("power", "f4", POINTS),
        ("depth", "f4", BANDS),
    ]
)


class Settings(NamedTuple):
    """The engine's, in the order of native/'s `Task`. Of the controls, the network is told of
    Sensitivity alone."""

    is_live: bool = False
    dereverberates: bool = False
    robust_gain: bool = True
    lpc_order: int = 2
    iterations: int = 2
    sensitivity_db: float = 0
    cmse_threshold_db: float = 2


class RawSettings(ctypes.Structure):
    _fields_ = [
        *[(name, c_bool) for name in Settings._fields[:3]],
        *[(name, c_size_t) for name in Settings._fields[3:5]],
        *[(name, c_float) for name in Settings._fields[5:]],
    ]


class Inputs(NamedTuple):
    strides: np.ndarray  # [stride] of STRIDE
    observed: np.ndarray  # [hop, part, band]
    settings: Settings


class Memory(NamedTuple):
    network: np.ndarray
    states: np.ndarray  # the filter's, by stream

    @staticmethod
    def fresh(streams: int) -> "Memory":
        states = np.zeros((streams, STATE_ROWS, BANDS), np.float32)
        return Memory(np.zeros(streams * MEMORY, np.float32), states)

    def forget(self, stream: int) -> None:
        """Clears the network's memory of one stream."""
        contexts = len(self.states) * CONTEXT
        self.network[:-contexts].reshape(2, -1, CHUNKS * WIDTH)[:, stream] = 0
        self.network[-contexts:].reshape(-1, CONTEXT)[stream] = 0


class RawInputs(ctypes.Structure):
    _fields_ = [
        *[(name, c_void_p) for name in ("strides", "observed", "state")],
        ("settings", RawSettings),
    ]


class Batch(ctypes.Structure):
    _fields_ = [
        ("weights", c_void_p),
        ("gradient", c_void_p),
        ("weight_count", c_size_t),
        ("memory", c_void_p),
        ("streams", ctypes.POINTER(RawInputs)),
        *[(name, c_size_t) for name in ("stream_count", "stride_count")],
        ("cleaned", c_void_p),
    ]


def build(release: bool = True) -> Path:
    """For this processor alone. Without `release`, the engine's part builds sooner and is slow."""
    command = ["cargo", "rustc", "--package", "kalmer-trainer", *["--release"] * release]
    command += ["--message-format=json-render-diagnostics", "--"]
    command += ["-Ctarget-cpu=native", "-Copt-level=3"]
    lines = subprocess.check_output(command, cwd=ROOT).splitlines()
    return Path(
        [line for line in map(json.loads, lines) if "filenames" in line][-1]["filenames"][0]
    )


def address(array: np.ndarray) -> int:
    assert array.flags.c_contiguous and array.dtype in (np.float32, STRIDE)
    return array.ctypes.data


class Native:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.extract.argtypes = [c_size_t, c_void_p, c_void_p, c_size_t, c_void_p, c_size_t]
        self.library.denoise.argtypes = [c_size_t, c_float, c_void_p, c_size_t]
        self.library.forward.restype = c_void_p
        self.library.backward.argtypes = [c_void_p, c_void_p, c_size_t]

    def extract(
        self, samples: np.ndarray, rate_hz: int, strides: int, settings: Settings
    ) -> np.ndarray:
        """What a fresh engine makes of `samples`, which must reach a hop beyond the last stride."""
        found = np.zeros(strides, STRIDE)
        raw = ctypes.byref(RawSettings(*settings))
        self.library.extract(rate_hz, raw, address(samples), len(samples), address(found), strides)
        return found

    def denoised(self, samples: np.ndarray, rate_hz: int, reduction_db: float) -> np.ndarray:
        samples = samples.astype(np.float32)
        self.library.denoise(rate_hz, reduction_db, address(samples), len(samples))
        return samples

    def run(
        self,
        weights: np.ndarray,
        memory: Memory,
        streams: Sequence[Inputs],
        gradient_of: Callable[[np.ndarray], np.ndarray | None],
    ) -> np.ndarray:
        """Moves `memory` on, and returns the gradient of the weights.

        `gradient_of` is given [stream, hop, both parts of the bands and then each point's SNR]. It
        returns the gradient of the loss there, or None for no gradient.
        """
        strides = len(streams[0].strides)
        assert len(streams) == len(memory.states) and len(streams) % 4 == 0
        assert all(2 * len(each.strides) == len(each.observed) == 2 * strides for each in streams)
        raw = (RawInputs * len(streams))()
        for index, (found, observed, settings) in enumerate(streams):
            arrays = map(address, (found, observed, memory.states[index]))
            raw[index] = RawInputs(*arrays, RawSettings(*settings))
        gradient = np.zeros_like(weights)
        cleaned = np.zeros((len(streams), 2 * strides, 2 * BANDS + POINTS), np.float32)
        batch = Batch(address(weights), address(gradient), len(weights), address(memory.network))
        batch.streams, batch.stream_count, batch.stride_count = raw, len(streams), strides
        batch.cleaned = address(cleaned)

        segment = self.library.forward(ctypes.byref(batch))
        d_cleaned = gradient_of(cleaned)
        if d_cleaned is None:
            self.library.backward(segment, None, 0)
        else:
            assert d_cleaned.shape == cleaned.shape
            self.library.backward(segment, address(d_cleaned), 2 * strides * len(streams))
        return gradient
