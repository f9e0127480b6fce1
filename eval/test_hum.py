"""Hum on the recordings: it leaves voices alone, and lowers no set's score."""

import numpy as np
import pytest
from data import DATA
from score import mean_scores, through_kalmer
from test_quality import PROGRAM


def on_and_off(pattern):
    files = sorted(DATA.glob(pattern))
    assert files, f"no recordings match {DATA / pattern}"
    on, off = (through_kalmer(files, PROGRAM, f"--hum {hum}") for hum in ["on", "off"])
    return list(zip(files, on, off, strict=True))


@pytest.mark.parametrize(
    "pattern", ["podcast/clean/*", "home/clean/*", "voicebank/clean/*", "expressive/*/*"]
)
def test_voices_change_by_less_than_minus_40_db(pattern):
    for path, on, off in on_and_off(pattern):
        assert np.sum((on - off) ** 2) <= 1e-4 * np.sum(off**2), path


@pytest.mark.parametrize(
    "condition",
    ["voicebank/noisy", "dns/noisy", "podcast/steady", "podcast/busy", "home/kitchen", "home/room"],
)
def test_no_set_scores_lower_and_the_one_with_hum_gains(condition):
    runs = on_and_off(f"{condition}/*.flac")
    changed = [(path, on, off) for path, on, off in runs if not np.array_equal(on, off)]
    gain = 0.0
    if changed:
        files, on, off = map(list, zip(*changed, strict=True))
        gain = (mean_scores(files, on).pesq - mean_scores(files, off).pesq) * len(files) / len(runs)
    print(f"{condition}: {len(changed)} of {len(runs)} files change, and PESQ by {gain:+.4f}")
    # To the two places that the scores are given in.
    assert round(gain, 2) >= (0.03 if condition == "podcast/steady" else 0)
