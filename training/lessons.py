"""Fresh mixtures of voice and noise, with the engine's features. A seed gives the same lesson."""

from pathlib import Path
from typing import NamedTuple

import effects as fx
import numpy as np
import soxr
from corpus import Corpus
from noises import hum, noise
from numpy.random import Generator
from voices import voice

from engine import HOP_SAMPLES, RATE_HZ, STEP_SAMPLES, Heard, hear

STREAMS = 12
SEGMENTS = 6
SEGMENT_STEPS = 128
STREAM_SAMPLES = SEGMENTS * SEGMENT_STEPS * STEP_SAMPLES
# The filter's output is this far behind the first hop that a step serves.
LAG_SAMPLES = 3 * HOP_SAMPLES
# Long enough for the tracker to take a buzz for noise.
LEAD_IN_SAMPLES = 1300 * STEP_SAMPLES


class Segment(NamedTuple):
    """A second of every stream. The gradient runs through one segment, and the state on."""

    features: np.ndarray  # [step, stream, point, feature]
    split_hz: np.ndarray  # [step, stream]
    noisy: np.ndarray  # [stream, sample], two hops longer than `clean`
    clean: np.ndarray  # [stream, sample]


def mixture(random: Generator, corpus: Corpus) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What only the engine hears first, the noisy stream, and the clean one."""
    clean = voice(random, corpus, STREAM_SAMPLES) * (random.random() > 0.03)
    is_nearly_clean = random.random() < 0.08
    snr_db = random.uniform(30, 70) if is_nearly_clean else random.triangular(-3, 13, 32)
    background = noise(random, corpus, STREAM_SAMPLES) * fx.amplitude(-snr_db)
    if random.random() < 0.06:
        background[: random.integers(STREAM_SAMPLES)] *= fx.amplitude(random.uniform(-25, 8))
    lead_in = np.zeros(0, np.float32)
    if random.random() < 0.03:
        buzz = hum(random, corpus, LEAD_IN_SAMPLES + STREAM_SAMPLES)
        buzz *= fx.amplitude(random.uniform(-25, 3)) / fx.rms(buzz)
        lead_in = buzz[:LEAD_IN_SAMPLES] + np.resize(background, LEAD_IN_SAMPLES)
        background += buzz[LEAD_IN_SAMPLES:]
    noisy = clean + background
    if random.random() < 0.04:
        start = max(0, int(random.uniform(-0.3, 0.8) * STREAM_SAMPLES))
        gap = slice(start, start + random.integers(RATE_HZ))
        noisy[gap] = clean[gap] = 0
    return lead_in, noisy, clean


def stream(
    random: Generator, corpus: Corpus, program: Path
) -> tuple[Heard, np.ndarray, np.ndarray]:
    lead_in, noisy, clean = mixture(random, corpus)
    rate_hz = RATE_HZ // 2 if random.random() < 0.03 else RATE_HZ
    if rate_hz < RATE_HZ or random.random() < 0.1:
        # As if recorded at a lower rate.
        top_hz = rate_hz if rate_hz < RATE_HZ else random.choice([8000, 11025, 12000, 14000, 15000])
        noisy, clean = (
            np.resize(soxr.resample(soxr.resample(x, RATE_HZ, top_hz), top_hz, RATE_HZ), len(x))
            for x in (noisy, clean)
        )
    heard = hear(program, np.concatenate([lead_in, noisy])[:: RATE_HZ // rate_hz], rate_hz)
    skipped = len(lead_in) // STEP_SAMPLES
    return Heard(heard.features[skipped:], heard.split_hz[skipped:]), noisy, clean


def segments(streams: list[tuple[Heard, np.ndarray, np.ndarray]]) -> list[Segment]:
    heard, noisy, clean = zip(*streams, strict=True)
    features = np.stack([each.features for each in heard], axis=1)
    split_hz = np.stack([each.split_hz for each in heard], axis=1)
    late_noisy, late_clean = (
        np.pad(np.array(x, np.float32), [(0, 0), (LAG_SAMPLES, 0)]) for x in (noisy, clean)
    )
    length = SEGMENT_STEPS * STEP_SAMPLES
    return [
        Segment(
            np.ascontiguousarray(features[step : step + SEGMENT_STEPS]),
            split_hz[step : step + SEGMENT_STEPS],
            late_noisy[:, step * STEP_SAMPLES :][:, : length + STEP_SAMPLES],
            late_clean[:, step * STEP_SAMPLES :][:, :length],
        )
        for step in range(0, len(features), SEGMENT_STEPS)
    ]


def lesson(seed: list[int], corpus: Corpus, program: Path) -> list[Segment]:
    random = np.random.default_rng(seed)
    return segments([stream(random, corpus, program) for _ in range(STREAMS)])
