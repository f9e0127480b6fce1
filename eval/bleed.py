"""Measure Bleed beside a gain-sharing automixer, and Link beside mono.

    bleed.py --kalmer target/release/kalmer

docs/bleed.md explains the conversations and the figures.
"""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile as sf
import soxr
from arguments import parser_with_program
from conversations import RATE, Conversation, conversation, sound
from data import recordings
from scipy.signal import lfilter
from score import quality, ratio_db
from speed import children_s, median, peer_load

ONLY_BLEED = "--together --reduction 0 --bleed 18"
SETTLED_S = 10
MOVE_S = 12

System = Callable[[np.ndarray], np.ndarray]


class Figures(NamedTuple):
    fall_db: float  # of the track, while only others talk
    own_db: float  # how closely it matches its own talker, while only they do
    overlap_db: float  # the fall of the error, while both do
    pesq: float

    def __str__(self) -> str:
        return "falls {:4.1f}  own voice {:4.1f}  overlaps {:4.1f}  PESQ {:.2f}".format(*self)


def through_files(files: list[np.ndarray], program: Path, flags: str) -> list[np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        inputs = [Path(folder, f"{index}.wav") for index in range(len(files))]
        for path, samples in zip(inputs, files, strict=True):
            sf.write(path, samples.T, RATE, "FLOAT")
        out = Path(folder, "out")
        command: list[str | Path] = [program, "denoise", *inputs, "--out-dir", out, *flags.split()]
        subprocess.run(command, check=True, capture_output=True)
        return [sf.read(out / path.name)[0].T for path in inputs]


def kalmer(program: Path, flags: str = "") -> System:
    return lambda tracks: np.array(through_files(list(tracks), program, f"{ONLY_BLEED} {flags}"))


def automixer(tracks: np.ndarray) -> np.ndarray:
    """Each track's gain is its share of the power over 20 ms, after Dugan, down to -18 dB."""
    kept = np.exp(-1 / (0.02 * RATE))
    powers = lfilter([1 - kept], [1, -kept], tracks**2) + 1e-20
    return np.asarray(tracks * np.maximum(powers / powers.sum(0), 10 ** (-18 / 20)))


def figures(talk: Conversation, outputs: np.ndarray, from_s: float = SETTLED_S) -> list[Figures]:
    """One for each microphone."""
    tracks, own, talks, outputs = (rows[:, int(from_s * RATE) :] for rows in (*talk, outputs))
    found = []
    for track, voice, speaks, output in zip(tracks, own, talks, outputs, strict=True):
        others = talks.sum(0) > speaks
        theirs, ours, both = others & ~speaks, speaks & ~others, speaks & others
        found.append(
            Figures(
                ratio_db(track[theirs], output[theirs]),
                ratio_db(voice[ours], (output - voice)[ours]),
                ratio_db((track - voice)[both], (output - voice)[both]),
                quality(voice, output, RATE),
            )
        )
    return found


def falls_after_move_db(talk: Conversation, outputs: np.ndarray, from_s: float) -> list[float]:
    """Over 2 s in which only the other talks, after `from_s` of their speech since moving."""
    falls_db = []
    for side in (0, 1):
        spoken = np.cumsum(talk.talks[1 - side] & (np.arange(outputs.shape[1]) > MOVE_S * RATE))
        is_theirs = talk.talks[1 - side] & ~talk.talks[side] & (spoken > from_s * RATE)
        theirs = np.flatnonzero(is_theirs)[: 2 * RATE]
        falls_db.append(ratio_db(talk.tracks[side, theirs], outputs[side, theirs]))
    return falls_db


def on_two_clocks(talk: Conversation, ppm: float) -> Conversation:
    def skewed(rows: np.ndarray) -> np.ndarray:
        return np.array([rows[0], soxr.resample(rows[1], 1e6, 1e6 + ppm)[: rows.shape[1]]])

    return Conversation(skewed(talk.tracks), skewed(talk.own), talk.talks)


def link_figures(program: Path, condition: str, every: int = 1) -> np.ndarray:
    """With the host on the left and only the guest's noise on the right: how far that falls under
    the host's words, and the host's PESQ. The first row is for stereo, and the second for mono."""
    rows = []
    for path in recordings(condition)[::every]:
        host = sound(path.parents[1] / "clean" / path.name)
        noise = sound(path) - host
        stereo, *mono = through_files([np.array([host, noise]), host, noise], program, "")
        words = lfilter([0.001], [1, -0.999], host**2) > 0.1 * np.mean(host**2)
        rows.append(
            [
                [ratio_db(noise[words], right[words]), quality(host, left, RATE)]
                for left, right in (stereo, mono)
            ]
        )
    return np.asarray(np.mean(rows, axis=0))


def added_cost(program: Path, tracks: np.ndarray) -> float:
    """What Bleed adds for each track, over the cost of WebRTC's suppressor on one."""

    def load(flags: str) -> float:
        start_s = children_s()
        through_files(list(tracks), program, flags)
        return float((children_s() - start_s) * RATE / tracks.size)

    track = tracks[0].astype(np.float32)
    return median(lambda: (load("--together --bleed 18") - load("")) / peer_load(track, "webrtc"))


def report(name: str, found: list[Figures]) -> None:
    print(f"{name:26}{Figures(*np.mean(found, 0))}   at worst {Figures(*np.min(found, 0))}")


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[100, 116], help="from, and up to")
    args = parser.parse_args()
    seeds, usual = range(*args.seeds), kalmer(args.kalmer)
    systems = {"Kalmer": usual, "Kalmer Live": kalmer(args.kalmer, "--low-latency")}
    found: dict[str, list[Figures]] = {}
    for talk in map(conversation, seeds):
        for name, system in (systems | {"automixer": automixer}).items():
            found.setdefault(name, []).extend(figures(talk, system(talk.tracks)))
    for name, rows in found.items():
        report(name, rows)

    for talkers in (3, 4):
        talks = (conversation(seed, talkers, 40) for seed in seeds[::7])
        report(f"{talkers} microphones", [x for t in talks for x in figures(t, usual(t.tracks))])

    falls_db = []
    for talk in (conversation(seed, 2, 32, MOVE_S) for seed in seeds[::3]):
        outputs = usual(talk.tracks)
        falls_db.append([falls_after_move_db(talk, outputs, from_s) for from_s in (0, 1, 3)])
    means_db, least_db = np.mean(falls_db, (0, 2)).round(1), np.min(falls_db, (0, 2)).round(1)
    print(f"0, 1 and 3 s after a move it falls {means_db}, at worst {least_db}")

    talk = on_two_clocks(conversation(seeds[0], 2, 180), 50)
    outputs = usual(talk.tracks)
    for end_s in (40, 180):
        part = Conversation(*(rows[:, : end_s * RATE] for rows in talk))
        for side, row in enumerate(figures(part, outputs[:, : end_s * RATE], end_s - 30)):
            print(f"50 ppm, {end_s - 30} to {end_s} s, track {side + 1}: {row}")

    for condition in ("podcast/steady", "podcast/busy"):
        stereo, mono = link_figures(args.kalmer, condition).round(2)
        print(
            f"{condition}: the guest's noise falls, and the host's PESQ: {stereo}, in mono {mono}"
        )
    cost = added_cost(args.kalmer, conversation(seeds[0]).tracks)
    print(f"for each track, Bleed adds {cost:.2f} times the cost of WebRTC")


if __name__ == "__main__":
    main()
