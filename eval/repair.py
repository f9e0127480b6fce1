"""Measure Declip, Clicks and Pops on damaged voices, and what they do to whole ones.

    repair.py --kalmer target/release/kalmer --ffmpeg
    repair.py --kalmer target/release/kalmer --flags=--low-latency

The voices are those of `podcast` and `home` at -23 dBFS, with Reduction 0. Gain is the fall in the
error against the undamaged voice, as a mean over the clips.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile as sf
import soxr
from arguments import parser_with_program
from data import conditions, recordings
from kept_voice import RATE, at_level, read
from numpy.random import Generator
from scipy.signal import butter, sosfilt
from score import cleaned, quality, ratio_db

VOICE_DB = -23
DECLIP, CLICKS, POPS = "--declip on", "--clicks on", "--pops 18"


def clipped(x: np.ndarray, _: Generator, depth_db: float, sides: int = 2) -> np.ndarray:
    ceiling = np.abs(x).max() * 10 ** (-depth_db / 20)
    return np.clip(x, -ceiling if sides == 2 else None, ceiling)


def ffmpeg(x: np.ndarray, *arguments: str | Path) -> bytes:
    command = ["ffmpeg", "-v", "error", "-f", "f64le", "-ar", str(RATE), "-i", "-", *arguments]
    return subprocess.run(command, input=x.tobytes(), stdout=subprocess.PIPE, check=True).stdout


def clipped_and_coded(x: np.ndarray, random: Generator) -> np.ndarray:
    # Only in a file can FFmpeg state the codec's delay.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "coded.mp3")
        ffmpeg(clipped(x, random, 9), "-b:a", "128k", path)
        return sf.read(path)[0][: len(x)]


def with_faults(
    x: np.ndarray, random: Generator, per_s: int, fault: Callable[..., np.ndarray]
) -> np.ndarray:
    """`fault` is given the voice from a random place on, and returns what to add to it."""
    y = x.copy()
    for start in random.integers(RATE // 10, len(x) - RATE // 10, per_s * len(x) // RATE):
        added = fault(y[start:], random)
        y[start : start + len(added)] += added
    return y


def digital_click(_: np.ndarray, random: Generator) -> np.ndarray:
    length = random.integers(1, 12)
    signs = random.choice([-1, 1], length if random.random() < 0.5 else 1)
    return np.full(length, random.uniform(0.05, 0.3)) * signs


def mouth_click(_: np.ndarray, random: Generator) -> np.ndarray:
    t = np.arange(RATE // 250) / RATE
    ring = np.sin(2 * np.pi * random.uniform(1500, 9000) * t)
    ring *= np.exp(-t / random.uniform(1e-4, 5e-4))
    return ring / np.abs(ring).max() * 10 ** (random.uniform(-36, -22) / 20)


def dropout(x: np.ndarray, random: Generator) -> np.ndarray:
    return -x[: random.integers(48, 129)]


def word_starts(x: np.ndarray) -> list[int]:
    """Where the level passes -30 dBFS after 50 ms under -38, at least 0.4 s apart."""
    hop, starts = RATE // 100, [-RATE]
    levels_db = 10 * np.log10(np.mean(x[: len(x) // hop * hop].reshape(-1, hop) ** 2, 1) + 1e-12)
    for at in range(10, len(levels_db) - 30):
        rises = levels_db[at] > -30 and levels_db[at - 6 : at - 1].mean() < -38
        if rises and at * hop - starts[-1] > 0.4 * RATE:
            starts.append(at * hop)
    return starts[1:]


def with_pops(x: np.ndarray, random: Generator) -> np.ndarray:
    y, t = x.copy(), np.arange(RATE // 4) / RATE
    for word in word_starts(x):
        lowpass = butter(4, random.uniform(60, 140), fs=RATE, output="sos")
        gust = sosfilt(lowpass, random.standard_normal(2 * len(t)))[len(t) :]
        gust *= np.exp(-t / random.uniform(0.015, 0.04)) * (1 - np.exp(-t / 0.004))
        start = word - int(random.uniform(0, 0.05) * RATE)
        y[start : start + len(t)] += gust / np.abs(gust).max() * random.uniform(0.2, 0.5)
    return y


class Damage(NamedTuple):
    apply: Callable[[np.ndarray, Generator], np.ndarray]
    flags: str
    ffmpeg_filter: str


DAMAGES = {
    "clipped 6 dB": Damage(partial(clipped, depth_db=6), DECLIP, "adeclip"),
    "clipped 12 dB": Damage(partial(clipped, depth_db=12), DECLIP, "adeclip"),
    "one side": Damage(partial(clipped, depth_db=9, sides=1), DECLIP, "adeclip"),
    "MP3": Damage(clipped_and_coded, DECLIP, "adeclip"),
    "digital clicks": Damage(
        partial(with_faults, per_s=3, fault=digital_click), CLICKS, "adeclick"
    ),
    "mouth clicks": Damage(partial(with_faults, per_s=4, fault=mouth_click), CLICKS, "adeclick"),
    "dropouts": Damage(partial(with_faults, per_s=2, fault=dropout), CLICKS, "adeclick"),
    "pops": Damage(with_pops, POPS, "highpass=80"),
}


class Result(NamedTuple):
    pesq: float
    gain_db: float

    def __str__(self) -> str:
        return f"{self.pesq:.2f}, {self.gain_db:5.1f} dB"


Pairs = list[tuple[np.ndarray, np.ndarray]]


def voices(every: int = 1) -> list[np.ndarray]:
    files = recordings("podcast/clean") + recordings("home/clean")
    return [at_level(read(path), VOICE_DB) for path in files[::every]]


def damaged(whole: list[np.ndarray], damage: Damage) -> Pairs:
    pairs = [(x, damage.apply(x, np.random.default_rng(seed))) for seed, x in enumerate(whole)]
    return [(x, y) for x, y in pairs if not np.array_equal(x, y)]


def repaired(clips: Iterable[np.ndarray], program: Path, flags: str) -> list[np.ndarray]:
    # At Reduction 0 the mode is not heard, and this one costs least.
    flags = f"--reduction 0 --noise adaptive {flags}"
    return list(cleaned(((x, RATE) for x in clips), program, flags))


def through_filter(x: np.ndarray, name: str) -> np.ndarray:
    """At full scale, which is where `adeclip` looks for the ceiling."""
    peak = np.abs(x).max()
    return np.frombuffer(ffmpeg(x / peak, "-af", name, "-f", "f64le", "-"))[: len(x)] * peak


def result(pairs: Pairs, outputs: Iterable[np.ndarray]) -> Result:
    rows = [
        (quality(x, z, RATE), ratio_db(y - x, z - x))
        for (x, y), z in zip(pairs, outputs, strict=True)
    ]
    return Result(*np.mean(rows, axis=0))


def changes_db(clips: list[np.ndarray], program: Path, flags: str) -> list[float]:
    outputs = repaired(clips, program, f"{DECLIP} {CLICKS} {flags}")
    return [ratio_db(y - x, x) for x, y in zip(clips, outputs, strict=True)]


def expressive() -> dict[str, list[np.ndarray]]:
    kinds = conditions("expressive")
    return {kind.name: [at_level(read(p), VOICE_DB) for p in recordings(kind)] for kind in kinds}


def bass_losses_db(whole: list[np.ndarray], program: Path, flags: str) -> list[float]:
    """From 80 to 300 Hz, of each voice slowed by a fourth, which makes a man's a deep bass."""
    clips = [soxr.resample(x, 3, 4) for x in whole]

    def bass(x: np.ndarray) -> np.ndarray:
        return np.abs(np.fft.rfft(x)[80 * len(x) // RATE : 300 * len(x) // RATE])

    outputs = repaired(clips, program, f"--pops 24 {flags}")
    return [ratio_db(bass(x), bass(y)) for x, y in zip(clips, outputs, strict=True)]


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--flags", default="")
    parser.add_argument("--every", type=int, default=1, help="take every Nth voice only")
    parser.add_argument("--ffmpeg", action="store_true", help="add the input, and FFmpeg's filters")
    args = parser.parse_args()
    whole = voices(args.every)
    for name, damage in DAMAGES.items():
        pairs = damaged(whole, damage)
        inputs = [y for _, y in pairs]
        systems = {"Kalmer": repaired(inputs, args.kalmer, f"{damage.flags} {args.flags}")}
        if args.ffmpeg:
            systems["damaged"] = inputs
            systems["FFmpeg"] = [through_filter(y, damage.ffmpeg_filter) for y in inputs]
        results = (f"{system} {result(pairs, outputs)}" for system, outputs in systems.items())
        print(f"{name:16}", *results, sep="   ", flush=True)
    for name, clips in {"speech": whole, **expressive()}.items():
        changes = np.array(changes_db(clips, args.kalmer, args.flags))
        mean = 10 * np.log10(np.mean(10 ** (changes / 10)))
        print(f"{name:16} changes by {mean:.0f} dB, and the worst clip by {changes.max():.0f}")
    print(
        f"a deep voice loses {max(bass_losses_db(whole, args.kalmer, args.flags)):.2f} dB at most"
    )


if __name__ == "__main__":
    main()
