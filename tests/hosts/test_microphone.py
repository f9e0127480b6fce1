"""`kalmer-microphone`, alone and with a PipeWire server of its own. pipewire.py has the sound."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from select import select

import pytest
from test_ladspa import PLUGIN
from test_vst3 import ROOT

FIXTURES = ROOT / "tests/fixtures"
# PipeWire 1.6.3 to 1.6.5, which load a plugin only from a folder of LADSPA_PATH.
STRICT_CLIENT = """#!/bin/sh
case "$1 :${LADSPA_PATH:-}:" in
*":$HOME/.local/share/kalmer/microphone:"*) ;;
--monitor*) echo "failed to load plugin: No such file or directory" >&2; exit 1 ;;
esac
exec REAL "$@"
"""


@pytest.fixture
def home(tmp_path):
    """An awkward name, with the files of a release's archive in it."""
    home = tmp_path / 'a "b" & c'
    shutil.copytree(ROOT / "ladspa/pipewire", home / "release")
    shutil.copy(PLUGIN, home / "release")
    return home


def environment(home):
    """In which no server of the user's own can be reached."""
    folder, path = home.parent, f"{home}/bin:{os.environ['PATH']}"
    buses = {
        f"DBUS_{kind}_BUS_ADDRESS": f"unix:path={folder}/bus" for kind in ["SESSION", "SYSTEM"]
    }
    sockets = {"XDG_RUNTIME_DIR": folder, "PIPEWIRE_REMOTE": folder / "pipewire-0", **buses}
    return {"HOME": home, "PATH": path, **sockets}


def microphone(home, words):
    command = [home / "release/kalmer-microphone", *words.split()]
    return subprocess.run(command, env=environment(home), capture_output=True, text=True)


def status_of(home, words):
    return microphone(home, words).returncode


def complaint_of(home, words):
    run = microphone(home, words)
    assert run.returncode == 1, run
    return run.stderr


def config_in(home):
    return home / ".config/pipewire/pipewire.conf.d/kalmer-microphone.conf"


def settings_in(home):
    return home / ".config/kalmer/microphone.txt"


def users_files(home):
    return [path for path in home.glob(".*/**/*") if path.is_file()]


def add_program(home, name, text):
    (home / "bin").mkdir(exist_ok=True)
    (home / "bin" / name).write_text(text)
    (home / "bin" / name).chmod(0o755)


@contextmanager
def server(home):
    with subprocess.Popen([shutil.which("pipewire")], env=environment(home)) as process:
        try:
            while subprocess.run(
                ["pw-cli", "info", "0"], env=environment(home), capture_output=True
            ).returncode:
                assert process.poll() is None
                time.sleep(0.05)
            yield
        finally:
            process.terminate()


def running_controls(home, *ports):
    """As PipeWire itself reports them, for the one microphone that there must be."""
    objects = json.loads(subprocess.check_output(["pw-dump"], env=environment(home)))
    all_props = [it.get("info", {}).get("params", {}).get("Props", []) for it in objects]
    lists = [props.get("params", []) for each in all_props for props in each]
    controls = [
        {key.split(":")[-1]: value for key, value in zip(it[::2], it[1::2], strict=True)}
        for it in lists
    ]
    [ours] = [each for each in controls if "Neural" in each]
    return [ours[port] for port in ports]


def test_the_microphone_installs_twice_and_leaves_nothing_behind(home):
    assert status_of(home, "install") == status_of(home, "install") == 0
    plugin = home / ".local/share/kalmer/microphone/kalmer_ladspa.so"
    assert plugin.read_bytes() == PLUGIN.read_bytes()
    quoted = str(plugin).replace('"', '\\"')
    assert f'plugin = "{quoted}"' in config_in(home).read_text()
    assert status_of(home, "remove") == status_of(home, "remove") == 0
    assert users_files(home) == []


def test_changes_to_the_microphone_outlive_an_upgrade_and_its_removal(home):
    status_of(home, "install")
    config_in(home).write_text("changed")
    assert status_of(home, "install") == 0 and config_in(home).read_text() == "changed"
    assert status_of(home, "remove") == 0
    [kept] = users_files(home)
    assert kept.read_text() == "changed" and kept.suffix != ".conf"


def test_the_users_own_file_of_that_name_is_left_alone(home):
    config_in(home).parent.mkdir(parents=True)
    config_in(home).write_text("mine")
    assert status_of(home, "install") == status_of(home, "remove") == 1
    assert [path.read_text() for path in users_files(home)] == ["mine"]


def test_set_and_bypass_act_at_once_and_outlive_a_restart_and_an_upgrade(home):
    ports = ["Reduction (dB)", "Output (dB)", "Sensitivity (dB)", "Hum", "LPC order"]
    with server(home):
        assert "The microphone is there" in microphone(home, "install").stdout
        assert running_controls(home, *ports) == [18, 0, 0, True, 2]
        assert (
            status_of(home, "set Reduction 24 dB --gain=+3 sensitivity -1,5 hum Off lpc_order 4")
            == 0
        )
        assert running_controls(home, *ports) == [24, 3, -1.5, False, 4]
        assert status_of(home, "bypass") == status_of(home, "set reduction 30") == 0
        assert running_controls(home, *ports) == [0, 0, -1.5, False, 4]
        stand_in = os.pidfd_open(int(next(home.glob(".local/**/pid")).read_text()))
    assert select([stand_in], [], [], 10)[0], "what ran the microphone has outlived the server"
    assert "Installed" in microphone(home, "install").stdout
    with server(home):
        assert running_controls(home, *ports) == [0, 0, -1.5, False, 4]
        assert "Bypass is on" in microphone(home, "status").stdout
        assert status_of(home, "bypass") == status_of(home, "set hum default") == 0
        assert running_controls(home, *ports) == [30, 3, -1.5, True, 4]
        assert "reduction 30 " in " ".join(microphone(home, "status").stdout.split())
    assert status_of(home, "remove") == 0 and users_files(home) == [settings_in(home)]


