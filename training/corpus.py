"""Reads the sources of sources.toml into memory, with a part of each held out for validation."""

import hashlib
import subprocess
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile as sf
import soxr
from native import Native
from scipy import ndimage, signal

MANIFEST = Path(__file__).with_name("sources.toml")
FULL_RATE_HZ = 48000
SUFFIXES = {".flac", ".g722", ".ogg", ".opus", ".wav"}
HELD_OUT_SHARE = 0.05
FLOOR_CUT_DB = 24
# A floor nearer than this to the loud moments is more likely a held note.
LEAST_FLOOR_DEPTH_DB = 22
RUMBLE_TOP_HZ = 150
# A pause lies this far under the mean above the rumble. The margin spares the murmur of a "b".
PAUSE_DEPTH_DB, PAUSE_MARGIN_S = 20, 0.1


class Source(NamedTuple):
    share: float
    rate_hz: int
    clips: list[np.ndarray]


# By kind: speech, singing, calls, wails, noise, music, clicks and rooms.
Corpus = dict[str, list[Source]]


def decode(path: Path, rate_hz: int) -> np.ndarray:
    if path.suffix == ".g722":
        command = ["ffmpeg", "-v", "error", "-f", "g722", "-i", str(path), "-f", "f32le", "-"]
        samples, source_hz = np.frombuffer(subprocess.check_output(command), np.float32), 16000
    else:
        frames, source_hz = sf.read(path, dtype="float32", always_2d=True)
        samples = frames[:, 0]
    return soxr.resample(samples, source_hz, rate_hz)


def without_floor(voice: np.ndarray, rate_hz: int) -> np.ndarray:
    """Lowers a recording's own steady noise, which the network would else learn to keep."""
    frame = {"nperseg": rate_hz * 32 // 1000, "noverlap": rate_hz * 16 // 1000, "window": "cosine"}
    spectra = signal.stft(voice, **frame)[2]
    power = ndimage.uniform_filter(np.abs(spectra) ** 2, (3, 3)).clip(1e-20)
    loudness = np.log(power[:200]).mean(axis=0)
    # Clips are joined with silence, which says nothing of their floor.
    sounding = ndimage.minimum_filter1d(loudness, 7) > np.log(1e-14)
    if not sounding.any():
        return voice
    pauses = sounding & (loudness <= np.percentile(loudness[sounding], 6))
    floor = power[:, pauses].mean(axis=1, keepdims=True)
    if floor[3:].sum() * 10 ** (LEAST_FLOOR_DEPTH_DB / 10) > np.percentile(power.sum(axis=0), 90):
        return voice
    gain = np.maximum(1 - 2.2 * floor / power, 10 ** (-FLOOR_CUT_DB / 20))
    return signal.istft(spectra * gain, **frame)[1][: len(voice)]


def without_rumble(speech: np.ndarray, rate_hz: int) -> np.ndarray:
    """Takes the thumps and draughts out of a reader's pauses. They are too unsteady for a floor."""
    low = signal.sosfiltfilt(signal.butter(4, RUMBLE_TOP_HZ, fs=rate_hz, output="sos"), speech)
    margin = int(PAUSE_MARGIN_S * rate_hz)
    power = ndimage.uniform_filter1d((speech - low) ** 2, margin // 4)
    is_quiet = power < power.mean() * 10 ** (-PAUSE_DEPTH_DB / 10)
    pauses = ndimage.minimum_filter1d(is_quiet.astype(float), 2 * margin)
    return speech - low * ndimage.uniform_filter1d(pauses, margin // 2)


def read(path: Path, kind: str, rate_hz: int, engine: Native | None) -> list[np.ndarray]:
    if path.suffix == ".g722" and path.stat().st_size < 12000:  # a prompt of under 1.5 s
        return []
    sound = decode(path, rate_hz)
    if engine:
        sound = engine.denoised(sound, rate_hz, FLOOR_CUT_DB)
    pieces = np.array_split(sound, max(1, len(sound) // (10 * rate_hz)))
    pieces = [piece for piece in pieces if np.abs(piece).max() > 1e-3]
    if kind in ("speech", "singing", "calls"):
        pieces = [without_floor(piece, rate_hz) for piece in pieces]
    if kind == "speech":
        pieces = [without_rumble(piece, rate_hz) for piece in pieces]
    # Half precision halves the memory. The gain keeps soft tails out of its coarse range.
    return [(piece * (1000 / np.abs(piece).max())).astype(np.float16) for piece in pieces]


def files_of(entry: dict[str, Any], data: Path, work: Path) -> list[Path]:
    files = []
    for pattern in entry["paths"]:
        folder = work if pattern.startswith("debian/") else data / "train"
        found = sorted(path for path in folder.glob(pattern) if path.suffix in SUFFIXES)
        if not found:
            raise SystemExit(f"{folder / pattern} names no audio; see docs/neural.md#training")
        files += found
    return files


def clips_of(
    files: list[Path], kind: str, rate_hz: int, cache: Path, engine: Native | None
) -> list[np.ndarray]:
    # The clips depend on the code that cleans them, too.
    code = Path(__file__).read_bytes()
    key = repr(
        [code, kind, rate_hz, bool(engine), [(path.name, path.stat().st_size) for path in files]]
    )
    stored = cache / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.npz"
    if not stored.exists():
        clips = [clip for path in files for clip in read(path, kind, rate_hz, engine)]
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(stored.with_suffix(".part.npz"), *clips)
        stored.with_suffix(".part.npz").replace(stored)
    return list(np.load(stored).values())


def load(
    data: Path, work: Path, engine: Native, manifest: Path = MANIFEST
) -> tuple[Corpus, Corpus]:
    """The training and the validation corpus."""
    training: Corpus = {}
    held_out: Corpus = {}
    for kind, entries in tomllib.loads(manifest.read_text()).items():
        for entry in entries:
            rate_hz = 2 * entry.get("top_hz", FULL_RATE_HZ // 2)
            files, cleaner = files_of(entry, data, work), engine if entry.get("noisy") else None
            clips = clips_of(files, kind, rate_hz, work / "cache", cleaner)
            # The last clips are held out together, so that speakers and keyboards stay apart.
            kept = len(clips) - round(HELD_OUT_SHARE * len(clips))
            for corpus, part in [(training, clips[:kept]), (held_out, clips[kept:])]:
                if part:
                    corpus.setdefault(kind, []).append(Source(entry["share"], rate_hz, part))
    if held_out.keys() != training.keys():
        raise SystemExit(f"{manifest} has too little to hold any out: give minutes of each kind")
    return training, held_out
