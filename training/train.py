"""Train the network on the recordings of sources.toml.

Run it again to go on from the last checkpoint; Ctrl-C makes one. At each it writes the weights and
the test's answers into the run's folder: copy both into the checkout to use them.
"""

import argparse
import ctypes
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
import loss
import native
import network
import numpy as np
from export import export, read_weights
from lessons import COURSES, SEGMENT_STEPS, Lesson, Pupil, Truth
from native import HOPS_PER_S, Memory, Native
from optimiser import Moments, descend

# The batch is taught in groups, each on a thread.
GROUP_STREAMS = 8
WARM_UP_TURNS = 150
# The weights that are kept are a running mean over this many turns.
MEAN_TURNS = 1000
CHECKPOINT_TURNS = 1000
VALIDATION_LESSONS = 4
# Some lessons start with the memory of the last, as after a cut or hours of running.
UNFORGETTING_EVERY = 7


class Checkpoint(NamedTuple):
    turn: int
    weights: np.ndarray
    mean_weights: np.ndarray
    moments: Moments
    memories: list[Memory]


class Recipe(NamedTuple):
    turns: int
    rate: float
    cooling_share: float
    iterations: int

    def rate_at(self, turn: int) -> float:
        cooling = (self.turns - turn) / (self.cooling_share * self.turns)
        return self.rate * min((turn + 1) / WARM_UP_TURNS, 1, max(cooling, 0.01))


def taught(
    engine: Native,
    weights: np.ndarray,
    memory: Memory,
    segments: Sequence[Lesson],
    iterations: int,
    learns: bool = True,
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient, and the losses by [stream, measure]."""
    streams, truths = zip(*segments, strict=True)
    truth, found = Truth(*map(np.stack, zip(*truths, strict=True))), []

    def slope_of(cleaned: np.ndarray) -> np.ndarray | None:
        slope, parts = map(np.asarray, loss.slope_and_losses(cleaned, truth))
        found.append(parts)
        return slope if learns else None

    return engine.run(weights, memory, streams, iterations, slope_of), found[0]


def validation_loss(engine: Native, weights: np.ndarray, lessons: list[Lesson]) -> np.ndarray:
    """Over the first two segments of each lesson, at the engine's default of two iterations."""
    found = []
    for start in range(0, len(lessons), GROUP_STREAMS):
        memory = Memory.fresh(GROUP_STREAMS)
        for index in range(2):
            segments = [each.segment(index) for each in lessons[start : start + GROUP_STREAMS]]
            found.append(taught(engine, weights, memory, segments, 2, learns=False)[1])
    return np.concatenate(found).mean(axis=0)


def turns(
    engine: Native, pupils: Sequence[Pupil], last: Checkpoint, recipe: Recipe
) -> Iterator[Checkpoint]:
    """Each turn teaches every pupil one segment. The checkpoint's arrays change in place."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        lessons: dict[tuple[int, int], Future[Lesson]] = {}

        def place(pupil: int, turn: int) -> tuple[int, int]:
            # The pupils are out of step, so that every batch has openings and middles.
            return divmod(turn + pupil, pupils[pupil].course.segments)

        def prepare(turn: int) -> None:
            for index, pupil in enumerate(pupils):
                if (key := (index, place(index, turn)[0])) not in lessons:
                    lessons[key] = pool.submit(pupil.lesson, key[1])

        def segment(pupil: int, turn: int) -> Lesson:
            number, index = place(pupil, turn)
            if index == 0:
                memory, stream = last.memories[pupil // GROUP_STREAMS], pupil % GROUP_STREAMS
                memory.states[stream] = 0
                if number % UNFORGETTING_EVERY:
                    memory.forget(stream)
                lessons.pop((pupil, number - 1), None)
            return lessons[pupil, number].result().segment(index)

        prepare(last.turn)
        while last.turn < recipe.turns:
            segments = [segment(pupil, last.turn) for pupil in range(len(pupils))]
            groups = [segments[at:][:GROUP_STREAMS] for at in range(0, len(pupils), GROUP_STREAMS)]
            jobs = [
                pool.submit(taught, engine, last.weights, memory, group, recipe.iterations)
                for memory, group in zip(last.memories, groups, strict=True)
            ]
            prepare(last.turn + 1)
            gradient, moments = np.sum([job.result()[0] for job in jobs], axis=0), last.moments
            if np.isfinite(gradient).all():
                moments = descend(last.weights, gradient, moments, recipe.rate_at(last.turn))
            else:
                print(f"turn {last.turn} is left out: its gradient is not finite", file=sys.stderr)
                last.memories[:] = [Memory.fresh(GROUP_STREAMS) for _ in groups]
            share = 1 / min(MEAN_TURNS, 1 + last.turn / 8)
            last.mean_weights[:] += (last.weights - last.mean_weights) * share
            last = last._replace(turn=last.turn + 1, moments=moments)
            yield last


def first_checkpoint(weights: np.ndarray, streams: int) -> Checkpoint:
    moments = Moments(np.zeros_like(weights), np.zeros_like(weights))
    memories = [Memory.fresh(GROUP_STREAMS) for _ in range(streams // GROUP_STREAMS)]
    return Checkpoint(0, weights, weights.copy(), moments, memories)


def keep_freed_memory() -> None:
    """Else glibc hands each turn's memory back, and a third of the time goes to page faults."""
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
    add("--hours", type=float, required=True, help="of mixtures to teach")
    add("--rate", type=float, default=3e-3, help="the learning rate")
    add("--cooling", type=float, default=0.5, help="the share of the run in which it falls to 0")
    add("--iterations", type=int, default=2, help="of the Kalman filter; 1 is quicker")
    add("--batch", type=int, default=1, help=f"times {len(COURSES)} streams")
    add("--library", type=Path, help="native/ as already built")
    return parser.parse_args()


def main() -> None:
    args = arguments()
    keep_freed_memory()
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    engine, folder = Native(args.library or native.build()), args.work / args.name
    training, held_out = corpus.load(args.data, args.work)
    courses = list(enumerate(COURSES * args.batch))
    pupils = [Pupil([1, args.seed, at], course, training, engine) for at, course in courses]
    validation = [
        Pupil([0, at], course._replace(segments=2), held_out, engine).lesson(0)
        for at, course in enumerate(COURSES * VALIDATION_LESSONS)
    ]

    turn_hours = len(pupils) * 2 * SEGMENT_STEPS / HOPS_PER_S / 3600
    recipe = Recipe(round(args.hours / turn_hours), args.rate, args.cooling, args.iterations)
    weights = read_weights(args.start) if args.start else network.fresh_weights(args.seed)
    first, stored = first_checkpoint(weights, len(pupils)), folder / "checkpoint.pickle"
    if stored.exists():
        first = Checkpoint(*pickle.loads(stored.read_bytes()))
    start_s, stopped = time.process_time(), threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopped.set())
    for last in turns(engine, pupils, first, recipe):
        stops = stopped.is_set()
        if stops or last.turn % CHECKPOINT_TURNS == 0 or last.turn == recipe.turns:
            export(last.mean_weights, validation[2].stream.heard["features"][300:], folder)
            stored.with_suffix(".part").write_bytes(pickle.dumps(tuple(last)))
            stored.with_suffix(".part").replace(stored)
            parts = validation_loss(engine, last.mean_weights, validation)
            minutes = (time.process_time() - start_s) / 60
            print(
                f"{last.turn * turn_hours:.1f} h, {minutes:.1f} core-min:"
                f" loss {parts @ loss.WEIGHTS:.4f} of {parts.round(4)}",
                flush=True,
            )
        if stops:
            break


if __name__ == "__main__":
    main()
