"""Where the recordings are. docs/measurements.md says where each set comes from."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("KALMER_DATA", ROOT.parent / "shared/data"))


def located(name: Path | str) -> Path:
    """A folder, by its path or by its place among the data."""
    for folder in (Path(name), DATA / name):
        if folder.is_dir():
            return folder
    raise SystemExit(f"{name} is not a folder, here or in {DATA}; set KALMER_DATA to the data's")


def conditions(name: Path | str) -> list[Path]:
    """The folders of a set but the clean one, or the folder itself if it has none."""
    folder = located(name)
    return sorted(p for p in folder.iterdir() if p.is_dir() and p.name != "clean") or [folder]


def recordings(name: Path | str) -> list[Path]:
    files = sorted(path for path in located(name).iterdir() if path.suffix in (".flac", ".wav"))
    if not files:
        raise SystemExit(f"{located(name)} holds no FLAC or WAV files")
    return files
