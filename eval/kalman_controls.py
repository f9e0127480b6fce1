"""Measure what each end of each Kalman control does, against the defaults at Reduction 40.

    kalman_controls.py podcast/steady home/kitchen --kalmer target/release/kalmer --judges

The noise left under words is half the difference of two outputs, with the noise added and
subtracted. "Change" is how far under that noise the difference from the default's output lies.
"""

from pathlib import Path

import numpy as np
import soundfile as sf
from arguments import parser_with_program
from data import recordings
from distill_mos import distilled_opinion
from dnsmos import opinion
from score import cleaned, quality, ratio_db
from takes import RATE, envelope

ENDS = [
    *(f"--lpc-order {order}" for order in (1, 8)),
    *(f"--iterations {count}" for count in (1, 4)),
    *(f"--cmse-threshold {db}" for db in (0.5, 12)),
    "--robust-gain off",
]


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("sets", nargs="+", type=Path, help="noisy folders at 48 kHz")
    parser.add_argument("--judges", action="store_true", help="add Distill-MOS and DNSMOS")
    parser.add_argument("--flags", default="--reduction 40")
    args = parser.parse_args()
    for name in args.sets:
        files = recordings(name)
        noisy = [sf.read(path)[0] for path in files]
        clean = [sf.read(path.parents[1] / "clean" / path.name)[0] for path in files]
        words = np.concatenate([envelope(x) > 0.1 * np.mean(x**2) for x in clean])
        noise = (np.concatenate(noisy) - np.concatenate(clean))[words]
        flipped = [2 * voice - x for voice, x in zip(clean, noisy, strict=True)]
        default = None
        for end in ["", *ENDS]:
            plus, minus = (
                list(cleaned([(x, RATE) for x in clips], args.kalmer, f"{args.flags} {end}"))
                for clips in (noisy, flipped)
            )
            output = np.concatenate(plus)[words]
            left = (output - np.concatenate(minus)[words]) / 2
            default = output if default is None else default
            pesq = np.mean([quality(x, y, RATE) for x, y in zip(clean, plus, strict=True)])
            line = (
                f"{name} {end:22} PESQ {pesq:.3f}  falls {ratio_db(noise, left):.2f} dB under words"
            )
            line += f"  change {ratio_db(left, output - default):.0f} dB" if end else ""
            if args.judges:
                line += f"  Distill-MOS {np.mean([distilled_opinion(x, RATE) for x in plus]):.2f}"
                line += f"  DNSMOS {np.mean([opinion(x, RATE)[2] for x in plus]):.2f}"
            print(line, flush=True)


if __name__ == "__main__":
    main()
