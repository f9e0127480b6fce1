"""Bleed and Link on real voices in real rooms."""

import numpy as np
import pytest
from bleed import MOVE_S, automixer, falls_after_move_db, figures, kalmer, link_figures
from conversations import conversation
from score import ratio_db
from test_quality import PROGRAM


@pytest.mark.parametrize(("seed", "flags"), [(100, ""), (103, ""), (105, "--low-latency")])
def test_the_other_talker_falls_with_less_harm_than_through_an_automixer(seed, flags):
    talk = conversation(seed, seconds=24)
    ours, theirs = (
        np.mean(figures(talk, system(talk.tracks)), axis=0)
        for system in (kalmer(PROGRAM, flags), automixer)
    )
    assert all(ours >= [15, 30, 6, 3.35]), ours
    # A gate can lower a track that is not in use as far, so that figure is not compared.
    assert all(ours[1:] > theirs[1:]), (ours, theirs)


def test_it_falls_again_soon_after_the_talkers_move():
    talk = conversation(106, moves_at_s=MOVE_S)
    assert min(falls_after_move_db(talk, kalmer(PROGRAM)(talk.tracks), 3)) >= 15


def test_tracks_from_separate_rooms_stay_as_they_are():
    tracks = conversation(101, 3, 20).own
    assert ratio_db(tracks.ravel(), (kalmer(PROGRAM)(tracks) - tracks).ravel()) > 35


@pytest.mark.parametrize("condition", ["podcast/steady", "podcast/busy"])
def test_two_microphones_in_a_stereo_file_are_cleaned_as_in_mono(condition):
    stereo, mono = link_figures(PROGRAM, condition, every=3)
    assert all(stereo >= mono - [3, 0.1]), (stereo, mono)
