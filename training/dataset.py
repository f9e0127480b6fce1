"""An endless supply of fresh mixtures, in the form that the engine sees. A seed fixes them all."""

import functools
from typing import NamedTuple

import hard_cases
import numpy as np
import settings
import soxr
from augmentation import Augmenter, amplitude, fitted
from bystanders import bystanders
from corpus import Corpus
from mixtures import Mixture, Noise, mixture
from native import BANDS, HOPS_PER_S, TREBLE_POINTS, Inputs, Native, Settings
from noises import noise
from scipy import fft
from settings import MOST_SENSITIVITY_DB
from voices import Voice, voice

# The gradient runs through a segment of 2 s, and the memory on to the next.
SEGMENT_STRIDES = 256
NARROW_HZ, WIDE_HZ = 16000, 40000
# The rates that a mixture may end at, and how often. The engine's grid is the same at all.
FINAL_RATES_HZ = {
    NARROW_HZ: {16000: 92, 8000: 8},
    WIDE_HZ: {40000: 80, 32000: 5, 22000: 12, 8000: 3},
}
# As over all other examples, or the network would keep a voice better at some rates than at others.
HARD_RATES_HZ = {40000: 45, 32000: 4, 22000: 12, 16000: 35, 8000: 4}
# The first band of each point above 8 kHz, and the end of the last.
TREBLE_EDGES = np.array([64, 72, 80, 88, 96, 112, 128, 144, 160])
# Making a voice or a noise takes longer than mixing, so each is used this often, with others.
REUSES, REUSE_GAP = 6, 4
# The engine's mix at a high setting, and at the usual one. Lost voice always counts at the high
# one, or the network would learn to cut holes. So are hard cases.
REDUCTIONS_DB, REVERBS_DB = (40, 18), (18, 12)
# With more examples at the usual Reduction, a high one sounds worse.
USUAL_SHARE, USUAL_REVERB_SHARE = 0.25, 0.65
# The weight of the whole power that is left of a hard case's noise, and of a tail. In all examples
# it would thin the voice. With less on a tail, its loud start is kept as a fading note is.
WHOLE_NOISE_WEIGHT, WHOLE_TAIL_WEIGHT = 0.55, 2
# A hard case is there for its first moment above all.
OPENING_S, OPENING_WEIGHT = 0.25, 6
# What keeping a breath counts for against a word, from the default Sensitivity up.
BREATH_WEIGHT = 0.6
# And a room's tail. With less it is taken for noise, and follows Reduction instead of De-reverb.
TAIL_WEIGHT = 1.2
# The weight of any noise under words at the highest Sensitivity, as in bystanders.py.
PLAIN_PASSED_WEIGHT = 0.4
# A room's tail is lost sight of among the other tasks, unless its disturbance counts for more.
ROOM_WEIGHT = 2.0
# The weight of added sound in the disturbance, against PESQ's: of noise, and of a room's tail.
# More cuts holes in the voice at a high Reduction, and less leaves noise at the usual one.
ADDED_WEIGHTS = 0.95, 1.4
# Of the examples that Distill-MOS can judge, those that it does. Each takes five times as long.
JUDGED_SHARE = 0.3
JUDGED_SPEEDS = 0.87, 1.15
# On a timeline a clip opens out of digital silence. The network rests through any more than this.
SILENCE_S = 1.0


class Task(NamedTuple):
    """What one of a batch's streams always holds."""

    rate_hz: int
    segments: int
    is_live: bool = False
    dereverberates: bool = False
    is_hard: bool = False  # at either latency
    weight: float = 1
    keeps_tail: bool = False
    is_usual: bool = False  # mixed at the usual Reduction or Reverb
    passed_weight: float = 0
    judged_speed: float = 0  # at which Distill-MOS hears it, if at all


TASKS = [
    Task(WIDE_HZ, 1, is_hard=True, weight=6),
    Task(NARROW_HZ, 2),
    Task(NARROW_HZ, 4),
    Task(WIDE_HZ, 3),
    Task(NARROW_HZ, 3, dereverberates=True),
    Task(NARROW_HZ, 5),
    Task(WIDE_HZ, 5),
    Task(WIDE_HZ, 5, is_hard=True, weight=5),
    Task(NARROW_HZ, 6),
    Task(NARROW_HZ, 4, is_live=True),
    Task(WIDE_HZ, 2, is_live=True),
    Task(WIDE_HZ, 4),
    Task(NARROW_HZ, 3, dereverberates=True),
    Task(WIDE_HZ, 3, dereverberates=True, is_hard=True, weight=5),
    Task(NARROW_HZ, 4, dereverberates=True),
    Task(WIDE_HZ, 4, is_live=True, dereverberates=True),
]


