"""Train the network on the recordings of sources.toml.

Run it again to go on from the last checkpoint; Ctrl-C makes one. At each it writes the weights and
the test's outputs into the run's folder: copy both into the checkout to use them.
"""

import argparse
import ctypes
import functools
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import corpus
import jax
import judge
import loss
import native
import network
import numpy as np
from dataset import SEGMENT_STRIDES, TASKS, Example, Stream, Target
from export import export, read_weights
from native import HOPS_PER_S, Memory, Native
from optimiser import Moments, descend

# The batch runs in groups, each on a thread.
GROUP_STREAMS = 8
WARM_UP_STEPS = 50
# The weights that are kept are a running mean over this many steps.
MEAN_STEPS = 1000
CHECKPOINT_STEPS = 250
VALIDATION_EXAMPLES = 4
# Some examples start with the memory of the last, as after a cut or hours of running.
KEEP_MEMORY_EVERY = 7


class Checkpoint(NamedTuple):
    step: int
    weights: np.ndarray
    mean_weights: np.ndarray
    moments: Moments
    memories: list[Memory]


class Recipe(NamedTuple):
    steps: int
    rate: float
    decay_share: float
    threads: int = 1
    judge_weights: judge.Weights | None = None

    def rate_at(self, step: int) -> float:
        decay = (self.steps - step) / (self.decay_share * self.steps)
        return self.rate * min((step + 1) / WARM_UP_STEPS, 1, max(decay, 0.01))


