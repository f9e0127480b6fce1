"""Voices that a network might take for noise. Each kind makes one from a sentence, and gives the
take and which of its samples count."""

import numpy as np
import soxr
from scipy import linalg, signal
from takes import RATE, TALK_DB, at_level, envelope, filtered, in_room

Take = tuple[np.ndarray, np.ndarray]
VOCODER_HZ, ORDER, FRAME = 16000, 16, 400


def all_of(voice: np.ndarray, level_db: float) -> Take:
    return at_level(voice, level_db), np.ones(len(voice), bool)


def through_tract(frame: np.ndarray, source: np.ndarray) -> np.ndarray:
    """Gives `source` the envelope and the level of `frame`."""
    acf = np.correlate(frame, frame, "full")[len(frame) - 1 :][: ORDER + 1]
    lpc = linalg.solve_toeplitz(acf[:-1] + (1e-6 * acf[0] + 1e-20) * np.eye(ORDER)[0], acf[1:])
    sound = signal.lfilter([1], np.r_[1, -lpc], source)
    return sound * frame.std() / sound.std()


def whisper(talk: np.ndarray, seed: int) -> Take:
    x, random = soxr.resample(talk, RATE, VOCODER_HZ), np.random.default_rng(seed)
    sound, window = np.zeros(len(x)), signal.windows.cosine(FRAME)
    for start in range(0, len(x) - FRAME, FRAME // 2):
        breath = through_tract(x[start:][:FRAME] * window, random.standard_normal(2 * FRAME))
        sound[start:][:FRAME] += breath[FRAME:] * window
    return all_of(filtered(soxr.resample(sound, VOCODER_HZ, RATE), "highpass", 700, 2), TALK_DB - 6)


def soft_consonants(talk: np.ndarray, seed: int) -> Take:
    """Where the sound lies mostly above 2 kHz, and 10 to 25 dB under the talk's level."""
    power, treble = envelope(talk), envelope(filtered(talk, "highpass", 2000, 4))
    is_soft = np.abs(10 * np.log10(power.clip(1e-20)) - (TALK_DB - 17.5)) < 7.5
    return talk, is_soft & (treble > 0.7 * power)


def creaky_ending(talk: np.ndarray, seed: int) -> Take:
    """The last strong vowel goes on as uneven pulses, 12 dB under the talk."""
    end = np.flatnonzero(envelope(filtered(talk, "lowpass", 1000, 2)) > np.mean(talk**2))[-1]
    vowel = soxr.resample(talk[:end], RATE, VOCODER_HZ)[-FRAME:] * np.hanning(FRAME)
    pulses = np.zeros(int(0.35 * VOCODER_HZ))
    places = np.cumsum(np.random.default_rng(seed).uniform(0.012, 0.03, 30) * VOCODER_HZ).astype(
        int
    )
    pulses[places[places < len(pulses)] - places[0]] = 1
    creak = at_level(soxr.resample(through_tract(vowel, pulses), VOCODER_HZ, RATE), TALK_DB - 12)
    take = np.r_[talk[:end] * np.minimum(1, np.arange(end, 0, -1) / (0.01 * RATE)), creak]
    return take, np.arange(len(take)) >= end


def high_soft_voice(talk: np.ndarray, seed: int) -> Take:
    return all_of(soxr.resample(talk, 1.4 * RATE, RATE), TALK_DB - 12)


def guest_across_the_room(talk: np.ndarray, seed: int) -> Take:
    return all_of(in_room(talk, 0, seed), TALK_DB - 12)


KINDS = [whisper, soft_consonants, creaky_ending, high_soft_voice, guest_across_the_room]
