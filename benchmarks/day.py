"""A day of ECG from WFDB to WFDB, beside NeuroKit2 on the same samples in memory."""

from collections.abc import Iterator
from pathlib import Path

import neurokit2
import wfdb
from harness import Bench, Row, Usage, cpu_seconds

FS = 360
DAY = 24 * 3600 * FS
BYTES_PER_FRAME = 3
MEMORY_LIMIT_MB = 200
LENGTH_COST_LIMIT = 11
LEAST_AUTO_SPEED = 1000


def repeated(bench: Bench, name: str, frames: int) -> Path:
    """Record 203 over and over, with both its leads."""
    original = (bench.data / "mitdb" / "203.dat").read_bytes()
    size = frames * BYTES_PER_FRAME
    record = bench.scratch / name
    record.with_suffix(".dat").write_bytes((original * (size // len(original) + 1))[:size])
    leads = [f"{name}.dat 212 200(1024)/mV\n"] * 2
    record.with_suffix(".hea").write_text("".join([f"{name} 2 {FS} {frames}\n", *leads]))
    return record


def denoise(bench: Bench, record: Path, method: str, repeats: int) -> Usage:
    """The cheapest of several runs on one thread."""
    flags = ["--method", method, "--channel", 0, "--threads", 1, "--force"]
    output = bench.scratch / "clean.hea"
    runs = [bench.cardiosift("denoise", record, "-o", output, *flags) for _ in range(repeats)]
    return min(runs, key=lambda usage: usage.cpu_s)


def neurokit_seconds(record: Path) -> float:
    signal = wfdb.rdrecord(str(record), channels=[0]).p_signal[:, 0]
    return cpu_seconds(lambda: neurokit2.ecg_peaks(neurokit2.ecg_clean(signal, FS), FS), repeats=2)


def measure(bench: Bench) -> Iterator[Row]:
    frames, repeats = bench.size(DAY, 100 * FS), bench.size(2, 1)
    day, tenth = repeated(bench, "day", frames), repeated(bench, "tenth", frames // 10)
    for method in ("hybrid", "auto"):
        work = f"24 h at {FS} Hz, `{method}`"
        whole = denoise(bench, day, method, repeats)
        if method == "hybrid":
            peer = "NeuroKit2 `ecg_clean` and `ecg_peaks`"
            yield Row(work, whole.cpu_s, peer, neurokit_seconds(day), "CPU s", 1)
        else:
            yield Row(work, whole.cpu_s, "real time", frames / FS, "CPU s", LEAST_AUTO_SPEED)
        yield Row(f"{work}, memory", whole.peak_mb, "the limit", MEMORY_LIMIT_MB, "MB", 1)
        allowed = LENGTH_COST_LIMIT * denoise(bench, tenth, method, repeats).cpu_s
        yield Row(work, whole.cpu_s, f"{LENGTH_COST_LIMIT} times 2.4 h", allowed, "CPU s", 1)
