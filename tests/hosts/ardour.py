"""Render a track through the built VST3 in Ardour 7, and compare it with the command line.

Needs Debian's `ardour` and the packages in requirements.txt, but no sound card or display:

    cargo xtask bundle kalmer --release && python3 tests/hosts/ardour.py
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile as sf
from test_vst3 import BUNDLE, match_db, noisy_voice, through_program

RATE = 48_000
ARDOUR_LIBRARIES = "/usr/lib/ardour7"
SUPERCLOCKS_PER_SECOND = 282_240_000
MAKE_SESSION = """
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "take", tonumber(arg[2])))
local track = session:new_audio_track(
    1, 1, nil, 1, "Voice", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
local plugin = ARDOUR.LuaAPI.new_plugin(session, "Kalmer", ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour did not find Kalmer")
assert(track:add_processor_by_index(plugin, 0, nil, true) == 0)
-- Reduction, away from its default, so that the export proves that the state came back.
assert(ARDOUR.LuaAPI.set_processor_param(plugin, 0, 10))
ARDOUR.LuaAPI.usleep(300000)
session:save_state("")
close_session()
"""


def place_recording(session: Path, audio: np.ndarray) -> None:
    """Ardour's scripts cannot import audio, so write the region into the session's XML."""
    sf.write(session / "interchange/take/audiofiles/voice.wav", audio, RATE, "FLOAT")
    tree = ElementTree.parse(session / "take.ardour")
    length = f"a{len(audio) * SUPERCLOCKS_PER_SECOND // RATE}"
    source = {"name": "voice.wav", "type": "audio", "flags": "", "id": "9001", "channel": "0"}
    region = {"name": "voice", "id": "9002", "type": "audio", "channels": "1", "start": "a0"}
    region |= {"length": f"{length}@a0", "source-0": "9001", "master-source-0": "9001"}
    region |= {"fade-in-active": "0", "fade-out-active": "0"}
    extent = {"id": "9003", "name": "session", "start": "a0", "end": length, "locked": "0"}
    additions = [
        ("Sources", "Source", source | {"origin": ""}),
        ("Playlists/Playlist", "Region", region),
        ("Locations", "Location", extent | {"flags": "IsSessionRange"}),
    ]
    for parent, tag, attributes in additions:
        ElementTree.SubElement(next(tree.iterfind(parent)), tag, attributes)
    tree.getroot().set("id-counter", "10000")
    tree.write(session / "take.ardour", encoding="UTF-8", xml_declaration=True)


def best_match_db(audio: np.ndarray, exported: np.ndarray, folder: Path) -> float:
    """Ardour plays about 2 s of silence first, which the engine hears. Find how much exactly."""

    def agreement(lead: int) -> float:
        padded = np.pad(audio, ((0, 0), (lead, 0)))
        expected = through_program(padded, RATE, folder, "--force", "--reduction", "10")
        return match_db(expected[0, lead:], exported)

    # First its place in the 8 ms cycle of the engine's frames, then the number of cycles.
    cycle = RATE * 8 // 1000
    lead = max(range(2 * RATE, 2 * RATE + cycle, 64), key=agreement)
    for step in (16 * cycle, cycle):
        lead = max(range(max(lead - 15 * step, lead % step), lead + 16 * step, step), key=agreement)
    return agreement(lead)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        home, audio = Path(name), noisy_voice(RATE, 1)
        session, script, export = home / "take", home / "session.lua", home / "export.wav"
        environment = {"PATH": os.environ["PATH"], "HOME": name}
        environment["LD_LIBRARY_PATH"] = ARDOUR_LIBRARIES

        def run(*command: object) -> None:
            subprocess.run([str(word) for word in command], env=environment, check=True)

        bundle = shutil.copytree(BUNDLE, home / ".vst3/Kalmer.vst3")
        run(f"{ARDOUR_LIBRARIES}/ardour-vst3-scanner", "-f", bundle)
        script.write_text(MAKE_SESSION)
        run("ardour7-lua", script, session, RATE)
        place_recording(session, audio[0])
        run("ardour7-export", "-b", "float", "-s", RATE, "-o", export, session, "take")

        left = sf.read(export, dtype="float32", always_2d=True)[0][:, 0]
        agreement = best_match_db(audio, left, home)
        print(f"Ardour's export matches the command line to {agreement:.0f} dB")
        raise SystemExit(int(agreement < 80))


if __name__ == "__main__":
    main()