class Target(NamedTuple):
    """What the loss needs, by hop of the filter's output."""

    noisy: np.ndarray  # [hop, part, band]
    clean: np.ndarray
    # [hop, 3, point]: the mean power of the noisy bands, of the clean ones, and their product
    treble: np.ndarray
    floor: np.ndarray  # how much of the input is mixed back in at a high setting
    mix_floor: np.ndarray  # and at the setting that the example is mixed at
    weight: np.ndarray  # how much lost voice and noise left in a pause count
    whole_weight: np.ndarray  # how much the whole power that is left counts
    words: np.ndarray  # from 0 between words to 1
    between_weight: np.ndarray  # how much lost voice counts between words
    trade: np.ndarray  # Sensitivity, from -1 to 1
    robustness: np.ndarray  # 1 with the robust gain, and 0 without
    passed_weight: np.ndarray  # how much the noise that passes under words counts
    disturbance_weight: np.ndarray
    added_weight: np.ndarray
    judged_speed: np.ndarray


class Recording(NamedTuple):
    noisy: np.ndarray
    clean: np.ndarray
    words: np.ndarray  # by hop
    rate_hz: int


class Example(NamedTuple):
    inputs: Inputs
    target: Target

    def segment(self, index: int) -> "Example":
        strides = slice(index * SEGMENT_STRIDES, (index + 1) * SEGMENT_STRIDES)
        hops = slice(2 * strides.start, 2 * strides.stop)
        found, observed = self.inputs.strides[strides], self.inputs.observed[hops]
        inputs = self.inputs._replace(strides=found, observed=observed)
        return Example(inputs, Target(*(part[hops] for part in self.target)))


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


def example(native: Native, task: Task, settings: Settings, recording: Recording) -> Example:
    noisy, clean, words, rate_hz = recording
    strides = task.segments * SEGMENT_STRIDES
    length = (2 * strides + 1) * rate_hz // HOPS_PER_S
    # The same sound then gives the same bands at every rate.
    noisy, clean = (fitted(x, length) * (NARROW_HZ / rate_hz) ** 0.5 for x in (noisy, clean))
    noisy_bands, clean_bands = bands_of(noisy, rate_hz), bands_of(clean, rate_hz)
    # The first stride comes with the second hop. Unless live, the bands wait two and lag one more.
    taken, put_out = (
        slice(at, at + 2 * strides) for at in ((3, 3) if settings.is_live else (1, 0))
    )
    found, noisy_parts = native.extract(noisy, rate_hz, strides, settings), parts(noisy_bands)
    each_hop = functools.partial(np.full, 2 * strides, dtype=np.float32)
    settings_db = REVERBS_DB if task.dereverberates else REDUCTIONS_DB
    weight, trade = each_hop(task.weight), settings.sensitivity_db / MOST_SENSITIVITY_DB
    opening = int(np.argmax(noisy != 0)) * HOPS_PER_S // rate_hz
    weight[opening:][: int(OPENING_S * HOPS_PER_S)] *= OPENING_WEIGHT if task.is_hard else 1
    whole_share = WHOLE_TAIL_WEIGHT if task.dereverberates else WHOLE_NOISE_WEIGHT * task.is_hard
    breath_weight = BREATH_WEIGHT + (1 - BREATH_WEIGHT) * max(-trade, 0)
    tail_share = task.keeps_tail * (1 - max(trade, 0))
    target = Target(
        noisy=noisy_parts[put_out],
        clean=parts(clean_bands[put_out]),
        treble=treble_sums(noisy_bands[taken], clean_bands[taken]),
        floor=each_hop(amplitude(-settings_db[0]))[:, None],
        mix_floor=each_hop(amplitude(-settings_db[task.is_usual]))[:, None],
        # At the highest Sensitivity a doubtful sound is noise, even as a stream opens.
        weight=weight ** (1 - 0.6 * max(trade, 0)),
        whole_weight=each_hop(task.weight * whole_share),
        words=fitted(np.pad(words, (2, 0))[put_out.start :], 2 * strides),
        between_weight=each_hop(breath_weight + (TAIL_WEIGHT - breath_weight) * tail_share),
        trade=each_hop(trade),
        robustness=each_hop(settings.robust_gain),
        passed_weight=each_hop(task.passed_weight),
        disturbance_weight=each_hop(ROOM_WEIGHT if task.dereverberates else 1),
        added_weight=each_hop(ADDED_WEIGHTS[task.dereverberates]),
        judged_speed=each_hop(task.judged_speed),
    )
    return Example(Inputs(found, noisy_parts[taken], settings), target)


