"""Distill-MOS (Stahl and Gamper): a model's guess at listeners' overall score, from 1 to 5."""

import functools
from typing import Any

import numpy as np
from data import ROOT
from peers import one_thread_session

MODEL = ROOT / "target/distill-mos.onnx"
RATE = 16000
WINDOW_SAMPLES, FRAME_SAMPLES = 122880, 320
COMPRESSION = 0.3


@functools.cache
def model() -> Any:
    if not MODEL.exists():
        raise SystemExit(f"{MODEL} is missing; export_distill_mos.py says how to make it")
    return one_thread_session(str(MODEL))


def spectrogram(window: np.ndarray) -> np.ndarray:
    """Compressed and complex, as [1, part, bin, frame]."""
    x = np.pad(window / (np.abs(window).max() + 1e-8), FRAME_SAMPLES // 4, "reflect")
    frames = np.lib.stride_tricks.sliding_window_view(x, FRAME_SAMPLES)[:: FRAME_SAMPLES // 2]
    spectra = np.fft.rfft(frames * np.hanning(FRAME_SAMPLES + 1)[:-1]).T
    spectra *= np.abs(spectra).clip(1e-12) ** (COMPRESSION - 1)
    return np.stack([spectra.real, spectra.imag])[None].astype(np.float32)


def distilled_opinion(audio: np.ndarray, rate: int) -> float:
    """The mean over windows at most a second apart. A short clip is filled up with silence."""
    import soxr

    x = soxr.resample(audio.astype(np.float32), rate, RATE)
    x = np.pad(x, (0, max(0, WINDOW_SAMPLES - len(x))))
    spare = len(x) - WINDOW_SAMPLES
    starts = np.linspace(0, spare, -(-spare // RATE) + 1).astype(int)
    windows = (spectrogram(x[start:][:WINDOW_SAMPLES]) for start in starts)
    return float(np.mean([model().run(None, {"spectra": each})[0] for each in windows]))
