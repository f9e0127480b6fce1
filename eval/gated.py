"""Score tracks that a platform has gated, beside the same tracks ungated.

    gated.py --kalmer target/release/kalmer

The podcast voices at -23 dBFS lie over hiss at -45. The gate opens for the voice, holds for 150 ms,
and then lowers the whole track. What the gate itself cuts from the voice no cleaner can restore, so
the score is against the voice through the same gate. That against the whole voice follows it.
"""

from pathlib import Path

import numpy as np
from arguments import parser_with_program
from data import recordings
from score import cleaned, quality
from takes import RATE, at_level, read

VOICE_DB, HISS_DB, THRESHOLD_DB = -23, -45, -43
FRAME_S, HOLD_S = 0.005, 0.15


def gate(voice: np.ndarray, depth_db: float) -> np.ndarray:
    frame = int(FRAME_S * RATE)
    power = np.mean(voice[: len(voice) // frame * frame].reshape(-1, frame) ** 2, axis=1)
    speaks = power > 10 ** (THRESHOLD_DB / 10)
    is_open = np.convolve(speaks, np.ones(round(HOLD_S / FRAME_S)))[: len(speaks)] > 0
    gains = np.where(is_open, 1, 10 ** (-depth_db / 20))
    return np.interp(np.arange(len(voice)) / frame, np.arange(len(gains)), gains)


def gated_pesq(depth_db: float, program: Path, flags: str = "") -> tuple[float, float]:
    """Against the gated voice, and against the whole one."""
    random = np.random.default_rng(1)
    voices = [at_level(read(path), VOICE_DB) for path in recordings("podcast/clean")]
    gates = [gate(voice, depth_db) for voice in voices]
    noisy = [
        ((voice + at_level(random.standard_normal(len(voice)), HISS_DB)) * gain, RATE)
        for voice, gain in zip(voices, gates, strict=True)
    ]
    scores = [
        [quality(reference, output, RATE) for reference in (voice * gain, voice)]
        for voice, gain, output in zip(voices, gates, cleaned(noisy, program, flags), strict=True)
    ]
    gated, whole = np.mean(scores, axis=0)
    return gated, whole


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--flags", default="")
    args = parser.parse_args()
    for depth_db in (0, 12, 20, 30):
        gated, whole = gated_pesq(depth_db, args.kalmer, args.flags)
        print(f"gated by {depth_db:2} dB: PESQ {gated:.3f}, and {whole:.3f}")


if __name__ == "__main__":
    main()
