"""The network, written plainly. The engine and the trainer's inner loops are tested against it."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

# As in the engine's points.rs, features.rs and weights.rs.
POINTS, FEATURES = 96, 11
CHUNK_POINTS, MARGIN_POINTS = 8, 2
CHUNKS = POINTS // CHUNK_POINTS
WIDTH, HIDDEN, CONTEXT, SQUEEZED = 64, 128, 128, 16
# At each latency: an offset for each hop, weights for three features, and the direct share.
PARTS = 6
MEMORY = 2 * CHUNKS * WIDTH + CONTEXT

Shapes = dict[str, tuple[int, ...]]


def dense(name: str, inputs: int, outputs: int, bias_rows: int = CHUNKS) -> Shapes:
    return {name: (inputs, outputs), f"{name}_bias": (bias_rows, outputs)}


def gated(name: str, inputs: int, width: int, bias_rows: int = CHUNKS) -> Shapes:
    return dense(name, inputs, 3 * width, bias_rows) | {f"{name}_memory": (width, 3 * width)}


# In the order of the weights' file.
SHAPES: Shapes = {
    **dense("embed", (CHUNK_POINTS + 2 * MARGIN_POINTS) * (FEATURES - 1) + CHUNK_POINTS, WIDTH),
    "first_across": (CHUNKS, CHUNKS, WIDTH),
    **gated("first", WIDTH, WIDTH),
    "middle_across": (CHUNKS, CHUNKS, WIDTH),
    **dense("widen", WIDTH, HIDDEN),
    "narrow": (HIDDEN, WIDTH),
    **dense("squeeze", WIDTH, SQUEEZED),
    **gated("context", CHUNKS * SQUEEZED, CONTEXT, 1),
    "scatter": (CONTEXT, CHUNKS * SQUEEZED),
    "expand": (SQUEEZED, WIDTH),
    "last_across": (CHUNKS, CHUNKS, WIDTH),
    **gated("last", WIDTH, WIDTH),
    **dense("blend", WIDTH, WIDTH),
    **dense("result", WIDTH, 2 * PARTS * CHUNK_POINTS),
}
ENDS = np.cumsum([np.prod(shape) for shape in SHAPES.values()])


def named(weights: np.ndarray) -> dict[str, np.ndarray]:
    """Views of the parts of a flat array."""
    parts = zip(SHAPES.items(), [0, *ENDS], ENDS, strict=False)
    return {name: weights[start:end].reshape(shape) for (name, shape), start, end in parts}


def is_matrix(name: str) -> bool:
    return not name.endswith(("bias", "across"))


def fresh_weights(seed: int) -> np.ndarray:
    random, weights = np.random.default_rng(seed), np.zeros(ENDS[-1], np.float32)
    parts = named(weights)
    for name, part in parts.items():
        scale = 0.2 if name in ("result", "narrow", "expand") else 1
        if is_matrix(name):
            part[:] = random.normal(0, scale * len(part) ** -0.5, part.shape)
        elif name.endswith("across"):
            distance = np.abs(np.subtract.outer(range(CHUNKS), range(CHUNKS)))[..., None]
            part[:] = random.normal(0, 0.25, part.shape) / (1 + distance)
    # Memories start with a range of lengths, and the result near the measured SNR.
    parts["context_bias"][:, :CONTEXT] = np.linspace(-4.5, 1, CONTEXT)
    parts["first_bias"][:, :WIDTH] = parts["last_bias"][:, :WIDTH] = np.linspace(-3.5, 2, WIDTH)
    starts = np.array([0, 0, 0.6, 0.1, 0.2, 0.7])
    parts["result_bias"].reshape(CHUNKS, 2, PARTS, CHUNK_POINTS)[:] = starts[:, None]
    return weights


def tanh(x: Array) -> Array:
    """From Lambert's continued fraction, as in the engine."""
    x = x.clip(-4.97, 4.97)
    above, below = jnp.array([1, 378, 17325, 135135]), jnp.array([28, 3150, 62370, 135135])
    return x * jnp.polyval(above, x * x) / jnp.polyval(below, x * x)


def outputs(weights: np.ndarray, features: np.ndarray) -> Array:
    """From one stream's [stride, feature, point] to [stride, latency, part, point]."""
    of = named(weights)

    def layer(name: str, x: Array) -> Array:
        return x @ of[name] + of[f"{name}_bias"]

    def across(name: str, x: Array) -> Array:
        return x + jnp.einsum("oiw,tiw->tow", of[name], x)

    def recurrent(name: str, x: Array) -> Array:
        def step(state: Array, given: Array) -> tuple[Array, Array]:
            gates, memory = jnp.split(given, 3, -1), jnp.split(state @ of[f"{name}_memory"], 3, -1)
            rate, usage = (0.5 + 0.5 * tanh(0.5 * (gates[at] + memory[at])) for at in (0, 1))
            state += rate * (tanh(gates[2] + usage * memory[2]) - state)
            return state, state

        return jax.lax.scan(
            step, jnp.zeros((x.shape[1], len(of[f"{name}_memory"]))), layer(name, x)
        )[1]

    strides, relu = len(features), jax.nn.relu
    padded = jnp.pad(features[:, :-1], [(0, 0), (0, 0), (MARGIN_POINTS, MARGIN_POINTS)])
    span = CHUNK_POINTS + 2 * MARGIN_POINTS
    seen = jnp.stack([padded[..., at : at + span] for at in range(0, POINTS, CHUNK_POINTS)], 1)
    # Sensitivity, the last feature, needs no margins.
    parts = [x.reshape(strides, CHUNKS, -1) for x in (seen, features[:, -1])]
    local = relu(layer("embed", jnp.concatenate(parts, axis=-1)))
    local += recurrent("first", across("first_across", local))
    local += relu(layer("widen", across("middle_across", local))) @ of["narrow"]
    context = recurrent("context", relu(layer("squeeze", local)).reshape(strides, 1, -1))
    local += (context @ of["scatter"]).reshape(strides, CHUNKS, -1) @ of["expand"]
    local += recurrent("last", across("last_across", local))
    results = layer("result", relu(layer("blend", local))).reshape(strides, CHUNKS, 2, PARTS, -1)
    return jnp.moveaxis(results, 1, 3).reshape(strides, 2, PARTS, POINTS)
