"""Other people's voices, music and phones, which are noise because they lie far under the talker.

Each kind is at its level against a talker of level 1.
"""

from typing import NamedTuple

import noises
import numpy as np
from augmentation import Augmenter, amplitude, high_cut_db, low_cut_db
from noises import scattered
from rooms import room
from voices import recorded, talk

# The talker has mostly been heard by this time.
TALKER_HEARD_S = 1.5


class Bystanders(NamedTuple):
    sound: np.ndarray
    passed_weight: float  # how much it counts when it passes under words


def at_level(aug: Augmenter, x: np.ndarray, least_db: float, most_db: float) -> np.ndarray:
    return x * (amplitude(aug.uniform(least_db, most_db)) / aug.active_rms(x))


def chatter(aug: Augmenter, length: int) -> np.ndarray:
    """Stray words and laughs from across a room."""
    sounds = []
    for _ in range(4):
        kind, seconds = aug.pick({"speech": 2, "calls": 1}), aug.log_uniform(0.12, 1)
        sound = recorded(aug, kind, aug.log_uniform(0.8, 1.4), aug.samples(seconds))
        sounds.append(aug.faded(sound, 0.03))
    track = scattered(aug, sounds, aug.log_uniform(0.5, 2), length)
    tone_db = high_cut_db(aug.uniform(1500, 8000), 1) + aug.tone_db(3, 0)
    tone_db += low_cut_db(aug.log_uniform(80, 500), 1)
    return at_level(aug, aug.filtered(track, tone_db, room(aug, aug.uniform(-14, 0))), -32, -16)


def behind_a_door(aug: Augmenter, length: int) -> np.ndarray:
    wall_db = high_cut_db(aug.log_uniform(250, 1400), aug.uniform(1, 4)) + aug.tone_db(3, 0)
    echo = room(aug, aug.uniform(-12, 8)) if aug.chance(0.8) else None
    return at_level(aug, aug.filtered(talk(aug, length), wall_db, echo), -30, -16)


def venue(aug: Augmenter, length: int) -> np.ndarray:
    """Music from loudspeakers across a room, at times with its singer."""
    sound = at_level(aug, noises.music(aug, length), 0, 0)
    if aug.chance(0.45):
        singer = recorded(aug, "singing", aug.log_uniform(0.8, 1.4), length)
        sound += singer * amplitude(aug.uniform(-6, 6))
    tone_db = high_cut_db(aug.log_uniform(2000, 16000), 1) + aug.tone_db(3, 0)
    tone_db += low_cut_db(aug.log_uniform(30, 250), 2)
    return at_level(aug, aug.filtered(sound, tone_db, room(aug, aug.uniform(-12, 5))), -24, -10)


def phone(aug: Augmenter, length: int) -> np.ndarray:
    return at_level(aug, noises.phone_buzz(aug, length), -22, -6)


SHARES = {None: 63, chatter: 14, behind_a_door: 9, venue: 10, phone: 4}
# Talk is so like the voice that more weight on it takes the voice too, for little gain.
PASSED_WEIGHTS = {chatter: 0.2, behind_a_door: 0.7, venue: 1.2, phone: 1}


def bystanders(aug: Augmenter, length: int) -> Bystanders | None:
    if not (kind := aug.pick(SHARES)):
        return None
    # Chatter can be known by its level alone, and the others by their sound too.
    start = aug.samples(TALKER_HEARD_S) if kind is chatter or aug.chance(0.3) else 0
    return Bystanders(np.pad(kind(aug, length - start), (start, 0)), PASSED_WEIGHTS[kind])
