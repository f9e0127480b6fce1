"""Measures the Kalmer microphone on a PipeWire server of its own, which needs no sound card.

    cargo xtask demo
    target/venv/bin/python tests/hosts/pipewire.py
    target/venv/bin/python tests/hosts/pipewire.py --live target/release/kalmer-live

It installs the shipped configuration in an empty home folder, plays the built-in recording into a
virtual microphone, and records that beside the cleaned sound. With --live, the cleaned sound is
what kalmer-live plays, and further arguments go to that program.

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


@contextmanager
def server(home: Path, quantum: int, low_latency: bool) -> Iterator[None]:
    """From here on, every program sees this server and these folders alone."""
    for name in [
        name for name in os.environ if name.startswith(("XDG_", "PIPEWIRE_", "PULSE_", "DISPLAY"))
    ]:
        del os.environ[name]
    bus = f"unix:path={home}/bus"
    os.environ.update(HOME=str(home), XDG_RUNTIME_DIR=str(home), JACK_NO_START_SERVER="1")
    os.environ.update(DBUS_SESSION_BUS_ADDRESS=bus, DBUS_SYSTEM_BUS_ADDRESS=bus)
    os.environ.update(PIPEWIRE_DEBUG="1", WIREPLUMBER_DEBUG="0")
    installer = [str(ROOT / "ladspa/pipewire/kalmer-microphone"), "install"]
    subprocess.run(installer, check=True, stdout=subprocess.DEVNULL)
    config = home / ".config/pipewire/pipewire.conf.d/kalmer-microphone.conf"
    if low_latency:
        config.write_text(config.read_text().replace('# "Low latency"', '"Low latency"'))
    config.with_name("devices.conf").write_text(DEVICES.replace("QUANTUM", str(quantum)))
    with ExitStack() as stack:
        stack.enter_context(running("dbus-daemon", "--session", f"--address={bus}"))
        wait_for("D-Bus", (home / "bus").exists)
        stack.enter_context(running("pipewire"))
        wait_for("PipeWire", (home / "pipewire-0").exists)
        stack.enter_context(running("wireplumber"))
        stack.enter_context(running("pipewire-pulse"))
        wait_for("the microphone's own link", lambda: "kalmer_microphone_input" in links())
        yield


def record_beside_the_microphone(port: str, folder: Path) -> np.ndarray:
    """Both in one file, so that they share a clock. Time 0 is the start of the sound."""
    voice, rate = sf.read(ROOT / "assets/noisy-voice.wav")
    played, recorded = folder / "played.wav", folder / "recorded.wav"
    sf.write(played, np.concatenate([np.zeros(2 * RATE), soxr.resample(voice, rate, RATE)]), RATE)
    unlinked = ["--target=0", f"--rate={RATE}"]
    with running("pw-record", *unlinked, "--channels=2", "--format=f32", recorded):
        link("microphone:capture_MONO", "pw-record:input_FL")
        link(port, "pw-record:input_FR")
        with running("pw-play", *unlinked, played) as player:
            link("pw-play:output_MONO", "microphone:input_MONO")
            player.wait(timeout=60)
    both = sf.read(recorded)[0].T
    return both[:, np.flatnonzero(both[0])[0] :]


def level_db(samples: np.ndarray) -> float:
    return float(10 * np.log10(np.mean(samples**2)))


def report(name: str, noisy: np.ndarray, cleaned: np.ndarray) -> None:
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
    if not (15 < fall_db < 19 and loss_db < 2):
        raise SystemExit("that is not Kalmer's default sound")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--live", type=Path, help="the kalmer-live program to measure instead")
    parser.add_argument("--backend", choices=LIVE_FLAGS, default="alsa", help="of kalmer-live")
    parser.add_argument("--quantum", type=int, default=256, help="the server's block, in samples")
    parser.add_argument("--low-latency", action="store_true", help="switch that control on")
    arguments, live_flags = parser.parse_known_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        server(Path(folder), arguments.quantum, arguments.low_latency),
    ):
        if arguments.live:
            with running(
                "pw-jack", arguments.live.resolve(), *LIVE_FLAGS[arguments.backend], *live_flags
            ):
                wait_for("kalmer-live", lambda: "speakers:playback" in links())
                both = record_beside_the_microphone("speakers:monitor_FL", Path(folder))
            report("kalmer-live", *both)
        else:
            both = record_beside_the_microphone("kalmer_microphone:capture_MONO", Path(folder))
            report("Kalmer microphone", *both)
            if "Description: Kalmer microphone" not in output_of("pactl", "list", "sources"):
                raise SystemExit("programs that speak PulseAudio do not see the microphone")


if __name__ == "__main__":
    main()
