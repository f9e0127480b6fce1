"""Train the network of `--noise neural`, and write its weights where the engine finds them.

Run it again to go on from the last checkpoint. docs/neural.md has the command of the shipped
weights. A folder is one source; sources are drawn equally often, so name one twice to favour it.
"""

import argparse
import functools
import pickle
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import corpus
import jax
import jax.numpy as jnp
import network
import numpy as np
import optax
import smoother
from export import export
from jax import Array
from lessons import SEGMENTS, STREAMS, Segment, lesson
from loss import losses
from network import Weights

import engine

# The engine's mix at its most Reduction. With less, the network learns to cut holes in the voice.
FLOOR = 10 ** (-40 / 20)
# Of the spectra, the disturbance and the envelopes.
LOSS_WEIGHTS = np.array([1.0, 0.35, 1.0], np.float32)
LEARNING_RATE = 5e-3
WEIGHT_DECAY = 0.05
# Mixing costs time too, so each lesson is taught this often, this many lessons apart.
REPEATS, REPEAT_GAP = 3, 12
VALIDATION_LESSONS = 4
CHECKPOINT_TURNS = 100

Memory = tuple[network.Memory, smoother.Memory]
Lessons = Callable[[int], list[Segment]]


class Checkpoint(NamedTuple):
    turn: int
    weights: Weights
    optimiser: Any
    memory: network.Memory
    best_loss: float
    best_weights: Weights


def cleaned(weights: Weights, memory: Memory, segment: Segment) -> tuple[Array, Memory]:
    log_snr, network_memory = network.log_snr(weights, memory[0], jnp.asarray(segment.features))
    noisy, split_hz = jnp.asarray(segment.noisy), jnp.asarray(segment.split_hz)
    speech, filter_memory = smoother.speech(memory[1], log_snr, split_hz, noisy)
    output = speech + FLOOR * (noisy[:, : speech.shape[1]] - speech)
    return output, (network_memory, filter_memory)


@jax.jit
def judged(
    weights: Weights, memory: Memory, segment: Segment
) -> tuple[Array, tuple[Memory, Array]]:
    output, memory = cleaned(weights, memory, segment)
    parts = jnp.array(losses(jnp.asarray(segment.clean), output))
    return parts @ LOSS_WEIGHTS, (memory, parts)


def validation_losses(weights: Weights, lessons: list[list[Segment]]) -> np.ndarray:
    found = []
    for segments in lessons:
        memory = (network.fresh_memory(STREAMS), smoother.fresh_memory(STREAMS))
        for segment in segments:
            memory, parts = judged(weights, memory, segment)[1]
            found.append(parts)
    return np.mean(found, axis=0)


def make_optimiser(updates: int) -> optax.GradientTransformation:
    rate = optax.join_schedules(
        [
            optax.linear_schedule(0, LEARNING_RATE, 60),
            optax.linear_schedule(LEARNING_RATE, LEARNING_RATE / 50, updates - 60),
        ],
        [60],
    )
    matrices = {
        name: None if "bias" in name else optax.contrib.MuonDimensionNumbers()
        for name in network.SHAPES
    }
    muon = optax.contrib.muon(
        rate,
        weight_decay=WEIGHT_DECAY,
        consistent_rms=0.2,
        muon_weight_dimension_numbers=matrices,
    )
    return optax.apply_if_finite(optax.chain(optax.clip_by_global_norm(1), muon), 20)


def teacher(optimiser: optax.GradientTransformation) -> Callable[..., Checkpoint]:
    @jax.jit
    def update(weights: Weights, state: Any, memory: Memory, segment: Segment) -> tuple[Any, ...]:
        gradient, (memory, _) = jax.grad(judged, has_aux=True)(weights, memory, segment)
        change, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, change), state, memory

    def teach(last: Checkpoint, segments: list[Segment]) -> Checkpoint:
        # Some streams start with another's memory, as after a cut or hours of running.
        start = last.memory if last.turn % 4 == 3 else network.fresh_memory(STREAMS)
        weights, state, memory = (
            last.weights,
            last.optimiser,
            (start, smoother.fresh_memory(STREAMS)),
        )
        for segment in segments:
            weights, state, memory = update(weights, state, memory, segment)
        return last._replace(turn=last.turn + 1, weights=weights, optimiser=state, memory=memory[0])

    return teach


def train(lessons: Lessons, validation: list[list[Segment]], args: argparse.Namespace) -> Weights:
    optimiser = make_optimiser(args.turns * SEGMENTS)
    teach, stored = teacher(optimiser), args.work / f"checkpoint-{args.seed}-{args.turns}.pickle"
    weights = network.fresh_weights(args.seed)
    last = Checkpoint(
        0, weights, optimiser.init(weights), network.fresh_memory(STREAMS), np.inf, {}
    )
    if stored.exists():
        last = Checkpoint(*pickle.loads(stored.read_bytes()))
    start_s = time.process_time()
    while last.turn < args.turns:
        fresh, repeat = divmod(last.turn, REPEATS)
        last = teach(last, lessons(fresh + (REPEATS - 1 - repeat) * REPEAT_GAP))
        if last.turn % CHECKPOINT_TURNS == 0 or last.turn == args.turns:
            parts = validation_losses(last.weights, validation)
            loss = float(parts @ LOSS_WEIGHTS)
            if loss < last.best_loss:
                last = last._replace(best_loss=loss, best_weights=last.weights)
            stored.with_suffix(".part").write_bytes(pickle.dumps(jax.device_get(tuple(last))))
            stored.with_suffix(".part").replace(stored)
            minutes = (time.process_time() - start_s) / 60
            print(f"turn {last.turn}, {minutes:.1f} min: loss {loss:.4f} of {parts}", flush=True)
    return last.best_weights


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name, holds in [
        ("speech", "clean speech"),
        ("noise", "noise"),
        ("clicks", "single clicks"),
    ]:
        parser.add_argument(f"--{name}", type=Path, nargs="+", required=True, help=holds)
    parser.add_argument("--work", type=Path, required=True, help="for checkpoints and a cache")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--turns", type=int, default=6000, help="each teaches 74 s of audio")
    parser.add_argument("--out", type=Path, default=engine.ROOT, help="default: this checkout")
    args = parser.parse_args()

    program = engine.build_program()
    training, held_out = corpus.load(args.speech, args.noise, args.clicks, args.work / "cache")
    validation = [lesson([0, index], held_out, program) for index in range(VALIDATION_LESSONS)]

    @functools.lru_cache(2 * REPEATS * REPEAT_GAP)
    def lessons(index: int) -> list[Segment]:
        return lesson([1, args.seed, index], training, program)

    export(train(lessons, validation, args), validation[0][1].features[:, 0], args.out)


if __name__ == "__main__":
    main()
