"""Writes weights for the engine, and the outputs that its test holds it to."""

from pathlib import Path

import network
import numpy as np

WEIGHTS_FILE = Path("assets/network.bin")
OUTPUTS_FILE = Path("tests/fixtures/network-outputs.bin")
OUTPUT_STRIDES = 16


def read_weights(path: Path) -> np.ndarray:
    weights = np.fromfile(path, "<f4")
    if len(weights) != network.ENDS[-1]:
        raise SystemExit(f"{path} holds {len(weights)} weights, not the {network.ENDS[-1]} needed")
    return weights


def export(weights: np.ndarray, features: np.ndarray, root: Path) -> None:
    """`features` are those of one stream, as [stride, feature, point]."""
    features = features[:OUTPUT_STRIDES]
    outputs = np.reshape(network.outputs(weights, features), (OUTPUT_STRIDES, -1, network.POINTS))
    for name, values in [(WEIGHTS_FILE, weights), (OUTPUTS_FILE, np.hstack([features, outputs]))]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(values.astype("<f4").tobytes())
