"""Mixtures that are dense with the moments that are rare elsewhere, and costly to get wrong.

Over steady noise, a voice opens in mid-word, starts with a fricative or holds a note, and a buzz,
clicks or louder room tone set in.
"""

import noises
import numpy as np
import synthetic
import voices
from augmentation import Augmenter, add_at, amplitude, rms
from voices import Voice
from words import wanted, word_gain


def from_mid_word(aug: Augmenter, seconds: float) -> np.ndarray:
    speed = aug.log_uniform(0.62, 1.15)
    speech = voices.recorded(aug, "speech", speed, aug.samples(seconds + 1))
    sounding = np.flatnonzero(aug.frame_powers(speech[: aug.rate_hz], 0.02) > 0.02)
    start = aug.samples(0.02 * aug.random.choice(sounding)) if len(sounding) else 0
    return speech[start:][: aug.samples(seconds)]


def words(aug: Augmenter) -> np.ndarray:
    return from_mid_word(aug, aug.uniform(0.4, 2.2))


def consonant(aug: Augmenter) -> np.ndarray:
    return np.concatenate([synthetic.fricative(aug), from_mid_word(aug, aug.uniform(0.3, 1))])


def creaky_ending(aug: Augmenter) -> np.ndarray:
    speech, frame = from_mid_word(aug, aug.uniform(0.6, 1.5)), aug.samples(0.032)
    power = aug.frame_powers(speech, 0.032)
    end = frame * (1 + np.flatnonzero(power >= 0.3 * power.max())[-1])
    creak = synthetic.creak(aug, speech[end - frame : end]) * amplitude(aug.uniform(-18, -3))
    return np.concatenate([aug.faded(speech[:end], 0.005), creak])


def note(aug: Augmenter) -> np.ndarray:
    return synthetic.note(aug, aug.samples(aug.log_uniform(0.7, 9)))


def bass_note(aug: Augmenter) -> np.ndarray:
    """Often at a buzz's own pitch, so that only its waver tells it from one."""
    mains_hz = aug.pick({100: 1, 120: 1}) * aug.uniform(0.99, 1.01)
    pitch_hz = mains_hz if aug.chance(0.6) else aug.log_uniform(72, 130)
    length = aug.samples(aug.log_uniform(0.8, 4))
    return synthetic.note(aug, length, pitch_hz, is_buzzy=True)


def bright_note(aug: Augmenter) -> np.ndarray:
    """Its start is like a phone's buzz, or a bowed string."""
    pitch_hz = aug.log_uniform(185, 245) if aug.chance(0.5) else aug.log_uniform(130, 400)
    length = aug.samples(aug.log_uniform(0.5, 1.5))
    return synthetic.note(aug, length, pitch_hz, is_buzzy=True)


def break_into_song(aug: Augmenter) -> np.ndarray:
    """With no pause before it, a high note is easily taken for another's cry."""
    length = aug.samples(aug.uniform(0.3, 0.9))
    return synthetic.note(aug, length, aug.log_uniform(220, 900))


def phrase(aug: Augmenter) -> np.ndarray:
    return aug.faded(voices.singing(aug, aug.samples(aug.uniform(1.5, 6))), 0.02)


def call(aug: Augmenter) -> np.ndarray:
    return voices.calls(aug, 1)


def voice(aug: Augmenter, length: int, room_chance: float) -> Voice:
    is_short = length < aug.samples(3)
    kinds = {words: 9 if is_short else 5, consonant: 3, note: 4 if is_short else 2.5}
    kinds |= {synthetic.hummed: 3, call: 1 if is_short else 4, phrase: 1 if is_short else 3}
    kinds |= {creaky_ending: 2, bass_note: 2, bright_note: 1.5 if is_short else 5}
    kinds |= {break_into_song: 1 if is_short else 4}
    at = 0 if aug.chance(0.8 if is_short else 0.3) else aug.samples(aug.log_uniform(0.3, 5))
    track, song = np.zeros((2, length), np.float32)
    while at < length:
        kind = aug.pick(kinds)
        if kind is break_into_song:
            add_at(track, at, lead := from_mid_word(aug, aug.uniform(0.4, 1.2)))
            at += len(lead)
        sound = kind(aug)
        add_at(track, at, sound)
        add_at(song, at, sound * (kind not in (words, consonant)))
        at += len(sound) + aug.samples(aug.log_uniform(0.3, 2.5)) * aug.chance(0.85)
    # Further off than elsewhere, since a loud tail is the hardest to tell from the voice.
    direct_db = aug.random.triangular(-7, 0, 18) if aug.chance(room_chance) else None
    placed = voices.placed(aug, track, song, aug.tone_db(aug.uniform(0, 3), 0), direct_db)
    return Voice(*placed, word_gain(aug, track, song), has_tail=direct_db is not None)


def noise(aug: Augmenter, length: int) -> np.ndarray:
    """At its level in the mixture."""
    floor = aug.white(length) if aug.chance(0.3) else noises.hiss(aug, length)
    floor *= amplitude(-aug.random.triangular(5, 18, 42)) / rms(floor)
    if length < aug.samples(3):
        return floor
    if aug.chance(0.65):
        floor[: aug.whole(0, length * 2 // 3)] *= amplitude(-aug.uniform(5, 16))
    if aug.chance(0.4):
        clicks = aug.pick({noises.typing: 2, noises.knocks: 1, noises.ticks: 3})(aug, length)
        clicks *= amplitude(aug.uniform(0, 22)) / (np.abs(clicks).max() + 1e-9)
        start = aug.whole(0, length * 3 // 4)
        floor[start:] += clicks[start:]
    if aug.chance(0.4):
        buzz = aug.pick({noises.hum: 4, noises.phone_buzz: 1})(aug, length)
        start = aug.whole(0, length // 2) * aug.chance(0.75)
        floor[start:] += buzz[start:] * (amplitude(aug.uniform(-24, -3)) / rms(buzz))
    return floor


def mixture(
    aug: Augmenter, voice: Voice, noise: np.ndarray, dereverberates: bool, trade: float
) -> tuple[np.ndarray, np.ndarray]:
    """The noisy sound, and what should be left of it."""
    presence, quieter = aug.chance(0.92), aug.log_uniform(0.01, 0.5)
    # A tail must show clear of the noise when it is kept too, or it would count as noise.
    is_quieter = dereverberates or (voice.has_tail and aug.chance(0.6))
    clean = wanted(aug, voice.dried if dereverberates else voice.in_room, voice.words, trade)
    return voice.in_room * presence + noise * (quieter if is_quieter else 1), clean * presence
