"""Has OBS record the Kalmer microphone beside the plain one, and measures how far the noise falls.

    cargo xtask demo
    xvfb-run -a target/venv/bin/python tests/hosts/obs.py

OBS gets an empty home folder and pipewire.py's server. Needs Debian's obs-studio, obs-plugins,
xvfb, libgl1-mesa-dri and ffmpeg, and what pipewire.py needs.
"""

import json
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile as sf
from pipewire import (
    PAUSE,
    RATE,
    level_db,
    links,
    microphone,
    move_into,
    play,
    running,
    server,
    wait_for,
    write_voice,
)
from scipy.signal import correlate

SOURCES = ["microphone", "kalmer_microphone"]
GLOBAL = """[General]
FirstRun=true
ConfirmOnExit=false
EnableAutoUpdates=false
[Basic]
Profile=test
ProfileDir=test
SceneCollection=test
SceneCollectionFile=test
[BasicWindow]
PreviewEnabled=false
"""
# A picture that costs next to nothing, and a track for each source.
PROFILE = """[General]
Name=test
[Video]
BaseCX=64
BaseCY=64
OutputCX=64
OutputCY=64
FPSCommon=10
[Output]
Mode=Advanced
FilenameFormatting=recording
[AdvOut]
RecFilePath=FOLDER
RecFormat=mkv
RecEncoder=obs_x264
RecTracks=3
Track1Bitrate=320
Track2Bitrate=320
"""


def set_up_obs(home: Path) -> None:
    def input_capture(track: int, device: str) -> dict[str, object]:
        kind = {"id": "pulse_input_capture", "name": device, "settings": {"device_id": device}}
        return kind | {"mixers": 1 << track}

    inputs = {f"AuxAudioDevice{at + 1}": input_capture(at, it) for at, it in enumerate(SOURCES)}
    scenes = {
        "name": "test",
        "current_scene": "Scene",
        "sources": [{"id": "scene", "name": "Scene"}],
    }
    files = {
        "global.ini": GLOBAL,
        "basic/profiles/test/basic.ini": PROFILE.replace("FOLDER", str(home)),
        "basic/scenes/test.json": json.dumps(scenes | inputs),
    }
    for name, text in files.items():
        path = home / ".config/obs-studio" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def record(home: Path) -> Path:
    recording, voice = home / "recording.mkv", home / "voice.wav"
    write_voice(voice, silence_s=2)

    def has_started() -> bool:
        return any(
            "==== Recording Start" in log.read_text()
            for log in home.glob(".config/obs-studio/logs/*")
        )

    with running("obs", "--startrecording", "--multi") as obs:
        wait_for("OBS to record", has_started)
        wait_for("OBS to listen", lambda: "kalmer_microphone:capture_MONO" in links())
        play(voice)
        obs.send_signal(signal.SIGINT)
        obs.wait(timeout=60)
    return recording


def track(recording: Path, number: int) -> np.ndarray:
    sound = recording.with_suffix(f".{number}.wav")
    decode = ["-map", f"0:a:{number}", "-c:a", "pcm_f32le", sound]
    subprocess.run(["ffmpeg", "-v", "error", "-i", recording, *decode], check=True)
    return sf.read(sound)[0][:, 0]


def main() -> None:
    display = os.environ["DISPLAY"]
    with tempfile.TemporaryDirectory() as folder:
        move_into(home := Path(folder))
        os.environ.update(DISPLAY=display, LIBGL_ALWAYS_SOFTWARE="1")
        set_up_obs(home)
        with server(home):
            microphone("install")
            recording = record(home)
        noisy, cleaned = track(recording, 0), track(recording, 1)
    # OBS times each source by its own clock, so the tracks are lined up by their sound.
    start = np.flatnonzero(abs(noisy) > 1e-3)[0]
    noisy = noisy[start:][: 3 * RATE]
    cleaned = cleaned[np.argmax(correlate(cleaned, noisy, "valid")) :][: 3 * RATE]
    fall_db = level_db(noisy[PAUSE]) - level_db(cleaned[PAUSE])
    loss_db = level_db(noisy) - level_db(cleaned)
    print(f"In OBS the noise falls by {fall_db:.1f} dB, and the whole sound by {loss_db:.1f} dB.")
    if not (15 < fall_db < 19 and abs(loss_db) < 2):
        raise SystemExit("that is not Kalmer's default sound")


if __name__ == "__main__":
    main()
