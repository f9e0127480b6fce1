"""Writes weights for the engine, and the outputs that its test holds it to."""

import io
from pathlib import Path

import network
import numpy as np

WEIGHTS_FILE = Path("assets/network.bin")
OUTPUTS_FILE = Path("tests/fixtures/network-outputs.bin")
OUTPUT_STRIDES = 16
# As in the engine's product.rs.
NORM, PANEL = 32000, 16


def in_file_order(weights: np.ndarray) -> list[tuple[bool, np.ndarray]]:
    """Views of the parts, each with whether it is a matrix. Each latency has its own last layer."""
    parts = network.named(weights)
    last = zip(*(np.hsplit(parts.pop(name), 2) for name in ("result", "result_bias")), strict=True)
    found = [(network.is_matrix(name), part) for name, part in parts.items()]
    return found + [each for matrix, bias in last for each in [(True, matrix), (False, bias)]]


def panel_shape(matrix: np.ndarray) -> tuple[int, int, int, int]:
    """Pairs of inputs, the two of a pair, panels, and the columns of a panel."""
    return len(matrix) // 2, 2, matrix.shape[1] // PANEL, PANEL


def packed(weights: np.ndarray) -> bytes:
    """A matrix becomes 16-bit integers and a scale for each column. The rest stays as it is."""
    file = io.BytesIO()
    for is_matrix, part in in_file_order(weights):
        if is_matrix:
            scales, shape = np.linalg.norm(part, axis=0) / NORM + 1e-20, panel_shape(part)
            whole = np.rint(part / scales).reshape(shape)
            file.write(whole.transpose(2, 0, 3, 1).astype("<i2").tobytes())
            part = scales
        file.write(part.astype("<f4").tobytes())
    return file.getvalue()


def unpacked(contents: bytes) -> np.ndarray:
    weights, file = np.zeros(network.ENDS[-1], np.float32), io.BytesIO(contents)
    if len(contents) != (needed := len(packed(weights))):
        raise ValueError(f"it holds {len(contents)} bytes, not the {needed} of this network")
    for is_matrix, part in in_file_order(weights):
        if is_matrix:
            pairs, _, panels, _ = shape = panel_shape(part)
            whole = np.frombuffer(file.read(2 * int(np.prod(shape))), "<i2")
            whole = whole.reshape(panels, pairs, PANEL, 2).transpose(1, 3, 0, 2)
            scales = np.frombuffer(file.read(4 * part.shape[1]), "<f4")
            part[:] = whole.reshape(part.shape) * scales
        else:
            part[:] = np.frombuffer(file.read(4 * part.size), "<f4").reshape(part.shape)
    return weights


def read_weights(path: Path) -> np.ndarray:
    try:
        return unpacked(path.read_bytes())
    except ValueError as error:
        raise SystemExit(f"cannot start from {path}: {error}") from None


def export(weights: np.ndarray, features: np.ndarray, root: Path) -> None:
    """`features` are those of one stream, as [stride, feature, point]."""
    contents, features = packed(weights), features[:OUTPUT_STRIDES]
    outputs = network.outputs(unpacked(contents), features)
    rows = np.hstack([features, np.reshape(outputs, (OUTPUT_STRIDES, -1, network.POINTS))])
    for name, data in [(WEIGHTS_FILE, contents), (OUTPUTS_FILE, rows.astype("<f4").tobytes())]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
