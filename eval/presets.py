"""Measure every preset on the material that each is meant for.

    presets.py --kalmer target/release/kalmer

"Loud hiss" is the podcast voices with white noise 5 dB under them. "Tail" is what a sung note loses
as it fades from the level of the hiss to 10 dB under it.
"""

import tempfile
from pathlib import Path

import numpy as np
import soundfile as sf
from arguments import parser_with_program
from data import recordings
from score import mean_scores, through_kalmer
from takes import RATE

PRESETS = ["podcast", "gentle", "heavy-hiss", "noisy-room", "singing", "echoing-room", "studio"]


def with_loud_hiss(voices: list[Path], folder: Path) -> list[Path]:
    random = np.random.default_rng(1)
    for name in ("clean", "hiss"):
        (folder / name).mkdir()
    for path in voices:
        voice = sf.read(path)[0] / 2
        hiss = random.standard_normal(len(voice)) * voice.std() * 10 ** (-5 / 20)
        sf.write(folder / "clean" / path.name, voice, RATE)
        sf.write(folder / "hiss" / path.name, voice + hiss, RATE)
    return sorted((folder / "hiss").iterdir())


def tail_loss_db(program: Path, flags: str, folder: Path) -> float:
    """The note has vibrato, starts after 1 s at 30 dB over the hiss, and fades 10 dB a second."""
    time = np.arange(5 * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(220 * (1 + 0.02 * np.sin(2 * np.pi * 5.5 * time))) / RATE
    note = np.sum([np.sin(number * phase) / number for number in range(1, 19)], axis=0)
    note *= 0.1 / note.std() * (time >= 1) * 10 ** (-(time - 1) / 2)
    hiss = np.random.default_rng(1).standard_normal(len(note)) * 0.1 * 10 ** (-30 / 20)
    sf.write(folder / "note.wav", note + hiss, RATE, "FLOAT")
    [output] = through_kalmer([folder / "note.wav"], program, flags)
    sung, heard = note[4 * RATE :], output[4 * RATE :]
    return float(-20 * np.log10((heard @ sung) / (sung @ sung)))


def main() -> None:
    parser = parser_with_program(__doc__)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        clean = recordings("podcast/clean")
        material = {
            "steady": recordings("podcast/steady"),
            "clean": clean,
            "loud hiss": with_loud_hiss(clean, Path(name)),
            "busy": recordings("podcast/busy"),
            "room": recordings("home/room"),
        }
        print("| Preset |", " | ".join(material), "| tail |")
        for preset in PRESETS:
            flags = f"--preset {preset}"
            rows = (
                mean_scores(x, through_kalmer(x, args.kalmer, flags)) for x in material.values()
            )
            cells = " | ".join(f"{row.pesq:.2f} / {row.stoi:.3f}" for row in rows)
            print(f"| {preset} | {cells} | {tail_loss_db(args.kalmer, flags, Path(name)):.2f} dB |")


if __name__ == "__main__":
    main()
