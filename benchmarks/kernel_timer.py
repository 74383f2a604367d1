"""Record 203, and the Rust program that times kernels on it."""

import os
import subprocess
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import wfdb
from harness import ROOT, Bench, build
from numpy.typing import NDArray


class Seconds(NamedTuple):
    cpu: float
    wall: float


def timed(argv: Sequence[object], allocator: Mapping[str, str] | None = None) -> Seconds:
    """Runs a program that prints its own timing."""
    environment = {**os.environ, **(allocator or {})}
    printed = subprocess.check_output([str(word) for word in argv], env=environment)
    return Seconds(*map(float, printed.split()))


class Timer:
    """Times kernels on lead 0 of record 203, repeated `copies` times."""

    def __init__(self, bench: Bench, copies: int = 1) -> None:
        self.program = build(ROOT / "benchmarks" / "timer", "cardiosift-timer", bench.quick)
        lead = wfdb.rdrecord(str(bench.data / "mitdb" / "203"), channels=[0]).p_signal[:, 0]
        self.signal: NDArray[np.float64] = np.tile(lead[: bench.size(None, 4000)], copies)
        self.file = bench.scratch / f"203x{copies}.f64"
        self.signal.tofile(self.file)

    def seconds(
        self, work: str, number: int = 1, allocator: Mapping[str, str] | None = None
    ) -> Seconds:
        return timed([self.program, self.file, work, number], allocator)
