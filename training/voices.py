"""What the network must keep: a near human voice, whatever it does."""

from typing import NamedTuple

import numpy as np
import rooms
import throat
from studio import Studio, add_at, amplitude, fitted, high_cut_db, low_cut_db, rms


class Voice(NamedTuple):
    in_room: np.ndarray
    dried: np.ndarray  # as Reverb should leave it


def with_treble(studio: Studio, speech: np.ndarray, top_hz: float) -> np.ndarray:
    """Copies the top of a narrow recording upwards, or the network would take treble for noise."""
    fall_db_per_khz = studio.uniform(0.5, 4)

    def replicate(spectrum: np.ndarray) -> None:
        bins_per_hz = 2 * len(spectrum) / studio.rate_hz
        start, end = int(0.6 * top_hz * bins_per_hz), int(0.92 * top_hz * bins_per_hz)
        band = spectrum[start:end].copy()
        fall_db = fall_db_per_khz * len(band) / bins_per_hz / 1000
        for copy, at in enumerate(range(end, len(spectrum), len(band)), 1):
            part = spectrum[at : at + len(band)]
            part += band[: len(part)] * amplitude(-fall_db * copy)

    return studio.filtered(speech, studio.tone_db(1, 0), change=replicate)


def recorded(studio: Studio, kind: str, speed: float, length: int) -> np.ndarray:
    source = studio.source(kind)
    sound = studio.excerpt(source, speed, length)
    top_hz = source.rate_hz * speed / 2
    if top_hz < 0.3 * studio.rate_hz and studio.chance(0.75):
        sound = with_treble(studio, sound, top_hz)
    return sound / studio.active_rms(sound)


def talk(studio: Studio, length: int) -> np.ndarray:
    speed = studio.log_uniform(0.8, 1.25) if studio.chance(0.75) else 1
    return recorded(studio, "speech", speed, length)


def guest(studio: Studio, length: int) -> np.ndarray:
    """Another talker, who may be far softer than the first."""
    return studio.faded(talk(studio, length), 0.02) * amplitude(studio.uniform(-15, 3))


def whispers(studio: Studio, length: int) -> np.ndarray:
    return throat.whispered(studio, talk(studio, length))


def singing(studio: Studio, length: int) -> np.ndarray:
    song = recorded(studio, "singing", studio.log_uniform(0.7, 1.5), length)
    if studio.chance(0.45):
        song = song * amplitude(-studio.uniform(0, 10))
        song += throat.gusts(studio, length) * amplitude(studio.uniform(-12, 5))
    return song


