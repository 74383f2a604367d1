"""Times cardiosift beside its peers and prints a Markdown table. Exits 1 if a target is missed."""

import importlib
import os
import sys
from dataclasses import replace

from harness import Row, argument_parser, set_up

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
    parser = argument_parser(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (all)")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(sorted(unknown))}")

    # Before NumPy is loaded: idle BLAS threads would count as the peers' CPU time.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    print("| work | unit | cardiosift | beside | its cost | ratio | target |")
    print("|---|---|--:|---|--:|--:|---|")
    missed = False
    for part in args.parts or PARTS:
        with set_up(args) as bench:
            for row in importlib.import_module(part).measure(bench):
                judged = replace(row, target=None) if args.quick else row
                print(line(judged), flush=True)
                missed |= judged.missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
