"""The network, as src/engine/speech/neural/network.rs runs it. Arrays are [step, stream, ...]."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from engine import FEATURES, NEPERS_PER_UNIT, POINTS, POSTERIOR_FEATURE, PRIOR_FEATURE

CHUNK_POINTS = 8
CHUNKS = POINTS // CHUNK_POINTS
WIDTH = 32
CONTEXT = 96
RESULTS = 4

# In the order of the weights' file. A bias of several rows has one for each chunk.
SHAPES = {
    "embed": (2 * CHUNK_POINTS * FEATURES, WIDTH),
    "embed_bias": (CHUNKS, WIDTH),
    "gather": (CHUNKS * WIDTH, CONTEXT),
    "gather_bias": (CONTEXT,),
    "spread": (CONTEXT, WIDTH),
    "context_input": (CONTEXT, 3 * CONTEXT),
    "context_bias": (3 * CONTEXT,),
    "context_memory": (CONTEXT, 3 * CONTEXT),
    "scatter": (CONTEXT, CHUNKS * WIDTH),
    "chunk_input": (WIDTH, 3 * WIDTH),
    "chunk_bias": (CHUNKS, 3 * WIDTH),
    "chunk_memory": (WIDTH, 3 * WIDTH),
    "blend": (WIDTH, WIDTH),
    "blend_bias": (CHUNKS, WIDTH),
    "result": (WIDTH, RESULTS * CHUNK_POINTS),
    "result_bias": (CHUNKS, RESULTS * CHUNK_POINTS),
}
Weights = dict[str, Array]


class Memory(NamedTuple):
    context: Array  # [stream, CONTEXT]
    chunks: Array  # [stream * CHUNKS, WIDTH]


def fresh_memory(streams: int) -> Memory:
    return Memory(jnp.zeros((streams, CONTEXT)), jnp.zeros((streams * CHUNKS, WIDTH)))


def fresh_weights(seed: int) -> Weights:
    random = np.random.default_rng(seed)
    weights = {
        name: np.zeros(shape) if "bias" in name else random.normal(0, shape[0] ** -0.5, shape)
        for name, shape in SHAPES.items()
    }
    for name in ["result", "scatter", "spread"]:
        weights[name] *= 0.1
    # Memories start with a range of lengths, and the result as half of the adaptive prior.
    weights["context_bias"][:CONTEXT] = np.linspace(-4, 1, CONTEXT)
    weights["chunk_bias"][:, :WIDTH] = np.linspace(-3, 2, WIDTH)
    weights["result_bias"][:, 2 * CHUNK_POINTS : 3 * CHUNK_POINTS] = 0.5
    return {name: jnp.asarray(values, jnp.float32) for name, values in weights.items()}


def gates(given: Array, recalled: Array) -> tuple[Array, Array, Array]:
    """Of a gated recurrent unit: how far it moves, how much it uses its state, and its aim."""
    width = given.shape[-1] // 3
    both = 0.5 + 0.5 * jnp.tanh(0.5 * (given[..., : 2 * width] + recalled[..., : 2 * width]))
    rate, use = both[..., :width], both[..., width:]
    return rate, use, jnp.tanh(given[..., 2 * width :] + use * recalled[..., 2 * width :])


@jax.custom_vjp
def recur(state: Array, given: Array, weights: Array) -> Array:
    """The states of a gated recurrent unit. Its gradient is written out, which is much quicker."""
    return recur_forward(state, given, weights)[0]


def recur_forward(first: Array, given: Array, weights: Array) -> tuple[Array, tuple[Array, ...]]:
    def step(state: Array, given: Array) -> tuple[Array, tuple[Array, ...]]:
        recalled = state @ weights
        rate, use, aim = gates(given, recalled)
        new = state + rate * (aim - state)
        return new, (new, state, rate, use, aim, recalled[:, 2 * state.shape[1] :])

    states, *kept = jax.lax.scan(step, first, given)[1]
    return states, (weights, *kept)


def recur_backward(kept: tuple[Array, ...], slopes: Array) -> tuple[Array, Array, Array]:
    weights, *each = kept
    back = weights.T

    def step(later: Array, now: tuple[Array, ...]) -> tuple[Array, tuple[Array, ...]]:
        slope, state, rate, use, aim, recalled = now
        slope += later
        of_aim = slope * rate * (1 - aim**2)
        of_rate = slope * (aim - state) * rate * (1 - rate)
        of_use = of_aim * recalled * use * (1 - use)
        of_recalled = jnp.concatenate([of_rate, of_use, of_aim * use], axis=1)
        of_given = jnp.concatenate([of_rate, of_use, of_aim], axis=1)
        return slope * (1 - rate) + of_recalled @ back, (of_given, of_recalled)

    nows: tuple[Array, ...] = (slopes, *each)
    of_first, found = jax.lax.scan(step, 0 * slopes[0], nows, reverse=True)
    of_given, of_recalled = found
    return of_first, of_given, jnp.einsum("tsi,tso->io", each[0], of_recalled)


recur.defvjp(recur_forward, recur_backward)


def log_snr(weights: Weights, memory: Memory, features: Array) -> tuple[Array, Memory]:
    """The prior SNR in nepers, as [step, hop of the step, stream, point]."""
    steps, streams = features.shape[:2]
    by_chunk = (steps, streams, CHUNKS, -1)

    # Each chunk sees its own points and half of each neighbour's.
    padded = jnp.pad(features, [(0, 0), (0, 0), (CHUNK_POINTS // 2,) * 2, (0, 0)])
    halves = padded.reshape(steps, streams, CHUNKS + 1, -1)
    seen = jnp.concatenate([halves[:, :, :-1], halves[:, :, 1:]], axis=-1)
    local = jax.nn.relu(seen @ weights["embed"] + weights["embed_bias"])

    whole = local.reshape(steps, streams, -1) @ weights["gather"] + weights["gather_bias"]
    whole = jax.nn.relu(whole)
    given = whole @ weights["context_input"] + weights["context_bias"]
    context = recur(memory.context, given, weights["context_memory"])
    # The engine works out the context in the hop between two steps, so it comes one step late.
    earlier = jnp.concatenate([memory.context[None], context[:-1]])
    local += (earlier @ weights["scatter"]).reshape(by_chunk)
    local += (whole @ weights["spread"])[:, :, None]

    given = local @ weights["chunk_input"] + weights["chunk_bias"]
    given = given.reshape(steps, streams * CHUNKS, -1)
    chunks = recur(memory.chunks, given, weights["chunk_memory"])
    blended = (local + chunks.reshape(by_chunk)) @ weights["blend"] + weights["blend_bias"]
    results = jax.nn.relu(blended) @ weights["result"] + weights["result_bias"]

    first, second, prior_weight, posterior_weight = (
        part.reshape(steps, streams, POINTS) for part in jnp.split(results, RESULTS, axis=-1)
    )
    shared = prior_weight * features[..., PRIOR_FEATURE]
    shared += posterior_weight * features[..., POSTERIOR_FEATURE]
    nepers = NEPERS_PER_UNIT * jnp.stack([first + shared, second + shared], axis=1)
    return nepers, Memory(context[-1], chunks[-1])
