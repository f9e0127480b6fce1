"""Writes weights for the engine, and the answers that its test holds it to."""

from pathlib import Path

import jax.numpy as jnp
import network
import numpy as np

WEIGHTS_FILE = Path("assets/network.bin")
ANSWERS_FILE = Path("tests/fixtures/network-answers.bin")
ANSWER_STEPS = 48


def weights_bytes(weights: network.Weights) -> bytes:
    return b"".join(np.asarray(weights[name], "<f4").tobytes() for name in network.SHAPES)


def answers_bytes(weights: network.Weights, features: np.ndarray) -> bytes:
    """For each step, a row of points for every feature and then one for each hop's answer."""
    features = features[:ANSWER_STEPS]
    answers = network.log_snr(weights, network.fresh_memory(1), jnp.asarray(features[:, None]))[0]
    return np.concatenate([features.swapaxes(1, 2), answers[:, :, 0]], 1).astype("<f4").tobytes()


def export(weights: network.Weights, features: np.ndarray, root: Path) -> None:
    """`features` are those of one stream, as [step, point, feature]."""
    for name, content in [
        (WEIGHTS_FILE, weights_bytes(weights)),
        (ANSWERS_FILE, answers_bytes(weights, features)),
    ]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
