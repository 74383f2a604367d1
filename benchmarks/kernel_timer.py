"""Record 203, and the Rust program that times kernels on it."""

import subprocess
from typing import NamedTuple

import numpy as np
import wfdb
from harness import ROOT, Bench, build
from numpy.typing import NDArray


class Seconds(NamedTuple):
    cpu: float
    wall: float


class Timer:
    """Times kernels on lead 0 of record 203, repeated `copies` times."""

    def __init__(self, bench: Bench, copies: int = 1) -> None:
        self.program = build(ROOT / "benchmarks" / "timer", "cardiosift-timer")
        lead = wfdb.rdrecord(str(bench.data / "mitdb" / "203"), channels=[0]).p_signal[:, 0]
        self.signal: NDArray[np.float64] = np.tile(lead, copies)
        self.file = bench.scratch / f"203x{copies}.f64"
        self.signal.tofile(self.file)

    def seconds(self, work: str, number: int = 1) -> Seconds:
        argv = [str(self.program), str(self.file), work, str(number)]
        return Seconds(*map(float, subprocess.check_output(argv).split()))
