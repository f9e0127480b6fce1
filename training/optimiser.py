"""Muon (Jordan et al.) for the matrices and Adam for the rest, on a flat array of weights."""

from typing import NamedTuple

import numpy as np
from network import is_matrix, named

MOMENTUM, SQUARE_MOMENTUM = 0.95, 0.995
WEIGHT_DECAY = 0.02
# Gives an orthogonal step the size that Adam's usually has.
STEP_RMS = 0.2
# A gradient counts for no more than this many times the usual size.
MOST_OVER_USUAL = 2


class Moments(NamedTuple):
    mean: np.ndarray
    square: np.ndarray
    usual_size: float = np.inf
    steps: int = 0


def orthogonal(matrix: np.ndarray) -> np.ndarray:
    """Newton and Schulz's iteration, which brings all singular values near 1."""
    if len(matrix) > matrix.shape[1]:
        return orthogonal(matrix.T).T
    matrix = matrix / (float(np.linalg.norm(matrix)) + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (2.0315 * gram @ gram - 4.775 * gram) @ matrix
    return matrix


def descend(weights: np.ndarray, gradient: np.ndarray, last: Moments, rate: float) -> Moments:
    """Changes `weights` in place."""
    size = float(np.linalg.norm(gradient))
    allowed = min(size, MOST_OVER_USUAL * last.usual_size)
    gradient = gradient * (allowed / size)
    mean = MOMENTUM * last.mean + (1 - MOMENTUM) * gradient
    square = SQUARE_MOMENTUM * last.square + (1 - SQUARE_MOMENTUM) * gradient**2
    step = MOMENTUM * mean + (1 - MOMENTUM) * gradient
    squares, parts = named(square / (1 - SQUARE_MOMENTUM ** (last.steps + 1))), named(weights)
    for name, part in named(step).items():
        if is_matrix(name):
            part[:] = orthogonal(part) * (STEP_RMS * max(part.shape) ** 0.5)
        else:
            part /= np.sqrt(squares[name]) + 1e-10
        if not name.endswith("bias"):
            part += WEIGHT_DECAY * parts[name]
    weights -= rate * step
    usual_size = 0.98 * last.usual_size + 0.02 * allowed if last.steps else size
    return Moments(mean, square, usual_size, last.steps + 1)
