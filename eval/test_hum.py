"""Hum on the recordings: it leaves voices alone, and lowers no set's score."""

import subprocess

import numpy as np
import pytest
import soundfile as sf
from data import DATA
from score import mean_scores, through_kalmer
from takes import RATE
from test_quality import PROGRAM


def on_and_off(pattern):
    files = sorted(DATA.glob(pattern))
    assert files, f"no recordings match {DATA / pattern}"
    on, off = (through_kalmer(files, PROGRAM, f"--hum {hum}") for hum in ["on", "off"])
    return list(zip(files, on, off, strict=True))


@pytest.mark.parametrize(
    "pattern", ["podcast/clean/*", "home/clean/*", "voicebank/clean/*", "expressive/*/*"]
)
def test_voices_change_by_less_than_minus_40_db(pattern):
    for path, on, off in on_and_off(pattern):
        assert np.sum((on - off) ** 2) <= 1e-4 * np.sum(off**2), path


@pytest.mark.parametrize(
    "condition",
    ["voicebank/noisy", "dns/noisy", "podcast/steady", "podcast/busy", "home/kitchen", "home/room"],
)
def test_no_set_scores_lower_and_the_one_with_hum_gains(condition):
    runs = on_and_off(f"{condition}/*.flac")
    changed = [(path, on, off) for path, on, off in runs if not np.array_equal(on, off)]
    gain = 0.0
    if changed:
        files, on, off = map(list, zip(*changed, strict=True))
        gain = (mean_scores(files, on).pesq - mean_scores(files, off).pesq) * len(files) / len(runs)
    print(f"{condition}: {len(changed)} of {len(runs)} files change, and PESQ by {gain:+.4f}")
    # To the two places that the scores are given in.
    assert round(gain, 2) >= (0.03 if condition == "podcast/steady" else 0)


def mains(hz, rolloff, seconds):
    """24 harmonics at -38 dBFS, of a fundamental that drifts by 0.05 Hz."""
    time = np.arange(round(seconds * RATE)) / RATE
    cycles = hz * time + 0.05 * 12 / (2 * np.pi) * np.sin(2 * np.pi * time / 12)
    table = np.linspace(0, 1, 4097)
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, 24)
    wave = sum(np.cos(2 * np.pi * k * table + phases[k - 1]) / k**rolloff for k in range(1, 25))
    return np.interp(cycles % 1, table, wave / wave.std() * 10 ** (-38 / 20))


def talks(seconds):
    """Each starts in mid-talk, at -23 dBFS over faint hiss."""
    for path in sorted(DATA.glob("podcast/clean/*"))[1::3]:
        voice = np.resize(sf.read(path)[0][RATE:-RATE], round(seconds * RATE))
        hiss = np.random.default_rng(2).standard_normal(len(voice))
        yield voice / voice.std() * 10 ** (-23 / 20) + hiss * 10 ** (-65 / 20)


def hum_left(voices, hum, folder, flags=""):
    """By Hagerman's method: the voice cancels between two runs with opposite hum."""
    inputs = [voice + sign * hum for voice in voices for sign in (1, -1)]
    files = [folder / f"{index}.wav" for index in range(len(inputs))]
    for file, samples in zip(files, inputs, strict=True):
        sf.write(file, samples, RATE, "FLOAT")
    outputs = np.array(list(through_kalmer(files, PROGRAM, flags)))
    return (outputs[::2] - outputs[1::2]) / 2


def fall_db(voices, hum, left, from_s, to_s, least_voice=1e-4):
    """Over the stretches of 20 ms in which the voice is above -40 dBFS."""
    part = slice(round(from_s * 50), round(to_s * 50))
    voices, hum, left = (
        np.mean(np.reshape(x, (len(left), -1, RATE // 50))[:, part] ** 2, axis=2)
        for x in (voices, [hum] * len(left), left)
    )
    return 10 * np.log10(hum[voices > least_voice].sum() / left[voices > least_voice].sum())


@pytest.mark.parametrize(("hz", "rolloff"), [(50.0, 1.0), (59.9, 0.3)])
def test_an_edited_track(hz, rolloff, tmp_path):
    whole, voices = mains(hz, rolloff, 16), list(talks(12))
    hum = np.concatenate([whole[round(s * RATE) :][: 3 * RATE] for s in (0, 3.407, 7.013, 10.603)])
    left = hum_left(voices, hum, tmp_path)
    cut = fall_db(voices, hum, left, 3, 12)
    after_cuts = min(fall_db(voices, hum, left, s, s + 0.1, 0) for s in (3, 6, 9))
    start, reset = fall_db(voices, hum, left, 1, 1.3), fall_db(voices, hum, left, 0, 3)

    room, profile = tmp_path / "room.wav", tmp_path / "room.json"
    hiss = np.random.default_rng(3).standard_normal(2 * RATE) * 10 ** (-65 / 20)
    sf.write(room, whole[-2 * RATE :] + hiss, RATE, "FLOAT")
    subprocess.run([PROGRAM, "learn", room, "-o", profile, "--quiet"], check=True)
    voices, hum = [voice[:RATE] for voice in voices], hum[:RATE]
    left = hum_left(voices, hum, tmp_path, f"--noise neural --profile {profile}")
    learned = fall_db(voices, hum, left, 0.3, 0.6)
    print(f"{cut=:.1f} {after_cuts=:.1f} {start=:.1f} {reset=:.1f} {learned=:.1f}")
    assert cut > 13 and after_cuts > 0 and start > 11 and reset > 11 and learned > 12
