"""The Rust engine's grid, and its features by way of the program in features/."""

import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).parents[1]
RATE_HZ = 16000
HOP_SAMPLES = 64
STEP_SAMPLES = 2 * HOP_SAMPLES
# As in src/engine/speech/neural/points.rs and features.rs.
POINT_BINS = np.repeat([1, 2, 4, 12], [48, 24, 16, 8])
POINTS = len(POINT_BINS)
FEATURES = 6
POSTERIOR_FEATURE, PRIOR_FEATURE = 1, 2
NEPERS_PER_UNIT = 3.0


class Heard(NamedTuple):
    features: np.ndarray  # [step, point, feature]
    split_hz: np.ndarray  # [step]


def build_program(release: bool = True) -> Path:
    command = ["cargo", "build", "--package", "kalmer-features", *["--release"] * release]
    subprocess.run(command, cwd=ROOT, check=True)
    return ROOT / "target" / ("release" if release else "debug") / "kalmer-features"


def hear(program: Path, samples: np.ndarray, rate_hz: int = RATE_HZ) -> Heard:
    """What a fresh engine makes of `samples`, a whole number of steps."""
    command = [str(program), str(rate_hz)]
    output = subprocess.check_output(command, input=samples.astype("<f4").tobytes())
    rows = np.frombuffer(output, "<f4").reshape(-1, POINTS * FEATURES + 1)
    return Heard(rows[:, :-1].reshape(-1, FEATURES, POINTS).swapaxes(1, 2), rows[:, -1])
