"""Print the tables of docs/papers.md.

    papers.py --kalmer target/release/kalmer

Run it in the repository, with the recordings in $KALMER_DATA. Three tables need more than a
method's output, so they come from tests, which this runs with cargo.
"""

import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile as sf
from arguments import parser_with_program
from data import DATA
from score import quality, ratio_db, through_kalmer, through_peer
from speed import kalmer_cost, minute_of

ROY = ["single-pass", "iterative", "wavelet"]
METHODS = [*ROY, "qmf", "augmented", "tracker", "adaptive-gain"]
AT_5_DB = ["noizeus/white-05dB", "noizeus/factory2-05dB"]
NOISY = ""  # in place of flags
SEGMENT_S, SEGMENT_RANGE_DB = 0.02, (-10, 35)

# Tables 11 and 1 of the paper on robustness-metric tuning, at 0, 5, 10 and 15 dB.
AUGMENTED_PESQ = {
    ("white", "Noisy"): (1.57, 1.83, 2.13, 2.47),
    ("white", "Robust gain off"): (1.69, 2.00, 2.32, 2.66),
    ("white", "Robust gain on"): (1.93, 2.30, 2.63, 2.93),
    ("factory2", "Noisy"): (1.98, 2.32, 2.63, 2.96),
    ("factory2", "Robust gain on"): (2.35, 2.70, 3.04, 3.38),
}
AUGMENTED_FLAGS = {
    "Noisy": NOISY,
    "Robust gain off": "--method augmented --robust-gain off",
    "Robust gain on": "--method augmented",
}
# Table IV of Wu and Chen, at 0 and 5 dB.
QMF_SNR_GAIN_DB = {1: (6.07, 4.47), 2: (6.77, 5.16), 4: (6.89, 5.26), 8: (6.67, 4.94)}
QMF_NOISE_MODELS = ["white", "state-augmentation", "measurement-difference"]
TEST_TABLES = {
    "passes": ["Method", "Set", "Mean passes", "Median", "95th percentile"],
    "rising": ["Estimator", "Before (dB)", "During (dB)", "After (dB)", "Late by (s)"],
    "riccati": ["LPCs", "σv²", "Riccati gain", "Error at 10³ samples", "10⁴", "10⁶"],
}


class Pair(NamedTuple):
    clean: np.ndarray
    output: np.ndarray
    rate: int


class Bench(NamedTuple):
    program: Path

    @cache  # noqa: B019 (there is one bench, and it lives as long as the script)
    def pairs(self, condition: str, flags: str) -> list[Pair]:
        files = sorted((DATA / condition).glob("*.flac"))
        files = files[:: max(1, len(files) // 30)]
        cleans = (sf.read(path.parent.parent / "clean" / path.name) for path in files)
        outputs = (
            through_kalmer(files, self.program, flags) if flags else through_peer(files, "noisy")
        )
        return [
            Pair(x, y.astype(float), rate) for (x, rate), y in zip(cleans, outputs, strict=True)
        ]

    @cache  # noqa: B019
    def pesq(self, condition: str, flags: str) -> float:
        return float(np.mean([quality(*pair) for pair in self.pairs(condition, flags)]))

    def snr_db(self, condition: str, flags: str) -> float:
        return float(np.mean([ratio_db(x, y - x) for x, y, _ in self.pairs(condition, flags)]))

    def snr_gain_db(self, condition: str, flags: str) -> float:
        return self.snr_db(condition, flags) - self.snr_db(condition, NOISY)

    def segmental_snr_db(self, condition: str, flags: str) -> float:
        return float(np.mean([segmental_snr_db(*pair) for pair in self.pairs(condition, flags)]))


def segmental_snr_db(clean: np.ndarray, output: np.ndarray, rate: int) -> float:
    size = round(SEGMENT_S * rate)
    spans = (slice(start, start + size) for start in range(0, len(clean) - size + 1, size))
    ratios = [ratio_db(clean[span], output[span] - clean[span]) for span in spans]
    return float(np.clip(ratios, *SEGMENT_RANGE_DB).mean())


def table(header: list[str], rows: Iterable[list[str]]) -> None:
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(row) + " |", flush=True)


def with_noisy(methods: list[str]) -> list[tuple[str, str]]:
    return [("Noisy", NOISY), *((f"`{name}`", f"--method {name}") for name in methods)]


def overview(bench: Bench) -> None:
    minute = minute_of(DATA / "podcast" / "steady")

    def row(label: str, flags: str) -> list[str]:
        scores = (f"{bench.pesq(c, flags):.3f} / {bench.snr_db(c, flags):.2f}" for c in AT_5_DB)
        load = f"{kalmer_cost(minute, bench.program, flags).load:.1%}" if flags else ""
        return [label, *scores, load]

    header = ["", "White", "Factory", "Share of a core"]
    table(header, (row(*system) for system in with_noisy(METHODS)))


def roy(bench: Bench) -> None:
    conditions = [*AT_5_DB, "voicebank/noisy"]

    def cell(condition: str, flags: str) -> str:
        return (
            f"{bench.pesq(condition, flags):.3f} / {bench.segmental_snr_db(condition, flags):.2f}"
        )

    rows = ([label, *(cell(c, flags) for c in conditions)] for label, flags in with_noisy(ROY))
    table(["", "White, 5 dB", "Factory, 5 dB", "VoiceBank, 16 kHz"], rows)


def qmf(bench: Bench) -> None:
    def row(bands: int) -> list[str]:
        flags = f"--method qmf --bands {bands}"
        white = (
            f"{bench.snr_gain_db(f'noizeus/white-{snr:02}dB', flags):.2f} ({printed:.2f})"
            for snr, printed in zip((0, 5), QMF_SNR_GAIN_DB[bands], strict=True)
        )
        factory = (
            f"{bench.snr_gain_db(AT_5_DB[1], f'{flags} --noise-model {model}'):.2f}"
            for model in QMF_NOISE_MODELS
        )
        return [str(bands), *white, " / ".join(factory)]

    table(["Bands", "White, 0 dB", "White, 5 dB", "Factory, 5 dB"], map(row, QMF_SNR_GAIN_DB))


def augmented(bench: Bench) -> None:
    def row(noise: str, system: str) -> list[str]:
        cells = (
            f"{bench.pesq(f'noizeus/{noise}-{snr:02}dB', AUGMENTED_FLAGS[system]):.2f} ({pesq:.2f})"
            for snr, pesq in zip((0, 5, 10, 15), AUGMENTED_PESQ[noise, system], strict=True)
        )
        return [noise, system, *cells]

    table(["Noise", "", "0 dB", "5 dB", "10 dB", "15 dB"], (row(*key) for key in AUGMENTED_PESQ))


def from_tests() -> None:
    build = ["cargo", "test", "--release", "--no-default-features", "--lib", "--test", "papers"]
    run = ["--include-ignored", "--nocapture", "--test-threads=1", "converges", "rising_noise"]
    output = subprocess.run([*build, "--", *run], stdout=subprocess.PIPE, text=True, check=True)
    lines = output.stdout.splitlines()
    rows = [line.split("figure ")[1].split(" | ") for line in lines if "figure " in line]
    for name, header in TEST_TABLES.items():
        table(header, (row[1:] for row in rows if row[0] == name))


def main() -> None:
    parser = parser_with_program(__doc__)
    bench = Bench(parser.parse_args().kalmer)
    for section in (overview, roy, qmf, augmented):
        section(bench)
    from_tests()


if __name__ == "__main__":
    main()
