"""Scores cardiosift's denoisers and beat detector beside their peers, in Markdown tables."""

import argparse
import importlib
import os
import tempfile
import warnings
from pathlib import Path

from harness import ROOT, Bench, build

# Each part is a function of a module, which is loaded only then, as are the packages it needs.
PARTS = {
    "targets": "denoising",
    "methods": "denoising",
    "conditions": "denoising",
    "beats": "detection",
    "picture": "picture",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("CARDIOSIFT_DATA", "data"),
        help="the folder that holds mitdb, nstdb, ludb and ptbdb (CARDIOSIFT_DATA, or data)",
    )
    parser.add_argument("--binary", type=Path, help="score this cardiosift, and build none")
    args = parser.parse_args()
    binary = args.binary or build(ROOT, "cardiosift")
    part = getattr(importlib.import_module(PARTS[args.part]), args.part)
    warnings.filterwarnings("ignore", module="neurokit2")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.data.resolve(), Path(scratch), binary.resolve())
        try:
            for line in part(bench):
                print(line, flush=True)
        except FileNotFoundError as absent:
            parser.error(f"{absent.filename} is missing; `cardiosift download` gets records")


if __name__ == "__main__":
    main()
