"""A day of `stream` at 1000 Hz, as fast as it goes. Needs Linux, and 1 GB for its files."""

import math
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import wfdb
from harness import Bench, Row

RECORD = "ptbdb/s0010_re"
CHANNEL = 1
# The status lines at which the memory is read, and the length. Ten minutes more, so that the
# program is still there when the last of them is read.
FULL = ("0:10:", "24:00:", 24 * 3600 + 600)
QUICK = ("0:01:", "0:02:", 150)
FS = 1000
COUNTS_PER_MV = 20_000


def resident_mb(pid: int) -> float:
    """NaN if the process has ended."""
    _, is_running, rest = Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")
    return int(rest.split()[0]) * 1024 / 1e6 if is_running else math.nan


def check_files(bench: Bench, seconds: int) -> None:
    """Every raw sample is the record's, and no filtered or clean one is missing."""
    record = wfdb.rdrecord(str(bench.data / RECORD), channels=[CHANNEL])
    played = np.round(record.p_signal[:, 0] * COUNTS_PER_MV)
    raw, clean = (np.memmap(bench.scratch / f"{name}.dat", "<i4") for name in ("day", "day_clean"))
    laps = (raw[start : start + len(played)] for start in range(0, len(raw), len(played)))
    if len(raw) != seconds * FS or any((lap != played[: len(lap)]).any() for lap in laps):
        sys.exit("the raw signal is not the one that was played")
    if len(clean) != 2 * len(raw) or clean.min() == np.iinfo(np.int32).min:
        sys.exit("the clean signal has gaps")


def measure(bench: Bench) -> Iterator[Row]:
    """The sample index wraps in every recording, after 1024 samples."""
    early, late, seconds = bench.size(FULL, QUICK)
    source = ["--engine", "model", "--input", bench.data / RECORD, "--channel", CHANNEL]
    flags = ["--speed", "inf", "--seconds", seconds, "-o", bench.scratch / "day.hea"]
    command = [str(word) for word in (bench.binary, "stream", *source, *flags)]
    memory: dict[str, float] = {}
    said = ""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as stream:
        for line in stream.stderr or ():
            for mark in filter(line.startswith, (early, late)):
                memory.setdefault(mark, resident_mb(stream.pid))
            said = (said + line)[-1000:]
    if stream.returncode != 0 or f"checked {seconds * FS} of them" not in said:
        sys.exit(f"`{' '.join(command)}` failed:\n{said}")
    check_files(bench, seconds)
    work = f"`stream` at {FS} Hz, memory after 24 h"
    yield Row(work, memory[late], "after 10 minutes", memory[early], "MB", 0.95)
