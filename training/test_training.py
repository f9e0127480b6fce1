"""The trainer against the built program. Build that first with `cargo build --release`."""

import copy
import itertools
import subprocess
import tomllib
from types import SimpleNamespace

import corpus
import dataset
import export
import judge
import loss
import native
import network
import numpy as np
import pytest
import soundfile as sf
import train
from augmentation import Augmenter
from dataset import NARROW_HZ, WIDE_HZ, Recording, Task
from native import BANDS, Memory, Settings
from scipy import signal
from words import wanted, word_gain


@pytest.fixture(scope="module")
def engine():
    return native.Native(native.build(release=False))


@pytest.fixture(scope="module")
def noisy():
    samples = sf.read(native.ROOT / "assets/noisy-voice.wav", dtype="float32")[0]
    return samples / samples.std()


@pytest.fixture(scope="module")
def weights():
    return export.read_weights(native.ROOT / export.WEIGHTS_FILE)


def example_of(engine, noisy, settings):
    task, words = Task(NARROW_HZ, 2, settings.is_live, settings.dereverberates), np.ones(1, "f4")
    return dataset.example(engine, task, settings, Recording(noisy, noisy / 2, words, NARROW_HZ))


def every_task(engine, noisy, controls):
    tasks = itertools.product([False, True], repeat=2)
    return [example_of(engine, noisy, Settings(*task, **controls)) for task in tasks]


@pytest.mark.parametrize(
    "controls",
    [
        {},
        {"lpc_order": 1, "iterations": 1, "robust_gain": False, "sensitivity_db": 6},
        {"lpc_order": 5, "iterations": 3, "cmse_threshold_db": 9, "sensitivity_db": -4},
    ],
)
def test_the_trainer_computes_what_the_program_writes(engine, noisy, weights, controls, tmp_path):
    # The trainer leaves out the removal of DC, which follows the recording's infrasound.
    low_cut = signal.butter(4, 40, "highpass", fs=NARROW_HZ, output="sos")
    noisy = signal.sosfilt(low_cut, noisy).astype(np.float32)
    streams, found = [each.inputs for each in every_task(engine, noisy, controls)], []
    engine.run(weights, Memory.fresh(4), streams, found.append)
    estimates = np.asarray(loss.joined(found[0][..., : 2 * BANDS].reshape(4, -1, 2, BANDS)))
    settings = Settings(**controls)
    common = [f"--lpc-order={settings.lpc_order}", f"--iterations={settings.iterations}"]
    common += [f"--robust-gain={'on' if settings.robust_gain else 'off'}"]
    common += [f"--sensitivity={settings.sensitivity_db}"]
    common += [f"--cmse-threshold={settings.cmse_threshold_db}"]
    before, after = tmp_path / "before.wav", tmp_path / "after.wav"
    sf.write(before, noisy, NARROW_HZ, "FLOAT")
    for (in_room, direct), is_live in zip(estimates.reshape(2, 2, -1), [False, True], strict=True):
        for reverb_db in (0, 24):
            flags = ["--reduction=40", f"--reverb={reverb_db}", "--hum=off", "--force", "--quiet"]
            flags += ["--noise=neural", *common, *["--low-latency"] * is_live]
            program = native.ROOT / "target/release/kalmer"
            subprocess.run([program, "denoise", before, "-o", after, *flags], check=True)

            ours = direct + 10 ** (-reverb_db / 20) * (in_room - direct) - in_room / 100
            ours = np.pad(ours, (BANDS, 0)) if is_live else ours[2 * BANDS :]
            ours += noisy[: len(ours)] / 100
            theirs = sf.read(after)[0][: len(ours)]
            # The trainer may round to bfloat16.
            assert np.std(ours - theirs) < 0.01 * np.std(noisy[: len(ours)] - theirs)


