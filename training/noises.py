"""What the network must take out. Each kind returns `length` samples at any level."""

import numpy as np
import throat
from rooms import room
from studio import Studio, add_at, amplitude, high_cut_db, low_cut_db, rms
from voices import recorded, talk


def recording(studio: Studio, length: int) -> np.ndarray:
    speed = studio.log_uniform(0.55, 1.6) if studio.chance(0.65) else 1
    noise = studio.excerpt(studio.source("noise"), speed, length)
    return noise[::-1] if studio.chance(0.1) else noise


def hiss(studio: Studio, length: int) -> np.ndarray:
    if studio.chance(0.15):
        return studio.white(length)
    tone_db = studio.tone_db(studio.uniform(0, 6), studio.uniform(-7, 1))
    return studio.filtered(studio.white(length), tone_db)


def rumble(studio: Studio, length: int) -> np.ndarray:
    """Traffic, wind and handling."""
    top_db = high_cut_db(studio.log_uniform(25, 600), studio.uniform(0.7, 3))
    return studio.swelling(studio.filtered(studio.white(length), top_db + studio.tone_db(4, 0)), 9)


def hum(studio: Studio, length: int) -> np.ndarray:
    """The mains, or a motor. Neither wavers as a voice does."""
    is_mains = studio.chance(0.65)
    mains_hz = studio.pick({50: 1, 60: 1, 100: 2, 120: 2}) + studio.uniform(-0.1, 0.1)
    pitch_hz = mains_hz if is_mains else studio.log_uniform(20, 400)
    most_drift = 0.03 if pitch_hz < 65 and not is_mains else 0.0006
    drift = studio.wander(length, 0.4) * studio.log_uniform(1e-5, most_drift)
    number = np.arange(1, 400)
    if studio.chance(0.3):  # a dimmer's pulses
        weights = np.sinc(number * pitch_hz * studio.log_uniform(1e-4, 1e-3))
    else:
        # A purer tone shows too little waver to be told from a hummed note. Hum subtracts those.
        weights = number ** -studio.uniform(0, 2.5 if pitch_hz < 75 else 1.6)
        if studio.chance(0.7):
            weights *= np.exp(studio.random.normal(0, 0.9, len(number)))
            weights[1::2] *= studio.pick({1: 1, 0.1: 1})
        weights[int(studio.log_uniform(5, 400)) :] = 0
    phases = np.exp(2j * np.pi * studio.random.random(len(number) if studio.chance(0.4) else 1))
    return studio.harmonics(pitch_hz * (1 + drift.astype(float)), weights * phases)


def appliance(studio: Studio, length: int) -> np.ndarray:
    """A fan, a blender or a microwave: tones and hiss, which may throb."""
    tones, air = hum(studio, length), hiss(studio, length)
    sound = tones / rms(tones) * studio.log_uniform(0.1, 1.5) + air / rms(air)
    throb = np.sin(studio.times_s(length) * (2 * np.pi * studio.log_uniform(0.7, 60)))
    return sound * (1 + throb * studio.uniform(-0.5, 0.5))


def ringing(studio: Studio, seconds: float) -> np.ndarray:
    """A few decaying modes and a burst, as of a cup, a door or a footstep."""
    time_s = studio.times_s(studio.samples(seconds))
    lowest_hz = studio.log_uniform(60, 4000)

    def decay(time_constant_s: float) -> np.ndarray:
        return np.exp((time_s / -time_constant_s).clip(-20))

    sound = studio.white(len(time_s)) * decay(studio.log_uniform(0.001, 0.06))
    sound = studio.filtered(sound, studio.tone_db(7, studio.uniform(-6, 2)))
    for _ in range(studio.whole(0, 9)):
        mode = np.sin(time_s * (2 * np.pi * studio.log_uniform(lowest_hz, 0.45 * studio.rate_hz)))
        sound += (
            mode * decay(seconds * studio.log_uniform(0.02, 0.25)) * studio.log_uniform(0.05, 2)
        )
    return sound / np.abs(sound).max()


def scattered(studio: Studio, sounds: list[np.ndarray], gap_s: float, length: int) -> np.ndarray:
    track, at_s = np.zeros(length, np.float32), studio.uniform(-0.1, min(gap_s, 2))
    evenness = 2 if studio.chance(0.8) else 200
    while studio.samples(at_s) < length:
        sound = sounds[studio.whole(0, len(sounds))]
        add_at(track, studio.samples(at_s), sound * amplitude(studio.random.normal(0, 4)))
        at_s += studio.random.gamma(evenness, gap_s / evenness)
        at_s += studio.chance(0.05) * studio.uniform(0, 1)
    return track


