"""An endless supply of fresh mixtures, in the form that the engine sees. A seed fixes them all."""

import functools
from typing import NamedTuple

import drills
import numpy as np
import soxr
from corpus import Corpus
from mixtures import mixture
from native import BANDS, HOPS_PER_S, TREBLE_POINTS, Native, Stream
from noises import noise
from scipy import fft
from studio import Studio, amplitude, fitted
from voices import Voice, voice

# The gradient runs through a segment of 2 s, and the memory on to the next.
SEGMENT_STEPS = 256
NARROW_HZ, WIDE_HZ = 16000, 40000
# The rates that a mixture may end at, and how often. The engine's grid is the same at all.
FINAL_RATES_HZ = {
    NARROW_HZ: {16000: 92, 8000: 8},
    WIDE_HZ: {40000: 80, 32000: 5, 22000: 12, 8000: 3},
}
# As over all other lessons, or the network would keep a voice better at some rates than at others.
DRILL_RATES_HZ = {40000: 45, 32000: 4, 22000: 12, 16000: 35, 8000: 4}
# The first band of each point above 8 kHz, and the end of the last.
TREBLE_EDGES = np.array([64, 72, 80, 88, 96, 112, 128, 144, 160])
# Making a voice or a noise takes longer than mixing, so each is used this often, with others.
REUSES, REUSE_GAP = 6, 4
# The engine's mix at a high setting, and at the usual one. Lost voice always counts at the high
# one, or the network would learn to cut holes. Drills are heard there too.
REDUCTIONS_DB, REVERBS_DB = (40, 18), (18, 12)
USUAL_SHARE = 0.55
# Against that for a tail, the care for the whole power of a drill's noise. In all lessons, it would
# thin the voice.
WHOLE_NOISE_CARE = 0.3
# A drill is there for its first moment above all.
OPENING_S, OPENING_CARE = 0.25, 6
# On a timeline a clip opens out of digital silence. The network rests through any more than this.
SILENCE_S = 1.0


class Course(NamedTuple):
    """What one of a batch's streams always holds."""

    rate_hz: int
    segments: int
    is_live: bool = False
    dries: bool = False
    is_drill: bool = False  # at either latency
    care: float = 1
    is_usual: bool = False  # heard at the usual Reduction or Reverb


COURSES = [
    Course(WIDE_HZ, 1, is_drill=True, care=6),
    Course(NARROW_HZ, 2),
    Course(NARROW_HZ, 4),
    Course(WIDE_HZ, 3),
    Course(NARROW_HZ, 3),
    Course(NARROW_HZ, 5),
    Course(WIDE_HZ, 5),
    Course(WIDE_HZ, 5, is_drill=True, care=3.5),
    Course(NARROW_HZ, 6),
    Course(NARROW_HZ, 4, is_live=True),
    Course(WIDE_HZ, 2, is_live=True),
    Course(WIDE_HZ, 4),
    Course(NARROW_HZ, 3, dries=True),
    Course(WIDE_HZ, 3, dries=True, is_drill=True, care=5),
    Course(NARROW_HZ, 4, dries=True),
    Course(WIDE_HZ, 4, is_live=True, dries=True),
]


class Truth(NamedTuple):
    """What the loss needs, by hop of the filter's output."""

    noisy: np.ndarray  # [hop, part, band]
    clean: np.ndarray
    # [hop, 3, point]: the mean power of the noisy bands, of the clean ones, and their product
    treble: np.ndarray
    floor: np.ndarray  # how much of the input is mixed back in at a high setting
    heard_floor: np.ndarray  # and at the setting that the lesson is heard at
    care: np.ndarray  # how much lost voice and noise left in a pause count
    whole_care: np.ndarray  # how much the whole power that is left counts


class Lesson(NamedTuple):
    stream: Stream
    truth: Truth

    def segment(self, index: int) -> "Lesson":
        steps = slice(index * SEGMENT_STEPS, (index + 1) * SEGMENT_STEPS)
        hops = slice(2 * steps.start, 2 * steps.stop)
        heard, observed = self.stream.heard[steps], self.stream.observed[hops]
        stream = self.stream._replace(heard=heard, observed=observed)
        return Lesson(stream, Truth(*(part[hops] for part in self.truth)))


def bands_of(samples: np.ndarray, rate_hz: int) -> np.ndarray:
    """The engine's filter bank, from the frame that ends two hops before the stream starts."""
    hop = rate_hz // HOPS_PER_S
    window = np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop)) / hop**0.5
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(samples, (3 * hop, 0)), 2 * hop)
    bands = fft.rfft(frames[::hop] * window)
    return np.pad(bands, [(0, 0), (0, BANDS - hop)]) if hop < BANDS else bands


def parts(bands: np.ndarray) -> np.ndarray:
    return np.stack([bands.real[:, :BANDS], bands.imag[:, :BANDS]], axis=1)