def test_the_loss_puts_a_tone_at_the_engines_point(engine):
    time_s = np.arange(WIDE_HZ // 10) / WIDE_HZ

    def loudest_point(hz):
        tone = np.sin(2 * np.pi * hz * time_s).astype(np.float32)
        return engine.extract(tone, WIDE_HZ, 10, Settings())["power"][-1].argmax()

    edges = np.r_[loss.POINT_BINS, 4 * dataset.TREBLE_EDGES]
    middles_hz = (edges[:-1] + edges[1:] - 1) / 2 * loss.BIN_HZ[1]
    assert list(map(loudest_point, middles_hz[2:])) == list(range(2, network.POINTS))


@pytest.mark.parametrize("lpc_order", [2, 4])
def test_the_gradient_is_the_slope_of_the_loss(engine, noisy, lpc_order):
    # Trained weights bend too sharply for a step that bfloat16 can resolve.
    weights = network.fresh_weights(1)
    streams = [
        each.inputs._replace(
            strides=each.inputs.strides[100:140], observed=each.inputs.observed[200:280]
        )
        for each in every_task(engine, noisy, {"lpc_order": lpc_order, "iterations": 1})
    ]

    def energy_and_gradient(weights):
        found = []

        def gradient_of(cleaned):
            cleaned[..., 2 * BANDS :] = 0
            found.append(np.square(cleaned, dtype=float).sum() / 2)
            return cleaned

        gradient = engine.run(weights, Memory.fresh(4), streams, gradient_of)
        return found[0], gradient

    gradient = energy_and_gradient(weights)[1]
    for name, part in network.named(gradient).items():
        step = np.zeros_like(weights)
        network.named(step)[name][:] = np.sign(part) * 0.15 / part.size**0.5
        rise = energy_and_gradient(weights + step)[0] - energy_and_gradient(weights - step)[0]
        assert rise / 2 == pytest.approx(step @ gradient, rel=0.1), name


def test_a_run_that_is_stopped_and_resumed_gives_the_same_weights(engine, noisy):
    def stream(task):
        def example(index):
            return example_of(engine, np.roll(noisy, 1000 * index), Settings(task.is_live))

        return SimpleNamespace(task=task, example=example)

    streams = [stream(Task(NARROW_HZ, 2, at % 2 == 1)) for at in range(2 * train.GROUP_STREAMS)]
    first = train.first_checkpoint(network.fresh_weights(1), len(streams))
    recipe = train.Recipe(steps=4, rate=0.1, decay_share=0.5, threads=2)
    whole = list(map(copy.deepcopy, train.descent(engine, streams, first, recipe)))
    *_, resumed = train.descent(engine, streams, copy.deepcopy(whole[1]), recipe)
    assert np.array_equal(resumed.mean_weights, whole[-1].mean_weights)
    assert not np.array_equal(resumed.mean_weights, whole[1].mean_weights)


def test_every_source_is_credited_in_the_manual_and_none_is_an_evaluation_set():
    manual = (native.ROOT / "docs/neural.md").read_text()
    folders = {"speech", "singing", "voices", "noise", "clicks", "rooms", "debian"}
    for entry in itertools.chain(*tomllib.loads(corpus.MANIFEST.read_text()).values()):
        assert f"| {entry['credit']} | {entry['licence']} |" in manual
        assert all(path.split("/")[0] in folders and ".." not in path for path in entry["paths"])


def test_rumble_leaves_a_pause_and_the_words_keep_their_bass():
    time_s = np.arange(3 * NARROW_HZ) / NARROW_HZ
    speaks, in_pause = np.abs(time_s - 1.5) > 0.5, np.abs(time_s - 1.5) < 0.3
    words = sum(np.sin(2 * np.pi * hz * time_s) for hz in (90, 180, 270)) * speaks
    speech = words + 0.3 * np.sin(2 * np.pi * 45 * time_s)
    mended = corpus.without_rumble(speech, NARROW_HZ)
    assert np.allclose(mended[speaks], speech[speaks], rtol=0, atol=1e-6)
    assert np.std(mended[in_pause]) < 0.01 * np.std(speech[in_pause])


def test_the_highest_sensitivity_wants_a_word_with_its_consonant_and_no_breath():
    aug, time_s = Augmenter([1], NARROW_HZ, {}), np.arange(4 * NARROW_HZ) / NARROW_HZ
    breath, consonant, vowel, sigh = (
        (start_s <= time_s) & (time_s < end_s)
        for start_s, end_s in [(0.2, 0.6), (1.3, 1.5), (1.5, 2), (3.2, 3.6)]
    )
    levels = 0.04 * breath + 0.03 * consonant + vowel + 0.04 * sigh
    voice = (aug.white(len(time_s)) * levels).astype(np.float32)
    words = word_gain(aug, voice, voice * sigh)
    assert np.array_equal(wanted(aug, voice, words, 0), voice)
    assert np.allclose(wanted(aug, voice, words, 1), voice * ~breath)


@pytest.mark.parametrize("speed", [0.87, 1.15])
def test_the_judge_hears_a_tone_at_its_speed_and_no_alias(speed):
    time_s = np.arange(NARROW_HZ) / NARROW_HZ
    low, high = (np.sin(2 * np.pi * hz * time_s * speed) for hz in (1000, 7500))
    tones = sum(np.sin(2 * np.pi * hz * time_s) for hz in (1000, 7500))
    error = judge.at_speed(tones, speed) - (low + high * (speed < 1))
    assert np.std(error[: NARROW_HZ * 4 // 5]) < 0.02


def test_the_noise_that_passes_under_words_counts_and_turning_all_down_is_no_gain():
    time_s = np.arange(NARROW_HZ // 256 * 256) / NARROW_HZ
    voice, noise = (np.sin(2 * np.pi * hz * time_s)[None] for hz in (500, 3000))
    noisy, clean = loss.spectra(voice + noise), loss.spectra(voice)
    counts = np.ones(clean[2].shape[:2])
    kept, ducked, halved = (
        float(loss.passed_nepers(noisy, clean, loss.spectra(mixed), counts)[0])
        for mixed in (voice + noise, (voice + noise) / 2, voice + noise / 2)
    )
    assert halved < kept - 0.8 and ducked > kept + 0.3


def test_weights_come_back_from_their_file():
    weights = network.fresh_weights(1)
    assert np.std(export.unpacked(export.packed(weights)) - weights) < 1e-4 * np.std(weights)
