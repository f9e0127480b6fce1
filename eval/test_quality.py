"""The quality that the built program must keep. Needs the data sets in ../shared/data."""

import functools
from pathlib import Path

import numpy as np
import pytest
import soundfile as sf
import soxr
from profile_score import with_own_profile
from pystoi import stoi
from score import mean_scores, quality, through_kalmer

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared/data"
PROGRAM = ROOT / "target/release/kalmer"


def files_of(condition):
    files = sorted((DATA / condition).glob("*.flac"))
    assert files, f"no recordings in {DATA / condition}"
    return files


@functools.cache
def scores(condition, flags=""):
    files = files_of(condition)
    return mean_scores(files, through_kalmer(files, PROGRAM, flags))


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
def test_the_defaults(condition, least_pesq, least_stoi):
    found = scores(condition)
    assert found.pesq >= least_pesq and found.stoi >= least_stoi


# PESQ is that of the best of WebRTC, SpeexDSP and RNNoise.
@pytest.mark.parametrize(
    ("condition", "peers_pesq"),
    [
        ("voicebank/noisy", 2.30),
        ("dns/noisy", 1.99),
        ("podcast/steady", 2.91),
        ("podcast/busy", 2.63),
    ],
)
def test_neural_mode_passes_the_peers_and_adaptive_mode(condition, peers_pesq):
    found = scores(condition, "--noise neural")
    assert found.pesq > max(peers_pesq, scores(condition).pesq)
    pairs = (
        (sf.read(path.parents[1] / "clean" / path.name)[0], *sf.read(path))
        for path in files_of(condition)
    )
    assert found.stoi >= np.mean([stoi(*pair) for pair in pairs])


each_mode = pytest.mark.parametrize("flags", ["--noise adaptive", "--noise neural"])


@each_mode
def test_clean_speech_stays_clean(flags):
    assert scores("podcast/clean", flags).pesq > 4.1


@each_mode
@pytest.mark.parametrize("clip", [0, 6])
def test_the_sample_rate_hardly_matters(clip, flags, tmp_path):
    path = files_of("podcast/steady")[clip]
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
    files = files_of("podcast/steady")
    learned = mean_scores(files, with_own_profile(files, PROGRAM))
    assert learned.pesq >= scores("podcast/steady").pesq
