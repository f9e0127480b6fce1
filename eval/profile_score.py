"""Score a learned profile beside the adaptive estimate, on a set with steady noise.

    profile_score.py podcast/steady --kalmer target/release/kalmer

Each profile is learned from 3 s of the clip's own noise: the noisy file less its clean twin.
"""

import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile as sf
from arguments import parser_with_program
from data import recordings
from score import mean_scores, through_kalmer


def with_own_profile(files: list[Path], program: Path) -> Iterator[np.ndarray]:
    for path in files:
        noisy, rate = sf.read(path)
        clean, _ = sf.read(path.parent.parent / "clean" / path.name)
        with tempfile.TemporaryDirectory() as folder:
            room, profile = Path(folder, "room.wav"), Path(folder, "room.json")
            sf.write(room, noisy - clean, rate, "FLOAT")
            subprocess.run([program, "learn", room, "--to", "3", "-o", profile, "-q"], check=True)
            yield from through_kalmer([path], program, f"--profile {shlex.quote(str(profile))}")


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("condition", type=Path, help="a folder of noisy FLAC files, beside clean/")
    args = parser.parse_args()
    files = recordings(args.condition)
    print("adaptive", mean_scores(files, through_kalmer(files, args.kalmer, "--noise adaptive")))
    print("profile ", mean_scores(files, with_own_profile(files, args.kalmer)))


if __name__ == "__main__":
    main()