def treble_sums(noisy: np.ndarray, clean: np.ndarray) -> np.ndarray:
    noisy, clean = (x[:, BANDS : TREBLE_EDGES[-1]].view(np.float32) for x in (noisy, clean))
    point = np.searchsorted(TREBLE_EDGES, BANDS + np.arange(noisy.shape[1]) // 2, "right") - 1
    to_points = (np.eye(TREBLE_POINTS)[point] / np.diff(TREBLE_EDGES)).astype(np.float32)
    return np.stack([x @ to_points for x in (noisy * noisy, clean * clean, noisy * clean)], axis=1)


def lesson(
    native: Native, course: Course, noisy: np.ndarray, clean: np.ndarray, rate_hz: int
) -> Lesson:
    steps = course.segments * SEGMENT_STEPS
    length = (2 * steps + 1) * rate_hz // HOPS_PER_S
    # The same sound then gives the same bands at every rate.
    noisy, clean = (fitted(x, length) * (NARROW_HZ / rate_hz) ** 0.5 for x in (noisy, clean))
    noisy_bands, clean_bands = bands_of(noisy, rate_hz), bands_of(clean, rate_hz)
    # The first step comes with the second hop. Unless live, the bands wait two and lag one more.
    taken, put_out = (slice(at, at + 2 * steps) for at in ((3, 3) if course.is_live else (1, 0)))
    heard, noisy_parts = native.hear(noisy, rate_hz, steps), parts(noisy_bands)
    treble = treble_sums(noisy_bands[taken], clean_bands[taken])
    settings_db = REVERBS_DB if course.dries else REDUCTIONS_DB
    floor, heard_floor = (
        np.full((2 * steps, 1), amplitude(-settings_db[at]), np.float32)
        for at in (0, course.is_usual)
    )
    care = np.full(2 * steps, course.care, np.float32)
    opening = int(np.argmax(noisy != 0)) * HOPS_PER_S // rate_hz
    care[opening:][: int(OPENING_S * HOPS_PER_S)] *= OPENING_CARE if course.is_drill else 1
    whole_share = 1 if course.dries else WHOLE_NOISE_CARE * course.is_drill
    whole_care = np.full_like(care, course.care * whole_share)
    bands = noisy_parts[put_out], parts(clean_bands[put_out])
    return Lesson(
        Stream(heard, noisy_parts[taken], course.is_live, course.dries),
        Truth(*bands, treble, floor, heard_floor, care, whole_care),
    )


class Pupil:
    """One stream of the batch, which takes lesson after lesson of one course."""

    def __init__(self, seed: list[int], course: Course, corpus: Corpus, native: Native) -> None:
        self.seed, self.course, self.corpus, self.native = seed, course, corpus, native
        self.length = (2 * course.segments * SEGMENT_STEPS + 1) * course.rate_hz // HOPS_PER_S
        # One more than lie between two uses.
        cached = functools.lru_cache(REUSES * REUSE_GAP + 1)
        self.voice, self.noise = cached(self.make_voice), cached(self.make_noise)

    def studio(self, purpose: int, index: int) -> Studio:
        return Studio([*self.seed, purpose, index], self.course.rate_hz, self.corpus)

    def make_voice(self, index: int) -> Voice:
        if self.course.is_drill:
            return drills.voice(
                self.studio(0, index), self.length, 0.85 if self.course.dries else 0.35
            )
        return voice(self.studio(0, index), self.length, 0.75 if self.course.dries else 0.25)

    def make_noise(self, index: int) -> np.ndarray:
        return (drills.noise if self.course.is_drill else noise)(self.studio(1, index), self.length)

    def lesson(self, index: int) -> Lesson:
        studio, (first, use) = self.studio(2, index), divmod(index, REUSES)
        sounds = self.voice(first + use * REUSE_GAP), self.noise(first + (REUSES - use) * REUSE_GAP)
        if (course := self.course).is_drill:
            (in_room, dried), background = sounds
            presence, quieter = studio.chance(0.92), studio.log_uniform(0.01, 0.5)
            noisy = in_room * presence + background * (quieter if course.dries else 1)
            clean = (dried if course.dries else in_room) * presence
            course = course._replace(is_live=studio.chance(0.5))
        else:
            noisy, clean = mixture(studio, *sounds, course.dries)
            course = course._replace(is_usual=studio.chance(USUAL_SHARE))
        rate_hz = studio.pick(DRILL_RATES_HZ if course.is_drill else FINAL_RATES_HZ[studio.rate_hz])
        if rate_hz != studio.rate_hz:
            noisy, clean = (soxr.resample(x, studio.rate_hz, rate_hz) for x in (noisy, clean))
        if course.is_drill and studio.chance(0.3):
            lead = int(min(studio.uniform(0, 1.6), SILENCE_S) * rate_hz)
            noisy, clean = (np.pad(x, (lead, 0)) for x in (noisy, clean))
        return lesson(self.native, course, noisy, clean, rate_hz)