def typing(studio: Studio, length: int) -> np.ndarray:
    source, speed = studio.source("clicks"), studio.log_uniform(0.6, 1.5)
    first = studio.whole(0, len(source.clips))
    keys = [
        studio.at_speed(key, source.rate_hz, speed * studio.uniform(0.9, 1.1))
        for key in source.clips[first : first + 6]
    ]
    return scattered(studio, keys, studio.log_uniform(0.05, 0.4), length)


def knocks(studio: Studio, length: int) -> np.ndarray:
    sounds = [ringing(studio, studio.uniform(0.1, 0.8)) for _ in range(studio.whole(1, 6))]
    return scattered(studio, sounds, studio.log_uniform(0.08, 1.5), length)


def ticks(studio: Studio, length: int) -> np.ndarray:
    """Dry, bright and over at once, as of a switch or a fault in a cable."""
    decay = np.exp(studio.times_s(studio.samples(0.04)) / -studio.log_uniform(0.0007, 0.005))
    sounds = [studio.white(len(decay)) * decay for _ in range(4)]
    return scattered(studio, sounds, studio.log_uniform(0.1, 0.8), length)


def events(studio: Studio, length: int) -> np.ndarray:
    """The loudest moments of a recording, again and again."""
    source = recording(studio, 4 * studio.samples(1.5)).reshape(4, -1)
    before, after = (studio.samples(studio.uniform(0.08, most_s)) for most_s in (0.2, 0.6))
    peaks = np.abs(source).argmax(axis=1)
    sounds = [x[max(0, at - before) : at + after] for x, at in zip(source, peaks, strict=True)]
    sounds = [studio.faded(sound, 0.02) for sound in sounds]
    return scattered(studio, sounds, studio.log_uniform(0.2, 1.5), length)


def barks(studio: Studio, length: int) -> np.ndarray:
    """Short, rough calls whose pitch rises and falls, all from one throat."""
    top_hz, roughness = studio.log_uniform(300, 1100), studio.log_uniform(0.02, 0.3)
    sounds = []
    for seconds in studio.random.uniform(0.08, 0.3, 4):
        arch = np.sin(np.linspace(0.05, 1.75, studio.samples(seconds), dtype=np.float32) ** 2)
        jitter = np.exp(studio.wander(len(arch), 300) * roughness)
        pitch_hz = top_hz * (1 - studio.uniform(0.1, 0.5) * (1 - arch)) * jitter
        call = studio.harmonics(pitch_hz, 1 / np.arange(1, 30))
        breath = studio.white(len(call)) * roughness * 2
        sounds.append((call / rms(call) + breath) * arch ** studio.uniform(0.5, 3))
    track = scattered(studio, sounds, studio.log_uniform(0.35, 1.2), length)
    throat_db = low_cut_db(studio.uniform(300, 900), 2) + studio.tone_db(6, 0)
    return studio.filtered(track, throat_db + high_cut_db(studio.uniform(1200, 4000), 1.5))


def wail(studio: Studio) -> np.ndarray:
    if studio.chance(0.4):
        return throat.scream(studio)
    length = studio.samples(studio.uniform(0.3, 1.5))
    return recorded(studio, "singing", studio.log_uniform(1.8, 3), length)


def wails(studio: Studio, length: int) -> np.ndarray:
    """A child or an animal further off than the talker, and far higher in pitch."""
    if studio.chance(0.55):
        track = recorded(studio, "wails", studio.log_uniform(0.75, 1.4), length)
    else:
        sounds = [studio.faded(wail(studio), 0.05) for _ in range(3)]
        track = scattered(studio, sounds, studio.log_uniform(0.7, 2), length)
    echo = room(studio, studio.uniform(-10, 12))
    return studio.filtered(track, low_cut_db(studio.uniform(300, 1000), 2), echo)


