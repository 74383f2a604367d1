"""Times cardiosift beside its peers and prints a Markdown table. Exits 1 if a target is missed."""

import argparse
import importlib
import os
import sys
import tempfile
from pathlib import Path

from harness import ROOT, Bench, Row, build

PARTS = [
    "sifting",
    "wavelets",
    "day",
    "files",
    "engines",
    "live",
    "streaming",
    "long_stream",
]


def line(row: Row) -> str:
    verdict = "missed" if row.missed else "met"
    target = "" if row.target is None else f"{row.target:.3g}, {verdict}"
    ours, theirs, ratio = (f"{float(f'{x:.3g}'):g}" for x in (row.ours, row.theirs, row.ratio))
    return f"| {row.work} | {row.unit} | {ours} | {row.peer} | {theirs} | {ratio} | {target} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (all)")
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("CARDIOSIFT_DATA", "data"),
        help="the folder that holds mitdb/203 (CARDIOSIFT_DATA, or data)",
    )
    parser.add_argument("--binary", type=Path, help="time this cardiosift, and build none")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")
    if not (args.data / "mitdb" / "203.hea").exists():
        parser.error(f"{args.data} lacks mitdb/203; get it with `cardiosift download mitdb/203`")

    # Before NumPy is loaded: idle BLAS threads would count as the peers' CPU time.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    binary = args.binary or build(ROOT, "cardiosift")
    print("| work | unit | cardiosift | beside | its cost | ratio | target |")
    print("|---|---|--:|---|--:|--:|---|")
    missed = False
    for part in args.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(args.data.resolve(), Path(scratch), binary.resolve())
            for row in importlib.import_module(part).measure(bench):
                print(line(row), flush=True)
                missed |= row.missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
