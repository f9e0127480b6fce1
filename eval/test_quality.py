"""The quality that the built program must keep. Needs the recordings: see data.py."""

import functools

import numpy as np
import pytest
import soundfile as sf
import soxr
from data import DATA, ROOT, conditions, recordings
from faults import behind_a_door, buzz, falls_db, song, strings, stuttering_buzz
from gated import gated_pesq
from kalman_controls import ENDS
from kept_voice import expressive_losses_db, soft_losses_db, treble_losses_db
from profile_score import with_own_profile
from pystoi import stoi
from score import mean_scores, quality, through_kalmer
from soft_voices import KINDS

PROGRAM = ROOT / "target/release/kalmer"
ADAPTIVE, NEURAL = "--noise adaptive", "--noise neural"


@functools.cache
def scores(condition, flags):
    files = recordings(condition)
    return mean_scores(files, through_kalmer(files, PROGRAM, flags))


@functools.cache
def input_stoi(condition):
    files = recordings(condition)
    return np.mean([stoi(sf.read(x.parents[1] / "clean" / x.name)[0], *sf.read(x)) for x in files])


# PESQ is that of the first prototype less 0.02, and STOI that of the noisy input less 0.015.
@pytest.mark.parametrize(
    ("condition", "least_pesq", "least_stoi"),
    [
        ("voicebank/noisy", 2.39, 0.894),
        ("dns/noisy", 1.77, 0.889),
        ("podcast/steady", 3.09, 0.973),
        ("podcast/busy", 2.15, 0.943),
    ],
)
def test_adaptive_mode(condition, least_pesq, least_stoi):
    found = scores(condition, ADAPTIVE)
    assert found.pesq >= least_pesq and found.stoi >= least_stoi


# PESQ is that of c05006c, less about 0.03.
@pytest.mark.parametrize(
    ("condition", "least_pesq"),
    [
        ("voicebank/noisy", 2.74),
        ("dns/noisy", 2.39),
        ("podcast/steady", 3.39),
        ("podcast/busy", 2.99),
        ("home/kitchen", 2.54),
    ],
)
def test_neural_mode(condition, least_pesq):
    found = scores(condition, NEURAL)
    assert found.pesq >= least_pesq and found.stoi >= input_stoi(condition)


@pytest.mark.parametrize("condition", ["podcast/steady", "podcast/busy", "home/kitchen"])
def test_the_most_reduction_costs_little_quality_and_no_intelligibility(condition):
    found = scores(condition, f"{NEURAL} --reduction 40")
    assert found.pesq >= scores(condition, NEURAL).pesq - 0.05
    assert found.stoi >= input_stoi(condition)


@pytest.mark.parametrize(
    ("condition", "rnnoise_pesq"),
    [
        ("voicebank/noisy", 2.08),
        ("dns/noisy", 1.99),
        ("podcast/steady", 2.74),
        ("podcast/busy", 2.63),
        ("home/kitchen", 2.38),
    ],
)
def test_low_latency_costs_little_and_stays_above_rnnoise(condition, rnnoise_pesq):
    found = scores(condition, f"{NEURAL} --low-latency").pesq
    assert found > max(scores(condition, NEURAL).pesq - 0.15, rnnoise_pesq)


@pytest.mark.parametrize("flags", [NEURAL, f"{NEURAL} --low-latency"])
def test_laughs_screams_sighs_and_singing_stay(flags):
    for kind in conditions("expressive"):
        losses_db = expressive_losses_db(kind, PROGRAM, flags)
        assert np.mean(losses_db) < 1.5 and max(losses_db) < 4, kind.name


@pytest.mark.parametrize("kind", KINDS)
def test_soft_voices_stay(kind):
    assert np.mean(soft_losses_db(kind, PROGRAM, NEURAL)) < 1.5
    assert np.mean(soft_losses_db(kind, PROGRAM, "--preset studio")) < 3


# The aim under words is 6 dB. Music and talk fall short of it, and are held to what they reach.
@pytest.mark.parametrize(
    ("fault", "least_under_words_db"),
    [(buzz, 6), (stuttering_buzz, 6), (strings, 4.8), (song, 4.3), (behind_a_door, 3.4)],
)
def test_hard_noises_fall_in_pauses_and_under_words(fault, least_under_words_db):
    in_pause_db, under_words_db, voice_db = falls_db(fault, PROGRAM, NEURAL)
    assert in_pause_db > 12 and under_words_db > least_under_words_db and voice_db < 0.5


def test_clean_speech_keeps_its_treble():
    assert np.mean(treble_losses_db("podcast/clean", PROGRAM, NEURAL)) < 1


def test_a_gated_track_scores_as_the_ungated_one():
    ungated, *gated = (gated_pesq(depth_db, PROGRAM, NEURAL)[0] for depth_db in (0, 12, 30))
    assert min(gated) > ungated - 0.1


@pytest.mark.parametrize("end", ENDS)
def test_no_end_of_a_kalman_control_costs_much(end):
    most = f"{NEURAL} --reduction 40"
    assert (
        scores("podcast/steady", f"{most} {end}").pesq > scores("podcast/steady", most).pesq - 0.15
    )


each_mode = pytest.mark.parametrize("flags", [ADAPTIVE, NEURAL])


@each_mode
def test_reverb_dries_a_room_and_leaves_dry_speech(flags):
    dried = f"{flags} --reverb 12"
    assert scores("home/room", dried).pesq > scores("home/room", flags).pesq + 0.1
    assert scores("podcast/clean", dried).pesq > 4.1


def test_the_network_dries_a_room_better_than_the_statistical_tail():
    found, baseline = (scores("home/room", f"{mode} --reverb 12") for mode in (NEURAL, ADAPTIVE))
    assert found.pesq > baseline.pesq + 0.1 and found.stoi >= input_stoi("home/room")


@each_mode
def test_clean_speech_stays_clean(flags):
    assert scores("podcast/clean", flags).pesq > 4.1


@each_mode
@pytest.mark.parametrize("clip", [0, 6])
def test_the_sample_rate_hardly_matters(clip, flags, tmp_path):
    path = recordings("podcast/steady")[clip]
    noisy, clean = sf.read(path)[0], sf.read(DATA / "podcast/clean" / path.name)[0]
    rates = [48_000, 22_050, 44_100, 96_000, 192_000]
    files = [tmp_path / f"{rate}.wav" for rate in rates]
    for rate, file in zip(rates, files, strict=True):
        sf.write(file, soxr.resample(noisy, 48_000, rate), rate, "FLOAT")
    found = [
        quality(soxr.resample(clean, 48_000, rate), output, rate)
        for rate, output in zip(rates, through_kalmer(files, PROGRAM, flags), strict=True)
    ]
    assert np.allclose(found, found[0], rtol=0, atol=0.12)


def test_a_profile_does_as_well_as_adaptive_on_steady_noise():
    files = recordings("podcast/steady")
    learned = mean_scores(files, with_own_profile(files, PROGRAM))
    assert learned.pesq >= scores("podcast/steady", ADAPTIVE).pesq
