"""What the network must take out. Each kind returns `length` samples at any level."""

import numpy as np
import synthetic
from augmentation import Augmenter, add_at, amplitude, high_cut_db, low_cut_db, rms
from rooms import room
from voices import recorded, talk


def recording(aug: Augmenter, length: int) -> np.ndarray:
    speed = aug.log_uniform(0.55, 1.6) if aug.chance(0.65) else 1
    noise = aug.excerpt(aug.source("noise"), speed, length)
    return noise[::-1] if aug.chance(0.1) else noise


def hiss(aug: Augmenter, length: int) -> np.ndarray:
    if aug.chance(0.15):
        return aug.white(length)
    tone_db = aug.tone_db(aug.uniform(0, 6), aug.uniform(-7, 1))
    return aug.filtered(aug.white(length), tone_db)


def rumble(aug: Augmenter, length: int) -> np.ndarray:
    """Traffic, wind and handling."""
    top_db = high_cut_db(aug.log_uniform(25, 600), aug.uniform(0.7, 3))
    return aug.swelling(aug.filtered(aug.white(length), top_db + aug.tone_db(4, 0)), 9)


def hum(aug: Augmenter, length: int) -> np.ndarray:
    """The mains, or a motor. Neither wavers as a voice does."""
    is_mains = aug.chance(0.65)
    mains_hz = aug.pick({50: 1, 60: 1, 100: 2, 120: 2}) + aug.uniform(-0.1, 0.1)
    pitch_hz = mains_hz if is_mains else aug.log_uniform(20, 400)
    most_drift = 0.03 if pitch_hz < 65 and not is_mains else 0.0006
    drift = aug.wander(length, 0.4) * aug.log_uniform(1e-5, most_drift)
    number = np.arange(1, 400)
    if aug.chance(0.3):  # a dimmer's pulses
        weights = np.sinc(number * pitch_hz * aug.log_uniform(1e-4, 1e-3))
    else:
        # A purer tone shows too little waver to be told from a hummed note. Hum subtracts those.
        weights = number ** -aug.uniform(0, 2.5 if pitch_hz < 75 else 1.6)
        if aug.chance(0.7):
            weights *= np.exp(aug.random.normal(0, 0.9, len(number)))
            weights[1::2] *= aug.pick({1: 1, 0.1: 1})
        weights[int(aug.log_uniform(5, 400)) :] = 0
    phases = np.exp(2j * np.pi * aug.random.random(len(number) if aug.chance(0.4) else 1))
    return aug.harmonics(pitch_hz * (1 + drift.astype(float)), weights * phases)


