"""The trainer against the built program. Build that first with `cargo build --release`."""

import argparse
import subprocess

import export
import jax
import jax.numpy as jnp
import lessons
import network
import numpy as np
import pytest
import smoother
import soundfile as sf
import train

import engine


@pytest.fixture(scope="module")
def recording():
    samples = sf.read(engine.ROOT / "assets/noisy-voice.wav", dtype="float32")[0]
    samples = samples[: lessons.STREAM_SAMPLES] / samples.std()
    return engine.hear(engine.build_program(release=False), samples), samples


def shipped_weights():
    values = np.fromfile(engine.ROOT / export.WEIGHTS_FILE, "<f4")
    ends = np.cumsum([np.prod(shape) for shape in network.SHAPES.values()])
    assert ends[-1] == len(values)
    parts = zip(network.SHAPES.items(), np.split(values, ends[:-1]), strict=True)
    return {name: part.reshape(shape) for (name, shape), part in parts}


def bounded_as_in_the_engine(log_snr):
    """The engine holds the network within 12 dB of the adaptive SNR. Training leaves it free."""

    def bounded(weights, memory, features):
        nepers, memory = log_snr(weights, memory, features)
        adaptive = jnp.exp(engine.NEPERS_PER_UNIT * features[..., engine.PRIOR_FEATURE]) - 2e-3
        return jnp.minimum(nepers, jnp.log(16 * adaptive.clip(1e-9))[:, None]), memory

    return bounded


def test_the_trainer_hears_what_the_program_writes(recording, tmp_path, monkeypatch):
    heard, noisy = recording
    monkeypatch.setattr(network, "log_snr", bounded_as_in_the_engine(network.log_snr))
    before, after = tmp_path / "before.wav", tmp_path / "after.wav"
    sf.write(before, noisy, engine.RATE_HZ, "FLOAT")
    flags = ["--noise", "neural", "--iterations", "1", "--reduction", "40", "--quiet"]
    program = engine.ROOT / "target/release/kalmer"
    subprocess.run([program, "denoise", before, "-o", after, *flags], check=True)

    memory, parts = (network.fresh_memory(1), smoother.fresh_memory(1)), []
    for segment in lessons.segments([(heard, noisy, noisy)]):
        output, memory = jax.jit(train.cleaned)(shipped_weights(), memory, segment)
        parts.append(output[0])
    ours = np.concatenate(parts)[lessons.LAG_SAMPLES :]
    theirs = sf.read(after)[0][: len(ours)]
    error, change = (
        (x - theirs).reshape(-1, 3 * engine.HOP_SAMPLES).std(axis=1)
        for x in (ours, noisy[: len(ours)])
    )
    # The other moments are held notes and glides of the CMSE split, which the trainer leaves out.
    assert np.mean(error < 0.02 * change) > 0.8


@pytest.mark.slow
def test_a_run_that_is_stopped_and_resumed_gives_the_same_weights(recording, tmp_path, monkeypatch):
    heard, noisy = recording
    lesson = lessons.segments([(heard, noisy, noisy / 2)] * lessons.STREAMS)[:1]
    monkeypatch.setattr(train, "CHECKPOINT_TURNS", 4)

    def run(name, lesson_of):
        (tmp_path / name).mkdir(exist_ok=True)
        args = argparse.Namespace(work=tmp_path / name, seed=1, turns=12)
        return export.weights_bytes(train.train(lesson_of, [lesson], args))

    six_lessons = iter([lesson] * 6)
    with pytest.raises(StopIteration):
        run("stopped", lambda _: next(six_lessons))
    eight_more = iter([lesson] * 8)
    resumed = run("stopped", lambda _: next(eight_more))
    assert (
        resumed == run("whole", lambda _: lesson) != export.weights_bytes(network.fresh_weights(1))
    )
