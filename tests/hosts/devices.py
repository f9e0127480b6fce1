"""Takes devices and servers from kalmer-live while it runs, and gives them back.

    cargo build --release --features standalone
    target/venv/bin/python tests/hosts/devices.py target/release/kalmer-live

The servers are its own, and need no sound card. Needs Debian's jackd2, and what pipewire.py needs.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pipewire import links, move_into, output_of, running, server, wait_for

JACKD = ["jackd", "--no-realtime", "-d", "dummy", "-r", "48000", "-p", "2048"]
HEADSET = """{ factory.name = support.null-audio-sink, node.name = headset, object.linger = true,
    media.class = Audio/Source/Virtual, audio.position = [ MONO ] }"""


class Live:
    """The program with no window, and what it says."""

    def __init__(self, pid: int, log: Path) -> None:
        self.pid, self.log, self.read_to = pid, log, 0

    def says(self, pattern: str) -> None:
        """Waits for words that come after those last waited for."""

        def find() -> re.Match[str] | None:
            if found := re.compile(pattern).search(self.log.read_text(), self.read_to):
                self.read_to = found.end()
            return found

        try:
            wait_for(f"'{pattern}'", find)
        except SystemExit:
            print(self.log.read_text())
            raise


@contextmanager
def live(*command: str | Path) -> Iterator[Live]:
    log = Path.home() / "live.log"
    with (
        log.open("w") as stream,
        subprocess.Popen([*command, "--forget-devices"], stderr=stream) as process,
    ):
        try:
            yield Live(process.pid, log)
            assert process.poll() is None, log.read_text()
        finally:
            process.terminate()


@contextmanager
def jack() -> Iterator[None]:
    with running(*JACKD):
        output_of("jack_wait", "--wait", "--timeout", "10")
        yield


def latency_of(port: str, kind: str, *prefix: str) -> int:
    found = re.search(rf"{kind} latency = \[ \d+ (\d+)", output_of(*prefix, "jack_lsp", "-l", port))
    return int(found[1]) if found else -1


def on_jack(program: Path) -> None:
    flags = [
        "--connect-jack-inputs=system:capture_1, late:60_bpm",
        "--period-size=64",
        "--tempo=90",
    ]
    with ExitStack() as first_server:
        first_server.enter_context(jack())
        with live(program, *flags) as kalmer:
            kalmer.says("--tempo has no use")
            kalmer.says("--period-size is for ALSA, and is ignored on JACK")
            for _ in range(2):
                kalmer.says('no port "late:60_bpm" for the input')
                with running("jack_metro", "--name=late", "--bpm=60"):
                    kalmer.says(r"Input: system:capture_1 \+ late:60_bpm")
            first_server.close()
            kalmer.says("No JACK server is running")
            with jack():
                kalmer.says(r"Input: system:capture_1 .* Output: system:playback_1 \+ playback_2")
                check_latency("kalmer:output_1", "system:capture_1", "capture")
                check_latency("kalmer:input_1", "system:playback_1", "playback")
    print("JACK: ports and the server come back, and the latency and wrong flags are told.")


def check_latency(ours: str, theirs: str, kind: str, *prefix: str) -> None:
    wait_for(
        f"384 samples of {kind} latency",
        lambda: latency_of(ours, kind, *prefix) == latency_of(theirs, kind, *prefix) + 384,
    )


def on_pipewires_jack(program: Path, home: Path) -> None:
    with (
        server(home),
        live("pw-jack", program, "--connect-jack-inputs=headset:capture_MONO") as kalmer,
    ):
        for _ in range(2):
            kalmer.says('no port "headset:capture_MONO"')
            output_of("pw-cli", "create-node", "adapter", HEADSET)
            kalmer.says("Input: headset:capture_MONO")
            assert "|<- headset:capture_MONO" in links()
            check_latency("kalmer:output_1", "headset:capture_MONO", "capture", "pw-jack")
            output_of("pw-cli", "destroy", "headset")
    print("PipeWire's JACK: a microphone that is removed comes back, and the latency is told.")


def real_time_threads(pid: int) -> int:
    threads = [int(path.name) for path in Path(f"/proc/{pid}/task").iterdir()]
    return sum(os.sched_getparam(thread).sched_priority == 10 for thread in threads)


def on_alsa(program: Path, home: Path) -> None:
    flags = ["--input-device=plug:pipewire", "--output-device=pipewire", "--period-size=1024"]
    flowing = "Input: plug:pipewire .* Whole delay"
    with ExitStack() as first_server:
        first_server.enter_context(server(home))
        with live(program, *flags) as kalmer:
            kalmer.says(flowing)
            is_refused = "No real-time priority" in kalmer.log.read_text()
            assert real_time_threads(kalmer.pid) == (0 if is_refused else 2)
            first_server.close()
            kalmer.says('The input "plug:pipewire" .* keeps trying')
            with server(home):
                kalmer.says(flowing)
            assert "ALSA lib" not in kalmer.log.read_text()
    priority = "refused" if is_refused else "granted"
    print(f"ALSA: an unlisted name opens and comes back. Real-time priority is {priority}.")


def without_the_right_to_priority(program: Path, home: Path) -> None:
    """A script stands in for the call to RealtimeKit, and refuses."""
    asker = home / "bin/dbus-send"
    asker.parent.mkdir()
    asker.write_text(f'#!/bin/sh\necho "$@" >>"{home}/asked"\nexit 1\n')
    asker.chmod(0o755)
    unprivileged = ["env", f"PATH={asker.parent}:{os.environ['PATH']}", "prlimit", "--rtprio=0"]
    if os.geteuid() == 0:
        unprivileged += ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]
    with live(*unprivileged, program, "--input-device=null", "--output-device=null") as kalmer:
        kalmer.says("No real-time priority")
        assert f"MakeThreadRealtimeWithPID uint64:{kalmer.pid} " in (home / "asked").read_text()
    print("ALSA: what the kernel refuses is asked of RealtimeKit.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("program", type=Path, help="kalmer-live")
    program = parser.parse_args().program.resolve()
    with tempfile.TemporaryDirectory() as folder:
        move_into(home := Path(folder))
        on_jack(program)
        on_pipewires_jack(program, home)
        on_alsa(program, home)
        without_the_right_to_priority(program, home)


if __name__ == "__main__":
    main()
