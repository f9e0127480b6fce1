"""Mixtures that are dense with the moments that are rare elsewhere, and costly to get wrong.

Over steady noise, a voice opens in mid-word, starts with a fricative or holds a note, and a buzz,
clicks or louder room tone set in.
"""

import noises
import numpy as np
import throat
import voices
from studio import Studio, add_at, amplitude, rms
from voices import Voice


def from_mid_word(studio: Studio, seconds: float) -> np.ndarray:
    speed = studio.log_uniform(0.62, 1.15)
    speech = voices.recorded(studio, "speech", speed, studio.samples(seconds + 1))
    sounding = np.flatnonzero(studio.frame_powers(speech[: studio.rate_hz], 0.02) > 0.02)
    start = studio.samples(0.02 * studio.random.choice(sounding)) if len(sounding) else 0
    return speech[start:][: studio.samples(seconds)]


def words(studio: Studio) -> np.ndarray:
    return from_mid_word(studio, studio.uniform(0.4, 2.2))


def consonant(studio: Studio) -> np.ndarray:
    return np.concatenate([throat.fricative(studio), from_mid_word(studio, studio.uniform(0.3, 1))])


def note(studio: Studio) -> np.ndarray:
    return throat.note(studio, studio.samples(studio.log_uniform(0.7, 9)))


def bass_note(studio: Studio) -> np.ndarray:
    """Often at a buzz's own pitch, so that only its waver tells it from one."""
    mains_hz = studio.pick({100: 1, 120: 1}) * studio.uniform(0.99, 1.01)
    pitch_hz = mains_hz if studio.chance(0.6) else studio.log_uniform(72, 130)
    length = studio.samples(studio.log_uniform(0.8, 4))
    return throat.note(studio, length, pitch_hz, is_buzzy=True)


def break_into_song(studio: Studio) -> np.ndarray:
    """With no pause before it, a high note is easily taken for another's cry."""
    length = studio.samples(studio.uniform(0.3, 0.9))
    return throat.note(studio, length, studio.log_uniform(220, 900))


def phrase(studio: Studio) -> np.ndarray:
    return studio.faded(voices.singing(studio, studio.samples(studio.uniform(1.5, 6))), 0.02)


def call(studio: Studio) -> np.ndarray:
    return voices.calls(studio, 1)


def voice(studio: Studio, length: int, room_chance: float) -> Voice:
    is_short = length < studio.samples(3)
    kinds = {words: 9 if is_short else 5, consonant: 3, note: 4 if is_short else 2.5}
    kinds |= {throat.hummed: 3, call: 1 if is_short else 4, phrase: 1 if is_short else 3}
    kinds |= {bass_note: 2, break_into_song: 1 if is_short else 4}
    at = (
        0 if studio.chance(0.8 if is_short else 0.3) else studio.samples(studio.log_uniform(0.3, 5))
    )
    track, song = np.zeros((2, length), np.float32)
    while at < length:
        kind = studio.pick(kinds)
        if kind is break_into_song:
            add_at(track, at, lead := from_mid_word(studio, studio.uniform(0.4, 1.2)))
            at += len(lead)
        sound = kind(studio)
        add_at(track, at, sound)
        add_at(song, at, sound * (kind not in (words, consonant)))
        at += len(sound) + studio.samples(studio.log_uniform(0.3, 2.5)) * studio.chance(0.85)
    # Further off than elsewhere, since a loud tail is the hardest to tell from the voice.
    direct_db = studio.random.triangular(-7, 0, 18) if studio.chance(room_chance) else None
    return voices.placed(studio, track, song, studio.tone_db(studio.uniform(0, 3), 0), direct_db)


def noise(studio: Studio, length: int) -> np.ndarray:
    """At its level in the mixture."""
    floor = studio.white(length) if studio.chance(0.45) else noises.hiss(studio, length)
    floor *= amplitude(-studio.random.triangular(5, 18, 42)) / rms(floor)
    if length < studio.samples(3):
        return floor
    if studio.chance(0.5):
        floor[: studio.whole(0, length * 2 // 3)] *= amplitude(-studio.uniform(5, 16))
    if studio.chance(0.4):
        clicks = studio.pick({noises.typing: 2, noises.knocks: 1, noises.ticks: 3})(studio, length)
        clicks *= amplitude(studio.uniform(0, 22)) / (np.abs(clicks).max() + 1e-9)
        start = studio.whole(0, length * 3 // 4)
        floor[start:] += clicks[start:]
    if studio.chance(0.4):
        buzz = noises.hum(studio, length)
        start = studio.whole(0, length // 2) * studio.chance(0.75)
        floor[start:] += buzz[start:] * (amplitude(studio.uniform(-24, -3)) / rms(buzz))
    return floor
