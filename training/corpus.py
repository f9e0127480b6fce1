"""Reads folders of recordings into memory, with a part of each held out for validation."""

import hashlib
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile as sf
import soxr
from scipy import ndimage, signal

from engine import RATE_HZ

# Noise is kept wider than the network's range, so that it still fills the range when slowed.
NOISE_RATE_HZ = 2 * RATE_HZ
SUFFIXES = {".flac", ".g722", ".ogg", ".opus", ".wav"}
HELD_OUT_SHARE = 0.08
FLOOR_CUT_DB = 18


class Corpus(NamedTuple):
    """Each entry of `voices` and `noises` is drawn equally often, and then one of its clips."""

    voices: list[list[np.ndarray]]
    noises: list[list[np.ndarray]]
    clicks: list[np.ndarray]


def decode(path: Path, rate_hz: int) -> np.ndarray:
    if path.suffix == ".g722":
        command = ["ffmpeg", "-v", "error", "-f", "g722", "-i", str(path), "-f", "f32le", "-"]
        samples, source_hz = np.frombuffer(subprocess.check_output(command), np.float32), 16000
    else:
        frames, source_hz = sf.read(path, dtype="float32", always_2d=True)
        samples = frames.mean(axis=1)
    return soxr.resample(samples, source_hz, rate_hz)


def without_floor(speech: np.ndarray) -> np.ndarray:
    """Lowers a recording's own steady noise, which the network would else learn to keep."""
    spectra = signal.stft(speech, nperseg=512, noverlap=384)[2]
    power = ndimage.uniform_filter(np.abs(spectra) ** 2, (3, 5)).clip(1e-20)
    loudness = np.log(power).mean(axis=0)
    sounding = loudness > np.log(1e-17)
    if not sounding.any():
        return speech
    pauses = sounding & (loudness <= np.percentile(loudness[sounding], 6))
    floor = power[:, pauses].mean(axis=1, keepdims=True)
    gain = np.maximum(1 - 2 * floor / power, 10 ** (-FLOOR_CUT_DB / 20))
    return signal.istft(spectra * gain, nperseg=512, noverlap=384)[1][: len(speech)]


def read_voice(path: Path) -> list[np.ndarray]:
    speech = decode(path, RATE_HZ)
    if len(speech) < 1.5 * RATE_HZ:
        return []
    pieces = np.array_split(speech, max(1, len(speech) // (15 * RATE_HZ)))
    return [without_floor(piece) for piece in pieces if piece.any()]


def read_noise(path: Path) -> list[np.ndarray]:
    noise = decode(path, NOISE_RATE_HZ)
    pieces = np.array_split(noise, max(1, len(noise) // (10 * NOISE_RATE_HZ)))
    return [piece for piece in pieces if piece.any()]


def read_clicks(path: Path) -> list[np.ndarray]:
    return [decode(path, NOISE_RATE_HZ)]


READERS = {"voice": read_voice, "noise": read_noise, "clicks": read_clicks}


def clips_of(source: Path, kind: str, cache: Path) -> list[np.ndarray]:
    """The clips of a file, or of all the files under a folder."""
    files = sorted(path for path in [source, *source.rglob("*")] if path.suffix in SUFFIXES)
    if not files:
        raise SystemExit(f"{source} holds no audio: give a file or folder of {sorted(SUFFIXES)}")
    key = repr([kind, [(path.name, path.stat().st_size) for path in files]])
    stored = cache / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.npz"
    if not stored.exists():
        clips = [clip.astype(np.float32) for path in files for clip in READERS[kind](path)]
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(stored.with_suffix(".part.npz"), *clips)
        stored.with_suffix(".part.npz").replace(stored)
    return list(np.load(stored).values())


def load(
    voices: list[Path], noises: list[Path], clicks: list[Path], cache: Path
) -> tuple[Corpus, Corpus]:
    """The training and the validation corpus. A source that is named twice is drawn twice."""
    parts = (Corpus([], [], []), Corpus([], [], []))
    for kind, sources in [("voice", voices), ("noise", noises), ("clicks", clicks)]:
        clips = {source: clips_of(source, kind, cache) for source in sources}
        for source in sources:
            # The last clips are held out together, so that speakers and keyboards stay apart.
            kept = len(clips[source]) - round(HELD_OUT_SHARE * len(clips[source]))
            for corpus, part in zip(
                parts, (clips[source][:kept], clips[source][kept:]), strict=True
            ):
                if kind == "clicks":
                    corpus.clicks.extend(part)
                elif part:
                    (corpus.voices if kind == "voice" else corpus.noises).append(part)
    if not all(parts[1]):
        raise SystemExit("too little audio to hold any out: give minutes of each kind at least")
    return parts