def notes(studio: Studio, length: int) -> np.ndarray:
    """One long note, or several short ones, whose starts the network must tell from barks."""
    count = 1 if studio.chance(0.65) else studio.whole(2, 7)
    parts = []
    for _ in range(count):
        parts += [throat.note(studio, length // count), studio.silence(studio.uniform(0, 0.4))]
    return np.concatenate(parts)


def in_own_rumble(studio: Studio, call: np.ndarray) -> np.ndarray:
    """A new sound this low may be breath, so it is kept for a second or so."""
    call = np.pad(call, [studio.samples(studio.uniform(0, most_s)) for most_s in (0.9, 0.6)])
    band_db = high_cut_db(studio.uniform(60, 150), 3) + low_cut_db(studio.uniform(25, 60), 2)
    rumble = studio.filtered(studio.white(len(call)), band_db)
    return call + rumble * (rms(call) / rms(rumble) * studio.log_uniform(0.5, 2.5))


def with_low_end(studio: Studio, call: np.ndarray) -> np.ndarray:
    """Some calls blow on the microphone, and some bring rumble with them."""
    if studio.chance(0.2):
        loudness = studio.through_points(studio.frame_powers(call, 0.05), 0.05, len(call))
        return call + throat.gusts(studio, len(call)) * loudness**0.5 * studio.log_uniform(0.2, 2.5)
    return in_own_rumble(studio, call) if studio.chance(0.2) else call


def calls(studio: Studio, length: int) -> np.ndarray:
    """Laughs, screams, sighs and cries, with pauses between."""
    kinds = {None: 10, throat.scream: 3, throat.sigh: 6, throat.laugh: 2}
    parts: list[np.ndarray] = []
    while sum(map(len, parts)) < length:
        kind, speed = studio.pick(kinds), studio.log_uniform(0.65, 1.6)
        sound = kind(studio) if kind else recorded(studio, "calls", speed, studio.samples(2.5))
        if kind in (None, throat.sigh):
            sound = with_low_end(studio, sound)
        sound = studio.faded(sound, 0.02) * amplitude(studio.uniform(-8, 7))
        parts += [sound, studio.silence(studio.log_uniform(0.1, 1.3))]
    return np.concatenate(parts)


# What follows the talk, or stands in its place.
OTHER_VOICES = {None: 70, calls: 12, guest: 6, singing: 5, notes: 4, whispers: 3}


def with_pause(studio: Studio, speech: np.ndarray, near: int, pause_s: float) -> np.ndarray:
    """Parts the speech at its quietest moment in the half second after `near`."""
    power = studio.frame_powers(speech[near : near + studio.samples(0.5)], 0.025)
    cut = near + studio.samples(0.025 * (int(power.argmin()) + 0.5))
    before = studio.faded(speech[:cut], 0.01)[: cut if near else 0]
    onset = [throat.fricative(studio)] if studio.chance(0.12) else []
    after = studio.faded(speech[cut:], 0.01)
    return np.concatenate([before, studio.silence(pause_s), *onset, after])


def performance(studio: Studio, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The sound, and the part of it that is sung or called."""
    song = np.zeros(length, np.float32)
    track = talk(studio, length + studio.samples(0.6))
    if studio.chance(0.65):
        pause_s = studio.log_uniform(0.05, 1.4) if studio.chance(0.92) else studio.uniform(1, 5)
        track = with_pause(studio, track, 0, min(pause_s, 0.7 * length / studio.rate_hz))
    elif studio.chance(0.12):
        track = np.concatenate([throat.fricative(studio) * amplitude(4), track])
    for _ in range(studio.pick({0: 45, 1: 40, 2: 15})):
        near = studio.whole(1, length - studio.samples(0.6))
        track = with_pause(studio, track, near, studio.log_uniform(0.3, 2.5))
    if other := studio.pick(OTHER_VOICES):
        start = max(0, int(studio.uniform(-0.3, 0.55) * length))
        pause = studio.silence(studio.uniform(0, 1.2) * studio.chance(0.6))
        other_length = int(studio.uniform(0.5, 1.4) * length)
        sound = other(studio, min(other_length, length - start))
        before, after = studio.faded(track[:start], 0.02), studio.faded(track[start:], 0.02)
        track = np.concatenate([before, pause, sound, after])
        if other in (singing, notes, calls):
            add_at(song, start + len(pause), sound)
    return fitted(track, length), song


def placed(
    studio: Studio,
    track: np.ndarray,
    song: np.ndarray,
    tone_db: np.ndarray,
    direct_db: float | None,
) -> Voice:
    """Through a microphone, and with `direct_db` through a room."""
    if direct_db is None:
        return Voice(*[studio.filtered(track, tone_db)] * 2)
    echo = rooms.room(studio, direct_db)
    in_room, dried = (studio.filtered(track, tone_db, x) for x in (echo, rooms.dried(studio, echo)))
    # A held note and its own echo cannot be told apart, and trying would make it pump.
    sings = studio.through_points(studio.frame_powers(song, 0.02) > 0.01, 0.02, len(track))
    return Voice(in_room, dried + (in_room - dried) * sings)


def voice(studio: Studio, length: int, room_chance: float) -> Voice:
    """One person through one microphone, at an active level of 1."""
    track, song = performance(studio, length)
    track = studio.swelling(track, 3.5)
    tone_db = studio.tone_db(studio.uniform(0, 4.5), studio.random.normal(-0.2, 1.2))
    if studio.chance(0.25):
        tone_db += low_cut_db(studio.log_uniform(60, 300), studio.uniform(1, 3))
    if studio.chance(0.12):
        tone_db += high_cut_db(studio.log_uniform(3400, 16000), studio.log_uniform(3, 60))
    direct_db = studio.random.triangular(-4, 4, 21) if studio.chance(room_chance) else None
    in_room, dried = placed(studio, track, song, tone_db, direct_db)
    level = max(studio.active_rms(in_room), 1e-3 * rms(track), 1e-3)
    return Voice(in_room / level, dried / level)
