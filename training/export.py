"""Writes weights for the engine, and the answers that its test holds it to."""

from pathlib import Path

import network
import numpy as np

WEIGHTS_FILE = Path("assets/network.bin")
ANSWERS_FILE = Path("tests/fixtures/network-outputs.bin")
ANSWER_STEPS = 16


def read_weights(path: Path) -> np.ndarray:
    weights = np.fromfile(path, "<f4")
    if len(weights) != network.ENDS[-1]:
        raise SystemExit(f"{path} holds {len(weights)} weights, not the {network.ENDS[-1]} needed")
    return weights


def export(weights: np.ndarray, features: np.ndarray, root: Path) -> None:
    """`features` are those of one stream, as [step, feature, point]."""
    features = features[:ANSWER_STEPS]
    answers = np.reshape(network.answers(weights, features), (ANSWER_STEPS, -1, network.POINTS))
    for name, values in [(WEIGHTS_FILE, weights), (ANSWERS_FILE, np.hstack([features, answers]))]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(values.astype("<f4").tobytes())
