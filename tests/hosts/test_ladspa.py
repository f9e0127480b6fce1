"""The built LADSPA plugin in FFmpeg and SoX."""

import subprocess

import numpy as np
import pytest
import soundfile as sf
from test_vst3 import ROOT, match_db, noisy_voice, through_program

PLUGIN = ROOT / "target/bundled/kalmer_ladspa.so"
LABELS = {1: "kalmer_mono", 2: "kalmer_stereo"}
# The controls in order, and the flags that say the same.
CASES = {
    "defaults": ([], ""),
    "reduction": ([30], "--reduction 30"),
    "low latency": ([18, 0, 1, 1, 1], "--noise neural --low-latency"),
    "all": (
        [25, 9, 0, 0, 0, -2, 5, 3, 7, 0, 0, 1],
        "--reduction 25 --reverb 9 --hum off --noise adaptive --sensitivity=-2 --lpc-order 5"
        " --iterations 3 --cmse-threshold 7 --robust-gain off --link off --removed",
    ),
}


def ffmpeg(before, after, label, controls):
    values = f":controls={'|'.join(map(str, controls))}" if controls else ""
    effect = f"ladspa=file={PLUGIN}:plugin={label}:latency=1{values}"
    return ["ffmpeg", "-v", "error", "-i", before, "-af", effect, "-c:a", "pcm_f32le", after]


def sox(before, after, label, controls):
    return ["sox", before, after, "ladspa", "-l", PLUGIN, label, *map(str, controls)]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("rate", "channels"), [(48_000, 1), (44_100, 2)])
@pytest.mark.parametrize("host", [ffmpeg, sox])
def test_matches_the_command_line(host, rate, channels, case, tmp_path):
    audio, (controls, flags) = noisy_voice(rate, channels), CASES[case]
    expected = through_program(audio, rate, tmp_path, *flags.split())
    assert match_db(audio, expected) < 30, "nothing was cleaned"
    hosted = tmp_path / "hosted.wav"
    subprocess.run(host(tmp_path / "before.wav", hosted, LABELS[channels], controls), check=True)
    assert match_db(expected, sf.read(hosted, always_2d=True)[0].T) > 80


def test_bleed_takes_the_left_talker_out_of_the_right_channel(tmp_path):
    talker, rate = sf.read(ROOT / "assets/voice.wav")
    audio = np.array([talker, 0.18 * np.roll(talker, rate // 250)])
    sf.write(tmp_path / "before.wav", audio.T, rate, "FLOAT")
    hosted, controls = tmp_path / "hosted.wav", ["c0=0", "c15=18"]
    command = ffmpeg(tmp_path / "before.wav", hosted, "kalmer_full_stereo", controls)
    subprocess.run(command, check=True)
    before, after = audio[:, 2 * rate :], sf.read(hosted)[0].T[:, 2 * rate :]
    assert match_db(before[0], after[0]) > 30
    assert 10 * np.log10(np.sum(before[1] ** 2) / np.sum(after[1] ** 2)) > 12


def test_holds_nothing_of_the_window_or_the_other_formats():
    def symbols(*flags):
        return subprocess.check_output(["nm", "-D", "-j", *flags, PLUGIN], text=True).split()

    assert symbols("--defined-only") == ["ladspa_descriptor"]
    assert "dlopen" not in [name.split("@")[0] for name in symbols("--undefined-only")]
    contents = PLUGIN.read_bytes()
    assert not [name for name in [b"libX11", b"libGL", b"libxcb", b"egui"] if name in contents]
