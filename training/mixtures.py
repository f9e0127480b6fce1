"""Puts a voice and a noise together, and does to them what recorders and platforms do."""

import io

import noises
import numpy as np
import soundfile as sf
from scipy import ndimage, signal
from studio import Studio, amplitude, fitted, high_cut_db, rms
from voices import Voice

FRAME_S = 0.002
# Chatter is known by lying far under the talker, who has mostly been heard by this time.
CHATTER_FROM_S = 1.5


def gate_gain(studio: Studio, voice: np.ndarray) -> np.ndarray:
    """Opens for the voice, holds, and shuts part of the way or whole."""
    power = ndimage.uniform_filter1d(studio.frame_powers(voice, FRAME_S), studio.whole(1, 12))
    speaks = power > amplitude(studio.uniform(-28, -8)) ** 2
    hold = int(studio.uniform(0.05, 0.35) / FRAME_S)
    is_open = np.convolve(speaks, np.ones(hold))[: len(speaks)] > 0
    shut = amplitude(studio.uniform(-36, -8)) * studio.chance(0.88)
    ramp = int(studio.log_uniform(1, 20))
    gain = np.convolve(np.where(is_open, 1, shut), np.ones(ramp) / ramp, "same")
    return studio.through_points(gain, FRAME_S, len(voice))


def levelling_gain(studio: Studio, noisy: np.ndarray) -> np.ndarray:
    """A compressor or an automatic gain control, which lifts the noise in pauses."""
    keep = np.exp(-FRAME_S / studio.log_uniform(0.03, 0.8))
    power = signal.lfilter([1 - keep], [1, -keep], studio.frame_powers(noisy, FRAME_S), zi=[0.5])[0]
    gain = (power + studio.log_uniform(0.005, 0.3)) ** -studio.uniform(0.1, 0.4)
    return studio.through_points(gain, FRAME_S, len(noisy))


def through_codec(studio: Studio, x: np.ndarray) -> np.ndarray:
    file, scale = io.BytesIO(), 0.9 / (np.abs(x).max() + 1e-9)
    level = studio.uniform(0.75, 1)
    with sf.SoundFile(file, "w", studio.rate_hz, 1, format="OGG", compression_level=level) as coded:
        for part in np.array_split(x * scale, 16):  # libsndfile's encoder needs short blocks
            coded.write(part)
    file.seek(0)
    return fitted(sf.read(file, dtype="float32")[0], len(x)) / scale


def background(studio: Studio, noise: np.ndarray) -> np.ndarray:
    if studio.chance(0.05):  # a good recording
        floor = noises.hiss(studio, len(noise))
        return floor * (amplitude(-studio.uniform(15, 45)) / rms(floor))
    snr_db = studio.uniform(30, 75) if studio.chance(0.07) else studio.random.triangular(-4, 11, 30)
    noise = noise * amplitude(-snr_db)
    if studio.chance(0.07):  # a splice
        noise[: studio.whole(0, len(noise))] *= amplitude(studio.uniform(-25, 8))
    return noise


def mixture(
    studio: Studio, voice: Voice, noise: np.ndarray, dries: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The noisy stream, and what should be left of it."""
    presence = studio.chance(0.97)
    clean = (voice.dried if dries else voice.in_room) * presence
    # The room must show over the noise at times, to be learned.
    quieter = amplitude(-studio.uniform(0, 25)) if dries and studio.chance(0.7) else 1
    noisy = voice.in_room * presence + background(studio, noise) * quieter
    if presence and studio.chance(0.18):
        start = studio.samples(CHATTER_FROM_S)
        chatter = noises.chatter(studio, len(noisy) - start)
        noisy[start:] += chatter * (amplitude(-studio.uniform(16, 32)) / studio.active_rms(chatter))

    gain = np.ones_like(noisy)
    if presence and studio.chance(0.1):
        gain *= gate_gain(studio, voice.dried)
    if studio.chance(0.06):
        gain *= levelling_gain(studio, noisy)
    if studio.chance(0.04):
        limit = np.abs(noisy).max() * amplitude(-studio.uniform(1, 12))
        gain *= limit / np.maximum(np.abs(noisy), limit)
    for _ in range(studio.pick({0: 80, 1: 10, 3: 10})):  # digital silence between clips
        start = max(0, int(studio.uniform(-0.1, 1) * len(noisy)))
        gain[start : start + studio.samples(studio.log_uniform(0.04, 1.2))] = 0
    noisy, clean = noisy * gain, clean * gain

    if studio.chance(0.3 if studio.rate_hz > 16000 else 0.08):  # once stored at a lower rate
        top_hz = (
            studio.uniform(7000, 18000) if studio.rate_hz > 16000 else studio.uniform(3500, 7800)
        )
        noisy, clean = (studio.filtered(x, high_cut_db(top_hz, 90)) for x in (noisy, clean))
    if studio.chance(0.025):
        noisy = through_codec(studio, noisy)
    return noisy, clean
