"""Reading and writing a long CSV file beside pandas, and the memory of `convert` on a day."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from day import repeated
from harness import Bench, Row, cpu_seconds

ROWS = 2_600_000
FAST_DAY = 24 * 3600 * 1000
MEMORY_LIMIT_MB = 100


def least_cpu(bench: Bench, *args: object) -> float:
    return min(bench.cardiosift(*args).cpu_s for _ in range(bench.size(3, 1)))


def speed(bench: Bench) -> Iterator[Row]:
    """Our whole command beside pandas' call alone."""
    record = repeated(bench, "long", bench.size(ROWS, 5000))
    table, german, array = (bench.scratch / name for name in ("a.csv", "b.csv", "a.npy"))
    writing = least_cpu(bench, "convert", record, "-o", table, "--force")
    frame = pd.read_csv(table)
    theirs = cpu_seconds(lambda: frame.to_csv(german, index=False), repeats=1)
    yield Row("writing CSV, 2.6 million rows", writing, "pandas `to_csv`", theirs, "CPU s", 1)

    german.write_text(table.read_text().translate(str.maketrans(",.", ";,")))
    for work, path, separator, decimal in [
        ("reading it", table, ",", "."),
        ("reading it with decimal commas", german, ";", ","),
    ]:
        theirs = cpu_seconds(partial(pd.read_csv, path, sep=separator, decimal=decimal))
        reading = least_cpu(bench, "info", path)
        yield Row(f"{work}, by `info`", reading, "pandas `read_csv`", theirs, "CPU s", 1)
        converting = least_cpu(bench, "convert", path, "-o", array, "--force")
        yield Row(f"{work} into `.npy`", converting, "pandas `read_csv`", theirs, "CPU s", 1)


def memory(bench: Bench) -> Iterator[Row]:
    """One lead through every writer and back through its reader. Takes 3 GB of disk."""
    frames = bench.size(FAST_DAY, 5000)
    source, peaks = repeated(bench, "day", frames).with_suffix(".hea"), []
    for name in ("day.csv", "day.edf", "day.npy", "again.hea"):
        target = bench.scratch / name
        usage = bench.cardiosift("convert", source, "--fs", 1000, "--channel", 0, "-o", target)
        peaks.append(usage.peak_mb)
        source.unlink()
        source = target
    work = "`convert`, 24 h at 1000 Hz, most memory of any format"
    yield Row(work, max(peaks), "the limit", MEMORY_LIMIT_MB, "MB", 1)


def measure(bench: Bench) -> Iterator[Row]:
    yield from speed(bench)
    yield from memory(bench)