@pytest.mark.parametrize(
    ("controls", "own"),
    [
        ('control = {\r\n "Reduction (dB)" = 12 # was }\r\n "Reverb (dB)" = 6\r\n}', [12, 6]),
        ('"control": {"Reverb (dB)": 6, "Reduction (dB)": 12}', [12, 6]),
        ("", [18, 0]),
    ],
)
def test_a_changed_configuration_with_the_first_label_keeps_working(home, controls, own):
    microphone(home, "install")
    head, rest = config_in(home).read_text().split("control = {")
    mine = (head + controls + rest.split("}", 1)[1]).replace("kalmer_full_mono", "kalmer_mono")
    mine = mine.replace("name = kalmer\n", "name = clean\n").replace(
        "kalmer_microphone_input", "in"
    )
    (home / "dotfile").write_text(mine)
    config_in(home).unlink()
    config_in(home).symlink_to(home / "dotfile")
    ports = ["Reduction (dB)", "Reverb (dB)"]
    assert status_of(home, "install") == status_of(home, "set reduction 33") == 0
    assert "kalmer_full_" in complaint_of(home, "set gain 3")
    with server(home):
        assert running_controls(home, *ports) == [33, own[1]]
        assert status_of(home, "bypass on") == 0 and running_controls(home, *ports) == [0, 0]
        assert status_of(home, "set reduction default") == status_of(home, "bypass off") == 0
        assert running_controls(home, *ports) == own
    assert config_in(home).is_symlink() and "".join(config_in(home).read_text().split()) == "".join(
        mine.split()
    )


def test_settings_of_version_1_open_whole_as_any_editor_saves_them(home):
    text = (FIXTURES / "microphone-settings-v1.txt").read_text()
    settings_in(home).parent.mkdir(parents=True)
    settings_in(home).write_text("\ufeff" + text.replace("\n", " \r\n"))
    assert status_of(home, "install") == status_of(home, "bypass off") == 0
    assert settings_in(home).read_text() == text.replace("bypass on", "bypass off")
    with server(home):
        assert running_controls(home, "Reduction (dB)", "Low latency", "Output (dB)") == [
            24,
            True,
            -1.5,
        ]


def test_a_wrong_value_or_settings_file_is_named_and_changes_nothing(home):
    assert "not installed" in complaint_of(home, "set reduction 24")
    microphone(home, "install")
    before = config_in(home).read_text()
    for words, cause in [
        ("set hum off reduction 41", "must be from 0 to 40 dB"),
        ("set iterations 1.5", "a whole number from 1 to 4"),
        ("set reduction", "must be from 0 to 40 dB"),
        ("set link off", 'no control "link"; there are reduction'),
        ("bypass maybe", "must be on or off"),
    ]:
        assert cause in complaint_of(home, words)
    assert not settings_in(home).exists()
    settings_in(home).parent.mkdir()
    for text, cause in [
        ("kalmer-microphone-settings 2\n", "newer Kalmer"),
        ("reduction 3\n", "does not start with"),
        ("kalmer-microphone-settings 1\nreverb 99\n", 'microphone.txt, reverb is "99"'),
    ]:
        settings_in(home).write_text(text)
        assert cause in complaint_of(home, "set hum off")
        assert (settings_in(home).read_text(), config_in(home).read_text()) == (text, before)


def test_install_and_status_end_with_a_microphone_or_the_reason(home):
    with server(home):
        (home / "release/kalmer_ladspa.so").write_text("cut short")
        for words in ["install", "status"]:
            assert "kalmer_ladspa.so" in complaint_of(home, words).split("PipeWire says")[1]
        shutil.copy(PLUGIN, home / ".local/share/kalmer/microphone")
        assert "started before it was installed or mended" in complaint_of(home, "status")
        shutil.copy(PLUGIN, home / "release")
        assert status_of(home, "install") == status_of(home, "status") == 0
        assert status_of(home, "remove") == 0 and users_files(home) == []
        assert b"kalmer_microphone" not in subprocess.check_output(
            ["pw-dump"], env=environment(home)
        )
    assert "PipeWire is not running" in microphone(home, "install").stdout
    assert "PipeWire is not running" in complaint_of(home, "status")


def test_a_pipewire_that_keeps_to_ladspa_path_is_given_our_folder(home):
    add_program(home, "pw-metadata", STRICT_CLIENT.replace("REAL", shutil.which("pw-metadata")))
    service = home / ".config/systemd/user/pipewire.service.d/kalmer-microphone.conf"
    folder = str(home / ".local/share/kalmer/microphone").replace('"', '\\"')
    with server(home):
        assert status_of(home, "install") == status_of(home, "status") == 0
        assert f'Environment="LADSPA_PATH={folder}:/usr/lib64/ladspa:' in service.read_text()
        assert status_of(home, "remove") == 0 and users_files(home) == []
    with server(home):
        elsewhere = {**environment(home), "PIPEWIRE_REMOTE": home / "none"}
        subprocess.run([home / "release/kalmer-microphone", "install"], env=elsewhere, check=True)
        assert "only from LADSPA_PATH; run 'install'" in complaint_of(home, "status")
    # With no server to try it on, the version decides.
    for version, is_strict in [("1.6.2", False), ("1.6.30", False), ("1.6.4", True)]:
        add_program(home, "pipewire", f"#!/bin/sh\necho Linked with libpipewire {version}\n")
        assert status_of(home, "install") == 0 and service.exists() == is_strict
