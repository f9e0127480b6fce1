"""Puts a voice and a noise together, and does to them what recorders and platforms do."""

import io
from typing import NamedTuple

import noises
import numpy as np
import soundfile as sf
from augmentation import Augmenter, amplitude, fitted, high_cut_db, rms
from bystanders import Bystanders
from scipy import ndimage, signal
from voices import Voice
from words import wanted

FRAME_S = 0.002


class Noise(NamedTuple):
    background: np.ndarray
    bystanders: Bystanders | None = None


class Mixture(NamedTuple):
    noisy: np.ndarray
    clean: np.ndarray  # what should be left of it
    passed_weight: float  # the bystanders', times their share of the noise's power


def gate_gain(aug: Augmenter, voice: np.ndarray) -> np.ndarray:
    """Opens for the voice, holds, and shuts part of the way or whole."""
    power = ndimage.uniform_filter1d(aug.frame_powers(voice, FRAME_S), aug.whole(1, 12))
    speaks = power > amplitude(aug.uniform(-28, -8)) ** 2
    hold = int(aug.uniform(0.05, 0.35) / FRAME_S)
    is_open = np.convolve(speaks, np.ones(hold))[: len(speaks)] > 0
    shut = amplitude(aug.uniform(-36, -8)) * aug.chance(0.88)
    ramp = int(aug.log_uniform(1, 20))
    gain = np.convolve(np.where(is_open, 1, shut), np.ones(ramp) / ramp, "same")
    return aug.through_points(gain, FRAME_S, len(voice))


def levelling_gain(aug: Augmenter, noisy: np.ndarray) -> np.ndarray:
    """A compressor or an automatic gain control, which lifts the noise in pauses."""
    keep = np.exp(-FRAME_S / aug.log_uniform(0.03, 0.8))
    power = signal.lfilter([1 - keep], [1, -keep], aug.frame_powers(noisy, FRAME_S), zi=[0.5])[0]
    gain = (power + aug.log_uniform(0.005, 0.3)) ** -aug.uniform(0.1, 0.4)
    return aug.through_points(gain, FRAME_S, len(noisy))


def through_codec(aug: Augmenter, x: np.ndarray) -> np.ndarray:
    file, scale = io.BytesIO(), 0.9 / (np.abs(x).max() + 1e-9)
    level = aug.uniform(0.75, 1)
    with sf.SoundFile(file, "w", aug.rate_hz, 1, format="OGG", compression_level=level) as coded:
        for part in np.array_split(x * scale, 16):  # libsndfile's encoder needs short blocks
            coded.write(part)
    file.seek(0)
    return fitted(sf.read(file, dtype="float32")[0], len(x)) / scale


def background(aug: Augmenter, noise: np.ndarray) -> np.ndarray:
    if aug.chance(0.05):  # a good recording
        floor = noises.hiss(aug, len(noise))
        return floor * (amplitude(-aug.uniform(15, 45)) / rms(floor))
    snr_db = aug.uniform(30, 75) if aug.chance(0.07) else aug.random.triangular(-4, 11, 30)
    noise = noise * amplitude(-snr_db)
    if aug.chance(0.07):  # a splice
        noise[: aug.whole(0, len(noise))] *= amplitude(aug.uniform(-25, 8))
    return noise


def mixture(
    aug: Augmenter, voice: Voice, noise: Noise, dereverberates: bool, trade: float
) -> Mixture:
    presence = aug.chance(0.97)
    clean = (
        wanted(aug, voice.dried if dereverberates else voice.in_room, voice.words, trade) * presence
    )
    # The room, or other people, must show over the noise at times, to be learned.
    is_quieter = (dereverberates or noise.bystanders is not None) and aug.chance(0.7)
    is_quieter |= voice.has_tail and aug.chance(0.25)
    quieter = amplitude(-aug.uniform(0, 25) * is_quieter)
    rest = background(aug, noise.background) * quieter
    noisy, passed_weight = voice.in_room * presence + rest, 0.0
    if presence and noise.bystanders is not None:
        sound, weight = noise.bystanders
        noisy += sound
        passed_weight = weight / (1 + (rms(rest) / rms(sound)) ** 2)

    gain = np.ones_like(noisy)
    if presence and aug.chance(0.1):
        gain *= gate_gain(aug, voice.dried)
    if aug.chance(0.06):
        gain *= levelling_gain(aug, noisy)
    if aug.chance(0.04):
        limit = np.abs(noisy).max() * amplitude(-aug.uniform(1, 12))
        gain *= limit / np.maximum(np.abs(noisy), limit)
    for _ in range(aug.pick({0: 80, 1: 10, 3: 10})):  # digital silence between clips
        start = max(0, int(aug.uniform(-0.1, 1) * len(noisy)))
        gain[start : start + aug.samples(aug.log_uniform(0.04, 1.2))] = 0
    if aug.chance(0.25):  # a recorder that takes a moment to start
        start, rise = (aug.samples(aug.log_uniform(0.005, 0.25)) for _ in range(2))
        gain[: start + rise] *= np.r_[np.zeros(start), np.linspace(0, 1, rise)]
    noisy, clean = noisy * gain, clean * gain

    if aug.chance(0.3 if aug.rate_hz > 16000 else 0.08):  # once stored at a lower rate
        top_hz = aug.uniform(7000, 18000) if aug.rate_hz > 16000 else aug.uniform(3500, 7800)
        noisy, clean = (aug.filtered(x, high_cut_db(top_hz, 90)) for x in (noisy, clean))
    if aug.chance(0.025):
        noisy = through_codec(aug, noisy)
    return Mixture(noisy, clean, passed_weight)