def with_emphasis(aug: Augmenter, task: Task, voice: Voice, mixed: Mixture, trade: float) -> Task:
    """Draws what the loss attends to in an ordinary mixture."""
    # Whoever raises Sensitivity mostly raises Reduction too.
    usual_share = USUAL_REVERB_SHARE if task.dereverberates else USUAL_SHARE
    task = task._replace(is_usual=aug.chance(usual_share * (1 - 0.7 * max(trade, 0))))
    if task.dereverberates:
        return task
    # Distill-MOS knows plain talk alone, and would have a laugh or a breath taken out.
    is_judged = voice.is_plain_talk and trade >= 0 and aug.chance(JUDGED_SHARE)
    return task._replace(
        passed_weight=max(mixed.passed_weight, PLAIN_PASSED_WEIGHT * trade),
        judged_speed=aug.log_uniform(*JUDGED_SPEEDS) * is_judged,
    )


class Stream:
    """One stream of the batch, which takes example after example of one task."""

    def __init__(self, seed: list[int], task: Task, corpus: Corpus, native: Native) -> None:
        self.seed, self.task, self.corpus, self.native = seed, task, corpus, native
        self.length = (2 * task.segments * SEGMENT_STRIDES + 1) * task.rate_hz // HOPS_PER_S
        # One more than lie between two uses.
        cached = functools.lru_cache(REUSES * REUSE_GAP + 1)
        self.voice, self.noise = cached(self.make_voice), cached(self.make_noise)

    def augmenter(self, purpose: int, index: int) -> Augmenter:
        return Augmenter([*self.seed, purpose, index], self.task.rate_hz, self.corpus)

    def make_voice(self, index: int) -> Voice:
        if self.task.is_hard:
            return hard_cases.voice(
                self.augmenter(0, index), self.length, 0.85 if self.task.dereverberates else 0.35
            )
        return voice(
            self.augmenter(0, index), self.length, 0.75 if self.task.dereverberates else 0.3
        )

    def make_noise(self, index: int) -> Noise:
        aug = self.augmenter(1, index)
        if self.task.is_hard:
            return Noise(hard_cases.noise(aug, self.length))
        # A room's tail is learned best where little else sounds.
        is_alone = self.task.dereverberates and aug.chance(0.6)
        return Noise(noise(aug, self.length), None if is_alone else bystanders(aug, self.length))

    def example(self, index: int) -> Example:
        aug, task, (first, use) = self.augmenter(2, index), self.task, divmod(index, REUSES)
        voice = self.voice(first + use * REUSE_GAP)
        noise = self.noise(first + (REUSES - use) * REUSE_GAP)
        is_live = aug.chance(0.5) if task.is_hard else task.is_live
        drawn, words = settings.drawn(aug, is_live, task.dereverberates), voice.words
        trade = drawn.sensitivity_db / MOST_SENSITIVITY_DB
        task = task._replace(keeps_tail=voice.has_tail and not task.dereverberates)
        if task.is_hard:
            noisy, clean = hard_cases.mixture(
                aug, voice, noise.background, task.dereverberates, trade
            )
        else:
            noisy, clean, _ = mixed = mixture(aug, voice, noise, task.dereverberates, trade)
            task = with_emphasis(aug, task, voice, mixed, trade) if clean.any() else task
        rate_hz = aug.pick(HARD_RATES_HZ if task.is_hard else FINAL_RATES_HZ[aug.rate_hz])
        if rate_hz != aug.rate_hz:
            noisy, clean = (soxr.resample(x, aug.rate_hz, rate_hz) for x in (noisy, clean))
        if task.is_hard and aug.chance(0.3):
            lead_s = min(aug.uniform(0, 1.6), SILENCE_S)
            noisy, clean = (np.pad(x, (int(lead_s * rate_hz), 0)) for x in (noisy, clean))
            words = np.pad(words, (int(lead_s * HOPS_PER_S), 0))
        return example(self.native, task, drawn, Recording(noisy, clean, words, rate_hz))
