"""Measure how far a phone's buzz, a venue's music and talk behind a door fall.

    faults.py --kalmer target/release/kalmer

Each sounds from the start of a take in which a podcast voice speaks for 2.5 s, pauses for 1.5 s
and speaks again, at -23 dBFS. It is measured from the first second of talk on. What is left of it
under words, which is through the sentences, is half the difference of two outputs, with the fault
added and subtracted.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from arguments import parser_with_program
from data import recordings
from kept_voice import loss_db
from score import cleaned, ratio_db
from takes import RATE, TALK_DB, at_level, filtered, in_room, read, sentences

TIME_S = np.arange(7 * RATE) / RATE
PAUSE = (TIME_S > 3.3) & (TIME_S < 4.4)
HISS_DB = -66


def buzz(seed: int) -> np.ndarray:
    pulses = ((TIME_S + seed / 1000) % 4.615e-3 < 577e-6).astype(float)
    return at_level(filtered(pulses, "highpass", 20, 1), -35)


def stuttering_buzz(seed: int) -> np.ndarray:
    return at_level(buzz(seed) * ((TIME_S + seed / 50) % 0.11 < 0.055), -35)


def chords(seed: int) -> np.ndarray:
    """Three parts of bowed strings, each of three players, on a new chord every 0.8 s."""
    random, sound = np.random.default_rng(seed), np.zeros(len(TIME_S))
    roots = random.choice([0, 2, 5, 7, 9], 9)[(TIME_S / 0.8).astype(int)]
    for semitones in np.repeat([-12, 7, 16], 3):
        vibrato = 0.006 * np.sin(2 * np.pi * random.uniform(5, 6.5) * TIME_S + random.uniform(0, 7))
        pitch_hz = 196 * 2 ** ((roots + semitones) / 12) * (random.normal(1, 0.002) + vibrato)
        sound += np.cumsum(pitch_hz) / RATE % 1 - 0.5
    return filtered(sound, "lowpass", 3000, 2)


def strings(seed: int) -> np.ndarray:
    return at_level(in_room(chords(seed), -4, seed), TALK_DB - 15)


def song(seed: int) -> np.ndarray:
    singers = recordings("expressive/singing")
    singer = filtered(read(singers[seed % len(singers)]), "highpass", 100, 4)
    both = at_level(np.resize(singer, len(TIME_S)), 0) + at_level(chords(seed), -2)
    return at_level(in_room(both, -4, seed), TALK_DB - 15)


def behind_a_door(seed: int) -> np.ndarray:
    talk = np.resize(sentences("home/clean", 7)[seed], len(TIME_S))
    return at_level(in_room(filtered(talk, "lowpass", 700, 2), 0, seed), TALK_DB - 22)


FAULTS = [buzz, stuttering_buzz, strings, song, behind_a_door]


def falls_db(fault: Callable[[int], np.ndarray], program: Path, flags: str) -> np.ndarray:
    """The mean fall in the pause and under words, and that of the voice itself."""
    found = []
    for seed, talk in enumerate(sentences("podcast/clean", 2.5)[::2]):
        voice, noise = np.zeros(len(TIME_S)), fault(seed)
        for start in (RATE // 2, 9 * RATE // 2):
            voice[start:][: len(talk)] = talk
        words = (voice != 0) & (TIME_S > 1.5)
        voice += at_level(np.random.default_rng(seed).standard_normal(len(voice)), HISS_DB)
        plus, minus = cleaned([(voice + noise, RATE), (voice - noise, RATE)], program, flags)
        left = (plus - minus) / 2
        falls = ratio_db(noise[PAUSE], plus[PAUSE]), ratio_db(noise[words], left[words])
        found.append([*falls, loss_db(voice[words], plus[words])])
    return np.mean(found, axis=0)


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--flags", default="")
    args = parser.parse_args()
    for fault in FAULTS:
        in_pause, under_words, voice = falls_db(fault, args.kalmer, args.flags)
        print(
            f"{fault.__name__:16} {in_pause:4.1f} dB in the pause, {under_words:4.1f} under words;"
            f" the voice loses {voice:.1f}"
        )


if __name__ == "__main__":
    main()
