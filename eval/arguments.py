"""What the scripts' command lines share."""

import argparse
from pathlib import Path


def parser_for(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def parser_with_program(description: str | None) -> argparse.ArgumentParser:
    parser = parser_for(description)
    parser.add_argument("--kalmer", type=Path, required=True, help="the kalmer program")
    return parser
