"""Repair on the recordings: it mends each fault, and leaves whole voices alone."""

import pytest
import repair
from test_quality import PROGRAM

LIVE = "--low-latency"
# PESQ and gain in dB.
FLOORS = {
    "clipped 6 dB": (4.35, 10),
    "clipped 12 dB": (3.7, 7),
    "one side": (4.2, 10),
    "MP3": (3.7, 4),
    "digital clicks": (4.3, 10),
    "mouth clicks": (4.1, 2),
    "dropouts": (4.4, 7),
    "pops": (3.3, 10),
}


@pytest.fixture(scope="module")
def voices():
    return repair.voices(every=5)


@pytest.mark.parametrize("name", repair.DAMAGES)
def test_each_fault_is_mended(voices, name):
    damage = repair.DAMAGES[name]
    pairs = repair.damaged(voices, damage)
    pesq, gain_db = repair.result(
        pairs, repair.repaired((y for _, y in pairs), PROGRAM, damage.flags)
    )
    assert pesq >= FLOORS[name][0] and gain_db >= FLOORS[name][1]


@pytest.mark.parametrize("flags", ["", LIVE])
def test_whole_voices_are_left_alone(voices, flags):
    for name, clips in {"speech": voices, **repair.expressive()}.items():
        assert max(repair.changes_db(clips, PROGRAM, flags)) < -35, name
    assert max(repair.bass_losses_db(voices, PROGRAM, flags)) < 0.5
