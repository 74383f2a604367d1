"""What every part of the benchmark shares: running, timing, and one row of the table."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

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
        return self.theirs / self.ours

    @property
    def missed(self) -> bool:
        return self.target is not None and self.ratio < self.target


@dataclass(frozen=True)
class Bench:
    """The public data, an empty folder for files, and the program under test."""

    data: Path
    scratch: Path
    binary: Path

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


def build(folder: Path, name: str) -> Path:
    """Builds the binary `name` of the Cargo project in `folder` as a user would."""
    target = folder / "target"
    command = ["cargo", "build", "--release", "--bin", name, "--target-dir", str(target)]
    subprocess.run(command, cwd=folder, check=True)
    return target / "release" / name
