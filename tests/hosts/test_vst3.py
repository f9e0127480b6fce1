"""The built VST3 in pedalboard, a JUCE host. Build it first with `cargo xtask test`."""

import subprocess
from pathlib import Path

import numpy as np
import pedalboard
import pytest
import soundfile as sf
import soxr

ROOT = Path(__file__).parents[2]
BUNDLE = str(ROOT / "target/bundled/Kalmer.vst3")


def noisy_voice(rate, channels):
    voice, recorded_rate = sf.read(ROOT / "assets/noisy-voice.wav", frames=40_000)
    hiss = 0.003 * np.random.default_rng(1).standard_normal((channels, rate * 5 // 2))
    return (soxr.resample(voice, recorded_rate, rate) + hiss).astype(np.float32)


def through_program(audio, rate, folder, *flags):
    before, after = folder / "before.wav", folder / "after.wav"
    sf.write(before, audio.T, rate, "FLOAT")
    program = ROOT / "target/release/kalmer"
    subprocess.run([program, "denoise", before, "-o", after, "--quiet", *flags], check=True)
    return sf.read(after, dtype="float32", always_2d=True)[0].T


def match_db(expected, actual):
    assert expected.shape == actual.shape
    return 10 * np.log10(np.sum(expected**2) / (np.sum((expected - actual) ** 2) + 1e-30))


@pytest.fixture(scope="module")
def kalmer():
    return pedalboard.load_plugin(BUNDLE, plugin_name="Kalmer")


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
def test_matches_the_command_line(kalmer, rate, channels, tmp_path):
    audio = noisy_voice(rate, channels)
    expected = through_program(audio, rate, tmp_path)
    assert match_db(audio, expected) < 30, "nothing was cleaned"
    for block in (1, 37, 512, 8192):
        # pedalboard makes up for the reported latency, so a wrong one would show here.
        assert match_db(expected, kalmer(audio, rate, buffer_size=block)) > 100, block
    assert kalmer.reported_latency_samples <= 0.02 * rate


@pytest.mark.parametrize("rate", [44_100, 48_000])
def test_kalmer_live_matches_low_latency(rate, tmp_path):
    live = pedalboard.load_plugin(BUNDLE, plugin_name="Kalmer Live")
    audio = noisy_voice(rate, 2)
    expected = through_program(audio, rate, tmp_path, "--low-latency")
    for block in (1, 32, 512):
        assert match_db(expected, live(audio, rate, buffer_size=block)) > 100, block
    assert 0 < live.reported_latency_samples <= 0.01 * rate


def test_cleans_at_384_khz_and_passes_other_rates_in_time(kalmer, tmp_path):
    audio = noisy_voice(384_000, 1)
    assert match_db(through_program(audio, 384_000, tmp_path), kalmer(audio, 384_000)) > 100
    for rate in (4000, 768_000):
        audio = noisy_voice(rate, 1)
        assert np.array_equal(kalmer(audio, rate), audio), rate


def test_state_restores_in_another_instance(tmp_path):
    first, second = (pedalboard.load_plugin(BUNDLE, plugin_name="Kalmer") for _ in range(2))
    audio = noisy_voice(48_000, 2)
    first.reduction_db, first.lpc_order, first.robust_gain = 10.0, 5, False
    first.de_reverb_db, first.hum = 6.0, False
    output = first(audio, 48_000)
    second.raw_state = first.raw_state
    assert np.array_equal(second(audio, 48_000), output)
    flags = ["--reduction", "10", "--lpc-order", "5", "--robust-gain", "off"]
    flags += ["--reverb", "6", "--hum", "off"]
    assert match_db(through_program(audio, 48_000, tmp_path, *flags), output) > 60


def test_the_noise_control_leaves_the_network(tmp_path):
    plugin = pedalboard.load_plugin(BUNDLE, plugin_name="Kalmer")
    plugin.noise = "Adaptive"
    audio = noisy_voice(44_100, 2)
    expected = through_program(audio, 44_100, tmp_path, "--noise", "adaptive")
    assert match_db(expected, plugin(audio, 44_100, buffer_size=37)) > 100


def test_the_lab_is_in_the_same_bundle(tmp_path):
    lab = pedalboard.load_plugin(BUNDLE, plugin_name="Kalmer Lab")
    lab.method = "Tracker"
    audio = noisy_voice(48_000, 1)
    expected = through_program(audio, 48_000, tmp_path, "--method", "tracker", "--reduction", "18")
    assert match_db(expected, lab(audio, 48_000)) > 100
