"""Renders random tonal music with FluidSynth: little recorded music has a licence that suits."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np

PIECES, PIECE_S = 120, 10
TICKS_PER_S = 960  # at MIDI's default tempo
DRUM_CHANNEL = 9
# General MIDI's programs, without its choirs and sound effects.
STRINGS = [40, 41, 42, 44, 48, 49]
OTHERS = [*range(32), 45, 46, *range(56, 82), 88, 89, 104, 105, 109, 110]
BASSES = [*range(32, 40), 42, 43]
SCALES = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 10]]
# Each part's octave, and the steps of the scale that it plays over a chord's root.
BASS, CHORDS, MELODY = (3, [0]), (4, [0, 2, 4]), (5, [0])

Event = tuple[float, mido.Message]


def note(channel: int, pitch: int, velocity: int, start_s: float, length_s: float) -> list[Event]:
    on = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
    return [(start_s, on), (start_s + length_s, on.copy(velocity=0))]


def piece(random: np.random.Generator) -> list[Event]:
    beat_s, key = random.uniform(0.35, 0.9), random.integers(-5, 7)
    scale, roots = SCALES[random.integers(2)], random.integers(0, 7, 100)
    is_strings, events = random.random() < 0.35, []
    for channel, (octave, steps) in enumerate([BASS, CHORDS, MELODY]):
        programs = STRINGS if is_strings else OTHERS if channel else BASSES
        program = mido.Message("program_change", channel=channel, program=random.choice(programs))
        events.append((0.0, program))
        beat, pace = 0.0, random.choice([0.5, 1, 2])
        while beat * beat_s < PIECE_S:
            beats = pace * random.choice([0.5, 1, 1, 2])
            root = roots[int(beat // 4)] + random.integers(-2, 6) * (octave == MELODY[0])
            for degree in root + np.array(steps):
                pitch = 12 * (octave + degree // 7) + key + scale[degree % 7]
                length_s = beats * beat_s * random.uniform(0.7, 1)
                events += note(
                    channel, pitch, int(random.integers(60, 110)), beat * beat_s, length_s
                )
            beat += beats
    if not is_strings and random.random() < 0.6:
        for index, start_s in enumerate(np.arange(0, PIECE_S, beat_s / 2)):
            for drum in [[36, 42], [42], [38, 42], [42]][index % 4]:
                events += note(DRUM_CHANNEL, drum, int(random.integers(60, 110)), start_s, 0.1)
    return events


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sound_font", type=Path)
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    random, track, last = np.random.default_rng(1), mido.MidiTrack(), 0
    # In one file, since loading the font takes longer than playing a piece.
    events = [(at * PIECE_S + time_s, x) for at in range(PIECES) for time_s, x in piece(random)]
    for time_s, message in sorted(events, key=lambda event: event[0]):
        tick = round(time_s * TICKS_PER_S)
        track.append(message.copy(time=tick - last))
        last = tick
    args.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(suffix=".mid") as score:
        mido.MidiFile(tracks=[track]).save(score.name)
        flags = ["-niq", "-R0", "-C0", "-r48000", "-F", args.folder / "ensembles.wav"]
        subprocess.run(["fluidsynth", *flags, args.sound_font, score.name], check=True)


if __name__ == "__main__":
    main()
