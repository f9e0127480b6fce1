"""Measure how much Kalmer takes from expressive and soft voices, and from a voice's treble.

    kept_voice.py --kalmer target/release/kalmer --flags=--low-latency

Each clip of `expressive` follows a sentence, both at -26 dBFS, over hiss at -58. Each of
soft_voices.py follows another talker's at -23, over the same hiss. The treble is that of the clean
voices of `podcast` and `home`, above 9 kHz.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from arguments import parser_with_program
from data import ROOT, conditions, recordings
from score import cleaned
from soft_voices import KINDS, Take
from takes import RATE, at_level, read, sentences

VOICE_DB, HISS_DB = -26, -58
TREBLE_HZ = 9000


def loss_db(voice: np.ndarray, output: np.ndarray) -> float:
    """Noise that is left does not make up for voice that is gone."""
    return float(-20 * np.log10(np.vdot(voice, output).real / np.vdot(voice, voice).real))


def expressive_losses_db(kind: Path, program: Path, flags: str) -> list[float]:
    sentence = np.pad(at_level(read(ROOT / "assets/voice.wav")[: 3 * RATE], VOICE_DB), RATE // 2)
    clips = [at_level(read(path), VOICE_DB) for path in recordings(kind)]
    random = np.random.default_rng(1)
    takes = [np.concatenate([sentence, clip]) for clip in clips]
    noisy = [take + at_level(random.standard_normal(len(take)), HISS_DB) for take in takes]
    outputs = cleaned([(x, RATE) for x in noisy], program, flags)
    return [loss_db(x, y[len(sentence) :]) for x, y in zip(clips, outputs, strict=True)]


def soft_losses_db(
    kind: Callable[[np.ndarray, int], Take], program: Path, flags: str
) -> list[float]:
    host, random = np.pad(sentences("podcast/clean", 2)[0], RATE // 2), np.random.default_rng(1)
    talks = sentences("podcast/clean", 3)[1::3] + sentences("home/clean", 3)[::3]
    takes = [take for seed, talk in enumerate(talks) if (take := kind(talk, seed))[1].any()]
    whole = [np.r_[host, voice, np.zeros(RATE // 10)] for voice, _ in takes]
    noisy = [(x + at_level(random.standard_normal(len(x)), HISS_DB), RATE) for x in whole]
    pairs = zip(takes, cleaned(noisy, program, flags), strict=True)
    return [loss_db(x[counts], y[len(host) :][: len(x)][counts]) for (x, counts), y in pairs]


def treble_losses_db(folder: str, program: Path, flags: str) -> list[float]:
    """Of the clips that have treble: no more than 45 dB under the whole."""
    voices, losses = [read(path) for path in recordings(folder)], []
    for pair in zip(voices, cleaned([(x, RATE) for x in voices], program, flags), strict=True):
        spectra = np.fft.rfft(pair)
        voice, output = spectra[:, len(pair[0]) * TREBLE_HZ // RATE :]
        if np.linalg.norm(voice) > np.linalg.norm(spectra[0]) * 10 ** (-45 / 20):
            losses.append(loss_db(voice, output))
    return losses


def main() -> None:
    parser = parser_with_program(__doc__)
    parser.add_argument("--flags", default="")
    args = parser.parse_args()
    rows = {
        kind.name: expressive_losses_db(kind, args.kalmer, args.flags)
        for kind in conditions("expressive")
    }
    rows |= {kind.__name__: soft_losses_db(kind, args.kalmer, args.flags) for kind in KINDS}
    for name in ("podcast", "home"):
        rows[f"{name} treble"] = treble_losses_db(f"{name}/clean", args.kalmer, args.flags)
    for name, losses in rows.items():
        mean, most = np.mean(losses), max(losses)
        print(f"{name:22} {len(losses):2} clips lose {mean:.2f} dB on average, {most:.2f} at most")


if __name__ == "__main__":
    main()
