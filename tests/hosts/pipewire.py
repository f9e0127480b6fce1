"""Measures the Kalmer microphone on a PipeWire server of its own, which needs no sound card.

    cargo xtask demo
    target/venv/bin/python tests/hosts/pipewire.py
    target/venv/bin/python tests/hosts/pipewire.py --live target/release/kalmer-live

It installs the microphone in an empty home folder, plays the built-in recording into a virtual
one, and records that beside the cleaned sound: at once, after `set` and `bypass`, and after a
restart. With --live, the cleaned sound is what kalmer-live plays, and further arguments go to it.

Needs Debian's pipewire, pipewire-alsa, pipewire-jack, pipewire-pulse, pulseaudio-utils,
wireplumber and dbus.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import soundfile as sf
import soxr
from scipy.signal import correlate

ROOT = Path(__file__).parents[2]
RATE = 48_000
# The recording opens with a second of noise alone.
PAUSE = slice(RATE // 2, RATE * 9 // 10)
# kalmer-live takes a second for each doubling of its period, if the server's is longer.
SETTLING_S = 4
LIVE_FLAGS = {
    "alsa": ["--backend=alsa", "--input-device=pipewire", "--output-device=pipewire"],
    "jack": ["--backend=jack", "--connect-jack-inputs=microphone:capture_MONO"],
}
DEVICES = """
context.properties = { default.clock.quantum = QUANTUM, default.clock.min-quantum = QUANTUM }
context.objects = [
    { factory = adapter, args = {
        factory.name = support.null-audio-sink, node.name = microphone, priority.session = 2000,
        media.class = Audio/Source/Virtual, audio.position = [ MONO ] } }
    { factory = adapter, args = {
        factory.name = support.null-audio-sink, node.name = speakers,
        media.class = Audio/Sink, audio.position = [ FL FR ] } }
]
"""


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, timeout=30).stdout


def wait_for(what: str, is_there: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not is_there():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting for {what}; the links are\n{links()}")
        time.sleep(0.2)


def links() -> str:
    return output_of("pw-link", "--links")


def link(source: str, target: str) -> None:
    def is_linked() -> bool:
        return subprocess.run(["pw-link", source, target], capture_output=True).returncode == 0

    wait_for(f"{source} and {target}", is_linked)


@contextmanager
def running(*command: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


def move_into(home: Path) -> None:
    """From here on, every program sees these folders and their servers alone."""
    for name in list(os.environ):
        if name.startswith(
            ("XDG_", "PIPEWIRE_", "PULSE_", "JACK_", "LADSPA_", "DISPLAY", "WAYLAND_")
        ):
            del os.environ[name]
    bus = f"unix:path={home}/bus"
    os.environ.update(HOME=str(home), XDG_RUNTIME_DIR=str(home), JACK_NO_START_SERVER="1")
    os.environ.update(DBUS_SESSION_BUS_ADDRESS=bus, DBUS_SYSTEM_BUS_ADDRESS=bus)
    os.environ.update(
        PIPEWIRE_REMOTE=f"{home}/pipewire-0", PULSE_SERVER=f"unix:{home}/pulse/native"
    )
    os.environ.update(JACK_DEFAULT_SERVER=f"kalmer-test-{os.getpid()}")
    os.environ.update(PIPEWIRE_DEBUG="1", WIREPLUMBER_DEBUG="0")


@contextmanager
def server(home: Path, quantum: int = 1024) -> Iterator[None]:
    """PipeWire as a desktop runs it, with the devices above. Call `move_into` first."""
    devices = home / ".config/pipewire/pipewire.conf.d/devices.conf"
    devices.parent.mkdir(parents=True, exist_ok=True)
    devices.write_text(DEVICES.replace("QUANTUM", str(quantum)))
    with ExitStack() as stack:
        stack.enter_context(running("dbus-daemon", "--session", f"--address=unix:path={home}/bus"))
        wait_for("D-Bus", (home / "bus").exists)
        stack.enter_context(running("pipewire"))
        wait_for("PipeWire", (home / "pipewire-0").exists)
        stack.enter_context(running("wireplumber"))
        stack.enter_context(running("pipewire-pulse"))
        wait_for("the devices", lambda: "microphone" in output_of("pactl", "get-default-source"))
        yield


def microphone(*arguments: str) -> None:
    script = ROOT / "ladspa/pipewire/kalmer-microphone"
    subprocess.run([script, *arguments], check=True, stdout=subprocess.DEVNULL)


def wait_for_the_microphone() -> None:
    wait_for("the microphone's own link", lambda: "kalmer_microphone_input" in links())


def write_voice(path: Path, silence_s: int) -> None:
    voice, rate = sf.read(ROOT / "assets/noisy-voice.wav")
    sf.write(
        path, np.concatenate([np.zeros(silence_s * RATE), soxr.resample(voice, rate, RATE)]), RATE
    )


def play(path: Path) -> None:
    with running("pw-play", "--target=0", f"--rate={RATE}", path) as player:
        link("pw-play:output_MONO", "microphone:input_MONO")
        player.wait(timeout=60)


def record_beside_the_microphone(port: str, folder: Path) -> np.ndarray:
    """Both in one file, so that they share a clock. Time 0 is the start of the sound."""
    played, recorded = folder / "played.wav", folder / "recorded.wav"
    write_voice(played, silence_s=2)
    with running(
        "pw-record", "--target=0", f"--rate={RATE}", "--channels=2", "--format=f32", recorded
    ):
        link("microphone:capture_MONO", "pw-record:input_FL")
        link(port, "pw-record:input_FR")
        play(played)
    both = sf.read(recorded)[0].T
    return both[:, np.flatnonzero(both[0])[0] :]


def level_db(samples: np.ndarray) -> float:
    return float(10 * np.log10(np.mean(samples**2)))


def report(name: str, noisy: np.ndarray, cleaned: np.ndarray, reduction_db: int = 18) -> None:
    def delay_at(start: int) -> int:
        heard, said = cleaned[start:][: 3 * RATE // 2], noisy[start:][: RATE // 2]
        return int(np.argmax(correlate(heard, said, "valid")))

    delays = [delay_at(start) for start in range(RATE, 6 * RATE, RATE // 2)]
    least_ms, most_ms = 1000 * min(delays) / RATE, 1000 * max(delays) / RATE
    print(f"{name} is from {least_ms:.1f} to {most_ms:.1f} ms late.")
    if min(delays) != max(delays):
        raise SystemExit("the delay changed, so the sound had breaks in it")
    noisy, cleaned = noisy[: len(noisy) - delays[0]], cleaned[delays[0] :]
    fall_db = level_db(noisy[PAUSE]) - level_db(cleaned[PAUSE])
    loss_db = -20 * np.log10(noisy @ cleaned / (noisy @ noisy))
    print(f"The noise falls by {fall_db:.1f} dB, and the whole sound by {loss_db:.1f} dB.")
    if not (0.85 * reduction_db <= fall_db < reduction_db + 1 and loss_db < 2):
        raise SystemExit(f"that is not Kalmer's sound at a Reduction of {reduction_db} dB")
    if reduction_db == 0 and not np.array_equal(noisy, cleaned):
        raise SystemExit("the sound was changed")


def work_the_microphone(home: Path, quantum: int, low_latency: bool) -> None:
    def measure(name: str, reduction_db: int) -> None:
        wait_for_the_microphone()
        report(
            name,
            *record_beside_the_microphone("kalmer_microphone:capture_MONO", home),
            reduction_db,
        )

    with server(home, quantum):
        microphone("install")
        microphone("set", "low-latency", "on" if low_latency else "off")
        measure("Just installed, the Kalmer microphone", 18)
        if "Description: Kalmer microphone" not in output_of("pactl", "list", "sources"):
            raise SystemExit("programs that speak PulseAudio do not see the microphone")
        microphone("set", "reduction", "10")
        measure("Set to 10 dB, it", 10)
        microphone("bypass", "on")
    with server(home, quantum):
        measure("Bypassed before a restart, it", 0)
        microphone("bypass", "off")
        measure("With the bypass off, it", 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--live", type=Path, help="the kalmer-live program to measure instead")
    parser.add_argument("--backend", choices=LIVE_FLAGS, default="alsa", help="of kalmer-live")
    parser.add_argument("--quantum", type=int, default=256, help="the server's block, in samples")
    parser.add_argument("--low-latency", action="store_true", help="switch that control on")
    arguments, live_flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        move_into(home := Path(folder))
        if not arguments.live:
            return work_the_microphone(home, arguments.quantum, arguments.low_latency)
        live = [arguments.live.resolve(), *LIVE_FLAGS[arguments.backend], *live_flags]
        with server(home, arguments.quantum), running("pw-jack", *live):
            wait_for("kalmer-live", lambda: "speakers:playback" in links())
            time.sleep(SETTLING_S)
            both = record_beside_the_microphone("speakers:monitor_FL", home)
        report("kalmer-live", *both)


if __name__ == "__main__":
    main()