def phone_buzz(aug: Augmenter, length: int) -> np.ndarray:
    """A radio's time slots as an amplifier rectifies them: GSM's, DECT's, or others like them."""
    other_s = aug.log_uniform(0.003, 0.02)
    period_s, pulse_s = aug.pick(
        {(4.615e-3, 577e-6): 6, (0.01, 417e-6): 1, (other_s, other_s * aug.uniform(0.04, 0.25)): 2}
    )
    slot = np.arange(length) / aug.rate_hz / period_s + aug.uniform(0, 1000)
    # A pulse that starts between two samples is shared by them.
    pulses = np.diff(slot // 1 * pulse_s + np.minimum(slot % 1 * period_s, pulse_s), prepend=0)
    pulses[0] = 0
    if aug.chance(0.3):  # an idle frame
        pulses *= slot % 26 >= 1
    if aug.chance(0.55):
        on_s = aug.log_uniform(0.02, 0.15)
        pulses *= slot // 1 * period_s % (on_s * aug.log_uniform(1.4, 5)) < on_s
    buzz = (pulses * aug.rate_hz).astype(np.float32)
    return aug.filtered(buzz, low_cut_db(aug.log_uniform(10, 400), 1))


def appliance(aug: Augmenter, length: int) -> np.ndarray:
    """A fan, a blender or a microwave: tones and hiss, which may throb."""
    tones, air = hum(aug, length), hiss(aug, length)
    sound = tones / rms(tones) * aug.log_uniform(0.1, 1.5) + air / rms(air)
    throb = np.sin(aug.times_s(length) * (2 * np.pi * aug.log_uniform(0.7, 60)))
    return sound * (1 + throb * aug.uniform(-0.5, 0.5))


def ringing(aug: Augmenter, seconds: float) -> np.ndarray:
    """A few decaying modes and a burst, as of a cup, a door or a footstep."""
    time_s = aug.times_s(aug.samples(seconds))
    lowest_hz = aug.log_uniform(60, 4000)

    def decay(time_constant_s: float) -> np.ndarray:
        return np.exp((time_s / -time_constant_s).clip(-20))

    sound = aug.white(len(time_s)) * decay(aug.log_uniform(0.001, 0.06))
    sound = aug.filtered(sound, aug.tone_db(7, aug.uniform(-6, 2)))
    for _ in range(aug.whole(0, 9)):
        mode = np.sin(time_s * (2 * np.pi * aug.log_uniform(lowest_hz, 0.45 * aug.rate_hz)))
        sound += mode * decay(seconds * aug.log_uniform(0.02, 0.25)) * aug.log_uniform(0.05, 2)
    return sound / np.abs(sound).max()


def scattered(aug: Augmenter, sounds: list[np.ndarray], gap_s: float, length: int) -> np.ndarray:
    track, at_s = np.zeros(length, np.float32), aug.uniform(-0.1, min(gap_s, 2))
    evenness = 2 if aug.chance(0.8) else 200
    while aug.samples(at_s) < length:
        sound = sounds[aug.whole(0, len(sounds))]
        add_at(track, aug.samples(at_s), sound * amplitude(aug.random.normal(0, 4)))
        at_s += aug.random.gamma(evenness, gap_s / evenness)
        at_s += aug.chance(0.05) * aug.uniform(0, 1)
    return track


def typing(aug: Augmenter, length: int) -> np.ndarray:
    source, speed = aug.source("clicks"), aug.log_uniform(0.6, 1.5)
    first = aug.whole(0, len(source.clips))
    keys = [
        aug.at_speed(key, source.rate_hz, speed * aug.uniform(0.9, 1.1))
        for key in source.clips[first : first + 6]
    ]
    return scattered(aug, keys, aug.log_uniform(0.05, 0.4), length)


def knocks(aug: Augmenter, length: int) -> np.ndarray:
    sounds = [ringing(aug, aug.uniform(0.1, 0.8)) for _ in range(aug.whole(1, 6))]
    return scattered(aug, sounds, aug.log_uniform(0.08, 1.5), length)


def ticks(aug: Augmenter, length: int) -> np.ndarray:
    """Dry, bright and over at once, as of a switch or a fault in a cable."""
    decay = np.exp(aug.times_s(aug.samples(0.04)) / -aug.log_uniform(0.0007, 0.005))
    sounds = [aug.white(len(decay)) * decay for _ in range(4)]
    return scattered(aug, sounds, aug.log_uniform(0.1, 0.8), length)


def events(aug: Augmenter, length: int) -> np.ndarray:
    """The loudest moments of a recording, again and again."""
    source = recording(aug, 4 * aug.samples(1.5)).reshape(4, -1)
    before, after = (aug.samples(aug.uniform(0.08, most_s)) for most_s in (0.2, 0.6))
    peaks = np.abs(source).argmax(axis=1)
    sounds = [x[max(0, at - before) : at + after] for x, at in zip(source, peaks, strict=True)]
    sounds = [aug.faded(sound, 0.02) for sound in sounds]
    return scattered(aug, sounds, aug.log_uniform(0.2, 1.5), length)


def barks(aug: Augmenter, length: int) -> np.ndarray:
    """Short, rough calls whose pitch rises and falls, all from one animal."""
    top_hz, roughness = aug.log_uniform(300, 1100), aug.log_uniform(0.02, 0.3)
    sounds = []
    for seconds in aug.random.uniform(0.08, 0.3, 4):
        arch = np.sin(np.linspace(0.05, 1.75, aug.samples(seconds), dtype=np.float32) ** 2)
        jitter = np.exp(aug.wander(len(arch), 300) * roughness)
        pitch_hz = top_hz * (1 - aug.uniform(0.1, 0.5) * (1 - arch)) * jitter
        call = aug.harmonics(pitch_hz, 1 / np.arange(1, 30))
        breath = aug.white(len(call)) * roughness * 2
        sounds.append((call / rms(call) + breath) * arch ** aug.uniform(0.5, 3))
    track = scattered(aug, sounds, aug.log_uniform(0.35, 1.2), length)
    tract_db = low_cut_db(aug.uniform(300, 900), 2) + aug.tone_db(6, 0)
    return aug.filtered(track, tract_db + high_cut_db(aug.uniform(1200, 4000), 1.5))


def wail(aug: Augmenter) -> np.ndarray:
    if aug.chance(0.4):
        return synthetic.scream(aug)
    length = aug.samples(aug.uniform(0.3, 1.5))
    return recorded(aug, "singing", aug.log_uniform(1.8, 3), length)


def wails(aug: Augmenter, length: int) -> np.ndarray:
    """A child or an animal further off than the talker, and far higher in pitch."""
    if aug.chance(0.55):
        track = recorded(aug, "wails", aug.log_uniform(0.75, 1.4), length)
    else:
        sounds = [aug.faded(wail(aug), 0.05) for _ in range(3)]
        track = scattered(aug, sounds, aug.log_uniform(0.7, 2), length)
    echo = room(aug, aug.uniform(-10, 12))
    return aug.filtered(track, low_cut_db(aug.uniform(300, 1000), 2), echo)


def creaks(aug: Augmenter, length: int) -> np.ndarray:
    """A hinge or a chair: slips at a rate that lurches, through a body that rings."""
    body, sounds = ringing(aug, aug.log_uniform(0.02, 0.15)), []
    for seconds in aug.random.uniform(0.1, 1, 3):
        lurch = aug.wander(aug.samples(seconds), aug.log_uniform(3, 40))
        slips_hz = aug.log_uniform(15, 1500) * np.exp(lurch * aug.log_uniform(0.05, 0.4))
        slips = np.diff(np.cumsum(slips_hz, dtype=float) // aug.rate_hz).astype(np.float32)
        slips[0] = 1
        sounds.append(aug.swelling(slips / rms(slips), 8))
    track = scattered(aug, sounds, aug.log_uniform(0.5, 2), length)
    return aug.filtered(track, low_cut_db(aug.log_uniform(200, 1500), 2), body)


def rustle(aug: Augmenter, length: int) -> np.ndarray:
    """Paper, clothes and chairs: noise whose level leaps."""
    leap = aug.wander(length, aug.log_uniform(15, 300)) * aug.uniform(0.4, 1.2)
    return aug.swelling(hiss(aug, length) * np.exp(leap), 12)


def beeps(aug: Augmenter, length: int) -> np.ndarray:
    """Alarms and whines, which hold still, and birds and squeaks, which lie above a scream."""
    seconds, is_steady = aug.log_uniform(0.05, 8), aug.chance(0.5)
    sweep = aug.wander(aug.samples(seconds), aug.log_uniform(0.5, 30))
    sweep *= 1e-5 if is_steady else aug.log_uniform(0.003, 0.2)
    pitch_hz = aug.log_uniform(900 if is_steady else 2400, 0.44 * aug.rate_hz) * np.exp(sweep)
    weights = np.arange(1, 8) ** -aug.uniform(1, 5)
    tone = aug.harmonics(pitch_hz.clip(max=0.48 * aug.rate_hz), weights)
    return scattered(aug, [tone], seconds * aug.uniform(1, 4), length)


def babble(aug: Augmenter, length: int) -> np.ndarray:
    """Several talkers across a room. One near talker would be a voice."""
    crowd = np.zeros(length, np.float32)
    for _ in range(int(aug.log_uniform(2, 6))):
        talker = talk(aug, length)
        for _ in range(aug.whole(1, 4)):
            crowd += np.roll(talker, aug.whole(0, length)) * aug.uniform(0.5, 1)
    top_db = high_cut_db(aug.uniform(1500, 8000), 1)
    return aug.filtered(crowd, top_db, room(aug, aug.uniform(-18, -2)))


def music(aug: Augmenter, length: int) -> np.ndarray:
    """Instruments alone."""
    return aug.excerpt(aug.source("music"), aug.log_uniform(0.8, 1.25), length)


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
    phone_buzz: 3,
    music: 3,
}
IN_A_ROOM = dict.fromkeys([typing, events, barks, knocks, creaks, rustle, beeps], 0.6)
IN_A_ROOM |= {recording: 0.3, music: 0.8}
# A cry that is as loud as the talker is a near voice, and is kept.
WAILS_UNDER_DB = 9


def noise(aug: Augmenter, length: int) -> np.ndarray:
    """One to three kinds together at a level near 1, most often over a faint steady floor."""
    track = np.zeros(length, np.float32)
    kinds = [aug.pick(SHARES) for _ in range(aug.pick({1: 50, 2: 35, 3: 15}))]
    for layer, kind in enumerate(kinds):
        sound = kind(aug, length)
        if kind not in (hiss, rumble, hum, babble, phone_buzz):
            tilt_db = aug.random.normal(kind is typing, 1.8) - 0.5
            is_live = aug.chance(IN_A_ROOM.get(kind, 0))
            echo = room(aug, aug.uniform(-8, 15)) if is_live else None
            sound = aug.filtered(sound, aug.tone_db(aug.uniform(0, 6), tilt_db), echo)
        if kind is not hum and aug.chance(0.2):
            sound = aug.swelling(sound, 6)
        if aug.chance(0.35 if kind is hum else 0.06):  # switched on, or off
            sound[: aug.whole(0, length * 2 // 3)] = 0
            sound = sound[::-1] if kind in (hiss, hum) and aug.chance(0.2) else sound
        track += sound * (amplitude(aug.uniform(-15, 0) if layer else 0) / rms(sound))
    track *= amplitude(-WAILS_UNDER_DB * (wails in kinds)) / rms(track)
    if aug.chance(0.65):
        floor = hiss(aug, length)
        track += floor * (amplitude(aug.uniform(-40, -6)) / rms(floor))
    return track