def creaks(studio: Studio, length: int) -> np.ndarray:
    """A hinge or a chair: slips at a rate that lurches, through a body that rings."""
    body, sounds = ringing(studio, studio.log_uniform(0.02, 0.15)), []
    for seconds in studio.random.uniform(0.1, 1, 3):
        lurch = studio.wander(studio.samples(seconds), studio.log_uniform(3, 40))
        slips_hz = studio.log_uniform(15, 1500) * np.exp(lurch * studio.log_uniform(0.05, 0.4))
        slips = np.diff(np.cumsum(slips_hz, dtype=float) // studio.rate_hz).astype(np.float32)
        slips[0] = 1
        sounds.append(studio.swelling(slips / rms(slips), 8))
    track = scattered(studio, sounds, studio.log_uniform(0.5, 2), length)
    return studio.filtered(track, low_cut_db(studio.log_uniform(200, 1500), 2), body)


def rustle(studio: Studio, length: int) -> np.ndarray:
    """Paper, clothes and chairs: noise whose level leaps."""
    leap = studio.wander(length, studio.log_uniform(15, 300)) * studio.uniform(0.4, 1.2)
    return studio.swelling(hiss(studio, length) * np.exp(leap), 12)


def beeps(studio: Studio, length: int) -> np.ndarray:
    """Alarms and whines, which hold still, and birds and squeaks, which lie above a scream."""
    seconds, is_steady = studio.log_uniform(0.05, 8), studio.chance(0.5)
    sweep = studio.wander(studio.samples(seconds), studio.log_uniform(0.5, 30))
    sweep *= 1e-5 if is_steady else studio.log_uniform(0.003, 0.2)
    pitch_hz = studio.log_uniform(900 if is_steady else 2400, 0.44 * studio.rate_hz) * np.exp(sweep)
    weights = np.arange(1, 8) ** -studio.uniform(1, 5)
    tone = studio.harmonics(pitch_hz.clip(max=0.48 * studio.rate_hz), weights)
    return scattered(studio, [tone], seconds * studio.uniform(1, 4), length)


def babble(studio: Studio, length: int) -> np.ndarray:
    """Several talkers across a room. One near talker would be a voice."""
    crowd = np.zeros(length, np.float32)
    for _ in range(int(studio.log_uniform(2, 6))):
        talker = talk(studio, length)
        for _ in range(studio.whole(1, 4)):
            crowd += np.roll(talker, studio.whole(0, length)) * studio.uniform(0.5, 1)
    top_db = high_cut_db(studio.uniform(1500, 8000), 1)
    return studio.filtered(crowd, top_db, room(studio, studio.uniform(-18, -2)))


def chatter(studio: Studio, length: int) -> np.ndarray:
    """Stray words and laughs from across a room."""
    sounds = []
    for _ in range(4):
        kind, seconds = studio.pick({"speech": 2, "calls": 1}), studio.log_uniform(0.12, 1)
        sound = recorded(studio, kind, studio.log_uniform(0.8, 1.4), studio.samples(seconds))
        sounds.append(studio.faded(sound, 0.03))
    track = scattered(studio, sounds, studio.log_uniform(0.5, 2), length)
    tone_db = high_cut_db(studio.uniform(1500, 8000), 1) + studio.tone_db(3, 0)
    tone_db += low_cut_db(studio.log_uniform(80, 500), 1)
    return studio.filtered(track, tone_db, room(studio, studio.uniform(-14, 0)))


SHARES = {
    recording: 35,
    events: 12,
    babble: 10,
    typing: 9,
    hiss: 6,
    rumble: 5,
    knocks: 4,
    wails: 4.5,
    hum: 3,
    appliance: 3,
    barks: 3,
    creaks: 2,
    rustle: 2,
    beeps: 1.5,
}
IN_A_ROOM = dict.fromkeys([typing, events, barks, knocks, creaks, rustle, beeps], 0.6)
IN_A_ROOM[recording] = 0.3
# A cry that is as loud as the talker is a near voice, and is kept.
WAILS_UNDER_DB = 9


def noise(studio: Studio, length: int) -> np.ndarray:
    """One to three kinds together at a level near 1, most often over a faint steady floor."""
    track = np.zeros(length, np.float32)
    kinds = [studio.pick(SHARES) for _ in range(studio.pick({1: 50, 2: 35, 3: 15}))]
    for layer, kind in enumerate(kinds):
        sound = kind(studio, length)
        if kind not in (hiss, rumble, hum, babble):
            tilt_db = studio.random.normal(kind is typing, 1.8) - 0.5
            is_live = studio.chance(IN_A_ROOM.get(kind, 0))
            echo = room(studio, studio.uniform(-8, 15)) if is_live else None
            sound = studio.filtered(sound, studio.tone_db(studio.uniform(0, 6), tilt_db), echo)
        if kind is not hum and studio.chance(0.2):
            sound = studio.swelling(sound, 6)
        if studio.chance(0.35 if kind is hum else 0.06):  # switched on, or off
            sound[: studio.whole(0, length * 2 // 3)] = 0
            sound = sound[::-1] if kind in (hiss, hum) and studio.chance(0.2) else sound
        track += sound * (amplitude(studio.uniform(-15, 0) if layer else 0) / rms(sound))
    track *= amplitude(-WAILS_UNDER_DB * (wails in kinds)) / rms(track)
    if studio.chance(0.65):
        floor = hiss(studio, length)
        track += floor * (amplitude(studio.uniform(-40, -6)) / rms(floor))
    return track
