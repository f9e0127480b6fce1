"""What the network must keep: a near human voice, whatever it does."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import rooms
import synthetic
from augmentation import Augmenter, add_at, amplitude, fitted, high_cut_db, low_cut_db, rms
from words import word_gain

Sound = Callable[[Augmenter, int], np.ndarray]


class Voice(NamedTuple):
    in_room: np.ndarray
    dried: np.ndarray  # as Reverb should leave it
    words: np.ndarray  # by hop, from 0 between words to 1
    has_tail: bool
    is_plain_talk: bool = False


def with_treble(aug: Augmenter, speech: np.ndarray, top_hz: float) -> np.ndarray:
    """Copies the top of a narrow recording upwards, or the network would take treble for noise."""
    fall_db_per_khz = aug.uniform(0.5, 4)

    def replicate(spectrum: np.ndarray) -> None:
        bins_per_hz = 2 * len(spectrum) / aug.rate_hz
        start, end = int(0.6 * top_hz * bins_per_hz), int(0.92 * top_hz * bins_per_hz)
        band = spectrum[start:end].copy()
        fall_db = fall_db_per_khz * len(band) / bins_per_hz / 1000
        for copy, at in enumerate(range(end, len(spectrum), len(band)), 1):
            part = spectrum[at : at + len(band)]
            part += band[: len(part)] * amplitude(-fall_db * copy)

    return aug.filtered(speech, aug.tone_db(1, 0), change=replicate)


def recorded(aug: Augmenter, kind: str, speed: float, length: int) -> np.ndarray:
    source = aug.source(kind)
    sound = aug.excerpt(source, speed, length)
    top_hz = source.rate_hz * speed / 2
    if top_hz < 0.3 * aug.rate_hz and aug.chance(0.75):
        sound = with_treble(aug, sound, top_hz)
    return sound / aug.active_rms(sound)


def talk(aug: Augmenter, length: int) -> np.ndarray:
    speed = aug.log_uniform(0.8, 1.25) if aug.chance(0.75) else 1
    return recorded(aug, "speech", speed, length)


def guest(aug: Augmenter, length: int) -> np.ndarray:
    """Another talker."""
    return aug.faded(talk(aug, length), 0.02)


def further_off(aug: Augmenter, speech: np.ndarray) -> np.ndarray:
    """A guest may be far softer than the host, and across the room."""
    if aug.chance(0.5):
        speech = aug.filtered(speech, aug.tone_db(2, 0), rooms.room(aug, aug.uniform(-3, 8)))
    return speech * (amplitude(aug.uniform(-17, 3)) / aug.active_rms(speech))


def whispers(aug: Augmenter, length: int) -> np.ndarray:
    return synthetic.whispered(aug, talk(aug, length))


def singing(aug: Augmenter, length: int) -> np.ndarray:
    song = recorded(aug, "singing", aug.log_uniform(0.7, 1.5), length)
    if aug.chance(0.45):
        song = song * amplitude(-aug.uniform(0, 10))
        song += synthetic.gusts(aug, length) * amplitude(aug.uniform(-12, 5))
    return song


def notes(aug: Augmenter, length: int) -> np.ndarray:
    """One long note, or several short ones, whose starts the network must tell from barks."""
    count = 1 if aug.chance(0.65) else aug.whole(2, 7)
    parts = []
    for _ in range(count):
        parts += [synthetic.note(aug, length // count), aug.silence(aug.uniform(0, 0.4))]
    return np.concatenate(parts)


def in_own_rumble(aug: Augmenter, call: np.ndarray) -> np.ndarray:
    """A new sound this low may be breath, so it is kept for a second or so."""
    call = np.pad(call, [aug.samples(aug.uniform(0, most_s)) for most_s in (0.9, 0.6)])
    band_db = high_cut_db(aug.uniform(60, 150), 3) + low_cut_db(aug.uniform(25, 60), 2)
    rumble = aug.filtered(aug.white(len(call)), band_db)
    return call + rumble * (rms(call) / rms(rumble) * aug.log_uniform(0.5, 2.5))


def with_low_end(aug: Augmenter, call: np.ndarray) -> np.ndarray:
    """Some calls blow on the microphone, and some bring rumble with them."""
    if aug.chance(0.2):
        loudness = aug.through_points(aug.frame_powers(call, 0.05), 0.05, len(call))
        return call + synthetic.gusts(aug, len(call)) * loudness**0.5 * aug.log_uniform(0.2, 2.5)
    return in_own_rumble(aug, call) if aug.chance(0.2) else call


def calls(aug: Augmenter, length: int) -> np.ndarray:
    """Laughs, screams, sighs and cries, with pauses between."""
    kinds = {None: 10, synthetic.scream: 3, synthetic.sigh: 6, synthetic.laugh: 2}
    parts: list[np.ndarray] = []
    while sum(map(len, parts)) < length:
        kind, speed = aug.pick(kinds), aug.log_uniform(0.65, 1.6)
        sound = kind(aug) if kind else recorded(aug, "calls", speed, aug.samples(2.5))
        if kind in (None, synthetic.sigh):
            sound = with_low_end(aug, sound)
        sound = aug.faded(sound, 0.02) * amplitude(aug.uniform(-8, 7))
        parts += [sound, aug.silence(aug.log_uniform(0.1, 1.3))]
    return np.concatenate(parts)


# What follows the talk, or stands in its place.
OTHER_VOICES = {None: 70, calls: 12, guest: 9, singing: 5, notes: 4, whispers: 3}


def with_pause(aug: Augmenter, speech: np.ndarray, near: int, pause_s: float) -> np.ndarray:
    """Parts the speech at its quietest moment in the half second after `near`."""
    power = aug.frame_powers(speech[near : near + aug.samples(0.5)], 0.025)
    cut = near + aug.samples(0.025 * (int(power.argmin()) + 0.5))
    before = aug.faded(speech[:cut], 0.01)[: cut if near else 0]
    onset = [synthetic.fricative(aug)] if aug.chance(0.12) else []
    after = aug.faded(speech[cut:], 0.01)
    return np.concatenate([before, aug.silence(pause_s), *onset, after])


def performance(aug: Augmenter, length: int, other: Sound | None) -> tuple[np.ndarray, ...]:
    """The sound, the part of it that is sung or called, and where its words are."""
    song, whisper = np.zeros((2, length), np.float32)
    guests_turn = slice(0)
    track = talk(aug, length + aug.samples(0.6))
    if aug.chance(0.65):
        pause_s = aug.log_uniform(0.05, 1.4) if aug.chance(0.92) else aug.uniform(1, 5)
        track = with_pause(aug, track, 0, min(pause_s, 0.7 * length / aug.rate_hz))
    elif aug.chance(0.12):
        track = np.concatenate([synthetic.fricative(aug) * amplitude(4), track])
    for _ in range(aug.pick({0: 45, 1: 40, 2: 15})):
        near = aug.whole(1, length - aug.samples(0.6))
        track = with_pause(aug, track, near, aug.log_uniform(0.3, 2.5))
    if other:
        start = max(0, int(aug.uniform(-0.3, 0.55) * length))
        pause = aug.silence(aug.uniform(0, 1.2) * aug.chance(0.6))
        other_length = int(aug.uniform(0.5, 1.4) * length)
        sound = other(aug, min(other_length, length - start))
        before, after = aug.faded(track[:start], 0.02), aug.faded(track[start:], 0.02)
        track = np.concatenate([before, pause, sound, after])
        if other in (singing, notes, calls):
            add_at(song, start + len(pause), sound)
        elif other is whispers:
            add_at(whisper, start + len(pause), sound)
        else:
            guests_turn = slice(start + len(pause), start + len(pause) + len(sound))
    track = fitted(track, length)
    words = word_gain(aug, track, song + whisper)
    if len(track[guests_turn]) > aug.samples(0.1):
        track[guests_turn] = further_off(aug, track[guests_turn])
    return track, song, words


def placed(
    aug: Augmenter,
    track: np.ndarray,
    song: np.ndarray,
    tone_db: np.ndarray,
    direct_db: float | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Through a microphone, and with `direct_db` through a room: as it is there, and dried."""
    if direct_db is None:
        return (aug.filtered(track, tone_db),) * 2
    echo = rooms.room(aug, direct_db)
    in_room, dried = (aug.filtered(track, tone_db, x) for x in (echo, rooms.dried(aug, echo)))
    # A held note and its own echo cannot be told apart, and trying would make it pump.
    sings = aug.through_points(aug.frame_powers(song, 0.02) > 0.01, 0.02, len(track))
    return in_room, dried + (in_room - dried) * sings


def voice(aug: Augmenter, length: int, room_chance: float) -> Voice:
    """One person through one microphone, at an active level of 1."""
    other = aug.pick(OTHER_VOICES)
    track, song, words = performance(aug, length, other)
    track = aug.swelling(track, 3.5)
    tone_db = aug.tone_db(aug.uniform(0, 4.5), aug.random.normal(-0.2, 1.2))
    if aug.chance(0.25):
        tone_db += low_cut_db(aug.log_uniform(60, 300), aug.uniform(1, 3))
    if aug.chance(0.12):
        tone_db += high_cut_db(aug.log_uniform(3400, 16000), aug.log_uniform(3, 60))
    direct_db = aug.random.triangular(-4, 4, 21) if aug.chance(room_chance) else None
    in_room, dried = placed(aug, track, song, tone_db, direct_db)
    level = max(aug.active_rms(in_room), 1e-3 * rms(track), 1e-3)
    return Voice(in_room / level, dried / level, words, direct_db is not None, other is None)
