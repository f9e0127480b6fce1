"""Render through the built VST3 in Ardour 7: a track beside the command line, and a sidechain.

Needs Debian's `ardour` and the packages in requirements.txt, but no sound card or display:

    cargo xtask bundle kalmer --release && python3 tests/hosts/ardour.py [OLDER.vst3]

Given an older bundle, it makes the first project with that, and opens it with the built one.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile as sf
import soxr
from test_vst3 import BUNDLE, ROOT, match_db, noisy_voice, through_program

RATE = 48_000
ARDOUR_LIBRARIES = "/usr/lib/ardour7"
SUPERCLOCKS_PER_SECOND = 282_240_000
OPEN_SESSION = """
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "take", tonumber(arg[2])))
local function add_track(name)
    local last, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
    local track = session:new_audio_track(1, 1, nil, 1, name, last, mode, true):front()
    local plugin = ARDOUR.LuaAPI.new_plugin(session, "Kalmer", ARDOUR.PluginType.VST3, "")
    assert(not plugin:isnil(), "Ardour did not find Kalmer")
    assert(track:add_processor_by_index(plugin, 0, nil, true) == 0)
    return track, plugin
end
local track, plugin = add_track("Voice")
local function set(name, value)
    local effect = plugin:to_insert():plugin(0)
    for index = 0, effect:parameter_count() - 1 do
        if effect:parameter_label(index) == name then
            return assert(ARDOUR.LuaAPI.set_processor_param(plugin, index, value))
        end
    end
    error("Kalmer has no " .. name)
end
"""
# Ardour 7.3 leaves a sidechain late by the plugin's latency, unless that is overridden with 0.
ADD_GUEST = """
local guest, guests_plugin = add_track("Guest")
local send = ARDOUR.LuaAPI.new_send(session, guest, guests_plugin):to_ioprocessor():output()
guest:gain_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
assert(track:add_sidechain(plugin))
assert(plugin:to_insert():sidechain_input():audio(0):connect(send:audio(0):name()) == 0)
plugin:to_latent():set_user_latency(0)
set("Reduction", 0)
set("Bleed", 18)
"""
SAVE_SESSION = """
ARDOUR.LuaAPI.usleep(300000)
session:save_state("")
close_session()
"""


def place_recordings(session: Path, recordings: dict[str, np.ndarray]) -> None:
    """Ardour's scripts cannot import audio, so write each track's region into the session's XML."""
    tree, ids = ElementTree.parse(session / "take.ardour"), map(str, range(9000, 10000))

    def add(parent: str, tag: str, attributes: dict[str, str]) -> None:
        ElementTree.SubElement(next(tree.iterfind(parent)), tag, attributes)

    for track, audio in recordings.items():
        sf.write(session / f"interchange/take/audiofiles/{track}.wav", audio, RATE, "FLOAT")
        length, source_id = f"a{len(audio) * SUPERCLOCKS_PER_SECOND // RATE}", next(ids)
        source = {"name": f"{track}.wav", "type": "audio", "flags": "", "id": source_id}
        add("Sources", "Source", source | {"channel": "0", "origin": ""})
        region = {"name": track, "id": next(ids), "type": "audio", "channels": "1", "start": "a0"}
        region |= {"length": f"{length}@a0", "source-0": source_id, "master-source-0": source_id}
        region |= {"fade-in-active": "0", "fade-out-active": "0"}
        add(f"Playlists/Playlist[@name='{track}']", "Region", region)
    extent = {"id": next(ids), "name": "session", "start": "a0", "end": length, "locked": "0"}
    add("Locations", "Location", extent | {"flags": "IsSessionRange"})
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


class Ardour:
    """One session, under a home folder of its own."""

    def __init__(self, home: Path) -> None:
        self.home, self.session = home, home / "take"

    def run(self, *command: object) -> None:
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.home)}
        environment["LD_LIBRARY_PATH"] = ARDOUR_LIBRARIES
        subprocess.run([str(word) for word in command], env=environment, check=True)

    def install(self, bundle: str) -> None:
        copy = shutil.copytree(bundle, self.home / ".vst3/Kalmer.vst3", dirs_exist_ok=True)
        self.run(f"{ARDOUR_LIBRARIES}/ardour-vst3-scanner", "-f", copy)

    def make_session(self, steps: str, recordings: dict[str, np.ndarray]) -> None:
        script = self.home / "session.lua"
        script.write_text(OPEN_SESSION + steps + SAVE_SESSION)
        self.run("ardour7-lua", script, self.session, RATE)
        place_recordings(self.session, recordings)

    def export_left(self) -> np.ndarray:
        export = self.home / "export.wav"
        self.run("ardour7-export", "-b", "float", "-s", RATE, "-o", export, self.session, "take")
        return sf.read(export, dtype="float32", always_2d=True)[0][:, 0]


def project_opens(ardour: Ardour, made_with: str) -> bool:
    audio = noisy_voice(RATE, 1)
    ardour.install(made_with)
    # Away from its default, so that the export proves that the state came back.
    ardour.make_session('set("Reduction", 10)', {"Voice": audio[0]})
    ardour.install(BUNDLE)
    agreement = best_match_db(audio, ardour.export_left(), ardour.home)
    print(f"Ardour's export matches the command line to {agreement:.0f} dB")
    return agreement >= 80


def sidechain_works(ardour: Ardour) -> bool:
    """The guest speaks, and reaches the host's microphone 4 ms later."""
    guest = soxr.resample(*sf.read(ROOT / "assets/voice.wav", dtype="float32"), RATE)
    host = 0.18 * np.pad(guest, (RATE // 250, 0))[: len(guest)]
    ardour.install(BUNDLE)
    ardour.make_session(ADD_GUEST, {"Voice": host, "Guest": guest})
    settled = slice(2 * RATE, len(host))
    fall_db = 10 * np.log10(np.sum(host[settled] ** 2) / np.sum(ardour.export_left()[settled] ** 2))
    print(f"With Bleed at 18 dB, the talker in the sidechain falls by {fall_db:.1f} dB")
    return 12 < fall_db < 19


def main() -> None:
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        made_with = sys.argv[1] if len(sys.argv) > 1 else BUNDLE
        results = [
            project_opens(Ardour(Path(first)), made_with),
            sidechain_works(Ardour(Path(second))),
        ]
    raise SystemExit(int(not all(results)))


if __name__ == "__main__":
    main()
