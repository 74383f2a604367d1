"""What every part of the benchmark shares: running, timing, and one row of the table."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parent.parent
T = TypeVar("T")

# A child starts with its parent's peak memory, so a small process must be the one that starts it.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss)
sys.exit(status != 0)
"""


@dataclass(frozen=True)
class Usage:
    """What one run of a program cost."""

    cpu_s: float
    wall_s: float
    peak_mb: float


@dataclass(frozen=True)
class Row:
    """Our cost beside a peer's or a limit. Lower is better; `target` is the least ratio."""

    work: str
    ours: float
    peer: str
    theirs: float
    unit: str
    target: float | None = None

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours if self.ours else math.inf

    @property
    def missed(self) -> bool:
        return self.target is not None and not self.ratio >= self.target


@dataclass(frozen=True)
class Bench:
    """The public data, an empty folder for files, and the program under test."""

    data: Path
    scratch: Path
    binary: Path
    quick: bool

    def size(self, full: T, quick: T) -> T:
        """A length, a count or a list of inputs, and what stands in for it under `--quick`."""
        return quick if self.quick else full

    def run(self, argv: Sequence[object]) -> Usage:
        """Runs a program to its end. Its failure ends the benchmark."""
        words = [str(word) for word in argv]
        launch = [sys.executable, "-S", "-c", LAUNCHER, *words]
        done = subprocess.run(launch, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"`{' '.join(words)}` failed:\n{done.stderr}")
        cpu_s, wall_s, peak = map(float, done.stdout.split())
        bytes_per_unit = 1 if sys.platform == "darwin" else 1024
        return Usage(cpu_s, wall_s, peak * bytes_per_unit / 1e6)

    def cardiosift(self, *args: object) -> Usage:
        return self.run([self.binary, *args])


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of `work` in this process."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


@cache
def build(folder: Path, name: str, quick: bool = False) -> Path:
    """Builds the binary `name` of the Cargo project in `folder`: as a user would, or unoptimised."""
    target = folder / "target"
    flags = ["--bin", name, "--target-dir", str(target), *([] if quick else ["--release"])]
    subprocess.run(["cargo", "build", *flags], cwd=folder, check=True)
    return target / ("debug" if quick else "release") / name


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with the flags that `set_up` reads."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("CARDIOSIFT_DATA", "data"),
        help="the folder that `cardiosift download` has filled (CARDIOSIFT_DATA, or data)",
    )
    parser.add_argument("--binary", type=Path, help="take this cardiosift, and build none")
    parser.add_argument(
        "--quick",
        action="store_true",
        help="only show that it runs: inputs are short, figures mean nothing, no target is judged",
    )
    return parser


@contextmanager
def set_up(args: argparse.Namespace) -> Iterator[Bench]:
    """The bench that the flags describe. A record that it lacks ends the program."""
    if not (args.data / "mitdb").is_dir():
        sys.exit(f"{args.data} lacks mitdb; `cardiosift download` gets records")
    binary = args.binary or build(ROOT, "cardiosift", args.quick)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.data.resolve(), Path(scratch), binary.resolve(), args.quick)
        try:
            yield bench
        except FileNotFoundError as absent:
            if not Path(absent.filename or "").is_relative_to(bench.data):
                raise
            sys.exit(f"{absent.filename} is missing; `cardiosift download` gets records")