def forward_backward(
    engine: Native,
    weights: np.ndarray,
    memory: Memory,
    segments: Sequence[Example],
    learns: bool = True,
    judge_weights: judge.Weights | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient, and the losses by [stream, measure]."""
    inputs, targets = zip(*segments, strict=True)
    target, found = Target(*map(np.stack, zip(*targets, strict=True))), []

    def gradient_of(cleaned: np.ndarray) -> np.ndarray | None:
        gradient, parts = map(np.asarray, loss.gradient_and_losses(cleaned, target))
        found.append(parts)
        if judge_weights:
            gradient = gradient + judge.gradient(judge_weights, cleaned, target)
        return gradient if learns else None

    return engine.run(weights, memory, inputs, gradient_of), found[0]


def validation_loss(engine: Native, weights: np.ndarray, examples: list[Example]) -> np.ndarray:
    """Over the first two segments of each example."""
    found = []
    for start in range(0, len(examples), GROUP_STREAMS):
        memory = Memory.fresh(GROUP_STREAMS)
        for index in range(2):
            segments = [each.segment(index) for each in examples[start : start + GROUP_STREAMS]]
            found.append(forward_backward(engine, weights, memory, segments, learns=False)[1])
    return np.concatenate(found).mean(axis=0)


def descent(
    engine: Native, streams: Sequence[Stream], last: Checkpoint, recipe: Recipe
) -> Iterator[Checkpoint]:
    """Each step takes one segment of every stream. The checkpoint's arrays change in place."""
    with ThreadPoolExecutor(recipe.threads) as pool:
        examples: dict[tuple[int, int], Future[Example]] = {}

        def place(stream: int, step: int) -> tuple[int, int]:
            # The streams are out of step, so that every batch has openings and middles.
            return divmod(step + stream, streams[stream].task.segments)

        def prepare(step: int) -> None:
            for index, stream in enumerate(streams):
                if (key := (index, place(index, step)[0])) not in examples:
                    examples[key] = pool.submit(stream.example, key[1])

        def segment(stream: int, step: int) -> Example:
            number, index = place(stream, step)
            if index == 0:
                memory, slot = last.memories[stream // GROUP_STREAMS], stream % GROUP_STREAMS
                memory.states[slot] = 0
                if number % KEEP_MEMORY_EVERY:
                    memory.forget(slot)
                examples.pop((stream, number - 1), None)
            return examples[stream, number].result().segment(index)

        prepare(last.step)
        while last.step < recipe.steps:
            segments = [segment(stream, last.step) for stream in range(len(streams))]
            groups = [segments[at:][:GROUP_STREAMS] for at in range(0, len(streams), GROUP_STREAMS)]
            run = functools.partial(forward_backward, judge_weights=recipe.judge_weights)
            jobs = [
                pool.submit(run, engine, last.weights, memory, group)
                for memory, group in zip(last.memories, groups, strict=True)
            ]
            prepare(last.step + 1)
            gradient, moments = np.sum([job.result()[0] for job in jobs], axis=0), last.moments
            if np.isfinite(gradient).all():
                moments = descend(last.weights, gradient, moments, recipe.rate_at(last.step))
            else:
                print(f"step {last.step} is left out: its gradient is not finite", file=sys.stderr)
                last.memories[:] = [Memory.fresh(GROUP_STREAMS) for _ in groups]
            share = 1 / min(MEAN_STEPS, 1 + last.step / 8)
            last.mean_weights[:] += (last.weights - last.mean_weights) * share
            last = last._replace(step=last.step + 1, moments=moments)
            yield last


def first_checkpoint(weights: np.ndarray, streams: int) -> Checkpoint:
    moments = Moments(np.zeros_like(weights), np.zeros_like(weights))
    memories = [Memory.fresh(GROUP_STREAMS) for _ in range(streams // GROUP_STREAMS)]
    return Checkpoint(0, weights, weights.copy(), moments, memories)


def keep_freed_memory() -> None:
    """Else glibc hands each step's memory back, and a third of the time goes to page faults."""
    if sys.platform == "linux":
        trim_threshold, mmap_max, arena_max = -1, -4, -8
        for option, value in [(trim_threshold, 2**31 - 1), (mmap_max, 0), (arena_max, 1)]:
            ctypes.CDLL(None).mallopt(option, value)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    data = Path(os.environ.get("KALMER_DATA", native.ROOT.parent / "shared/data"))
    add = parser.add_argument
    add(
        "--work", type=Path, required=True, help="holds debian/, a cache, and a folder for each run"
    )
    add("--name", default="run", help="the run's folder")
    add("--data", type=Path, default=data, help="holds train/; default: $KALMER_DATA")
    add("--start", type=Path, help="saved weights, such as assets/network.bin; default: random")
    add("--seed", type=int, default=1)
    add("--hours", type=float, required=True, help="of mixtures to train on")
    add("--rate", type=float, default=3e-3, help="the learning rate")
    add(
        "--decay",
        "--cooling",
        type=float,
        default=0.5,
        help="the share of the run in which it falls to 0",
    )
    add("--batch", type=int, default=1, help=f"times {len(TASKS)} streams")
    add("--judge", type=Path, help="target/distill-mos.npz, to have Distill-MOS in the loss")
    add("--threads", type=int, default=os.cpu_count() or 1)
    add("--library", type=Path, help="native/ as already built")
    return parser.parse_args()


def main() -> None:
    args = arguments()
    keep_freed_memory()
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    engine, folder = Native(args.library or native.build()), args.work / args.name
    training, held_out = corpus.load(args.data, args.work, engine)
    tasks = list(enumerate(TASKS * args.batch))
    streams = [Stream([1, args.seed, at], task, training, engine) for at, task in tasks]
    validation = [
        Stream([0, at], task._replace(segments=2), held_out, engine).example(0)
        for at, task in enumerate(TASKS * VALIDATION_EXAMPLES)
    ]

    step_hours = len(streams) * 2 * SEGMENT_STRIDES / HOPS_PER_S / 3600
    judge_weights = args.judge and judge.load(args.judge)
    recipe = Recipe(
        round(args.hours / step_hours), args.rate, args.decay, args.threads, judge_weights
    )
    weights = read_weights(args.start) if args.start else network.fresh_weights(args.seed)
    first, stored = first_checkpoint(weights, len(streams)), folder / "checkpoint.pickle"
    if stored.exists():
        first = Checkpoint(*pickle.loads(stored.read_bytes()))
    start_s, stopped = time.process_time(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopped.set())
    for last in descent(engine, streams, first, recipe):
        stops = stopped.is_set()
        if stops or last.step % CHECKPOINT_STEPS == 0 or last.step == recipe.steps:
            export(last.mean_weights, validation[2].inputs.strides["features"][300:], folder)
            stored.with_suffix(".part").write_bytes(pickle.dumps(tuple(last)))
            stored.with_suffix(".part").replace(stored)
            parts = validation_loss(engine, last.mean_weights, validation)
            minutes = (time.process_time() - start_s) / 60
            print(
                f"{last.step * step_hours:.1f} h, {minutes:.1f} core-min:"
                f" loss {parts @ loss.WEIGHTS:.4f} of {parts.round(4)}",
                flush=True,
            )
        if stops:
            break


if __name__ == "__main__":
    main()
