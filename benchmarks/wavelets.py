"""The wavelet transform of record 203 and its inverse, beside PyWavelets, osclet and ndwt."""

import sys
from collections.abc import Iterator

from harness import Bench, Row
from kernel_timer import Timer, timed

UNIT = "ns / sample"
CRATES = {"osclet": "osclet", "ndwt": "ndwt", "ndwt-lifting": "ndwt, lifting"}

# Left alone, glibc keeps or returns freed memory by what the process happened to free before, and
# page faults then outweigh the transform. So every contestant runs under the same setting.
REUSED = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**30)}
FRESH = {"MALLOC_MMAP_THRESHOLD_": str(2**17)}

PYWAVELETS = """
import sys, time, timeit, numpy, pywt
signal, name = numpy.fromfile(sys.argv[1]), sys.argv[2]
work = lambda: pywt.waverec(pywt.wavedec(signal, name, level=8), name)
for clock in time.process_time, time.perf_counter:
    print(min(timeit.repeat(work, timer=clock, number=1, repeat=40)))
"""


def measure(bench: Bench) -> Iterator[Row]:
    timer = Timer(bench)
    scale = 1e9 / len(timer.signal)
    for order in (3, 8):
        work = f"DWT and back, db{order} × 8"
        pywavelets = [sys.executable, "-c", PYWAVELETS, timer.file, f"db{order}"]
        ours = scale * timer.seconds("dwt", order, REUSED).cpu
        yield Row(work, ours, "PyWavelets", scale * timed(pywavelets, REUSED).cpu, UNIT, 4)
        for crate, name in CRATES.items():
            yield Row(work, ours, name, scale * timer.seconds(crate, order, REUSED).cpu, UNIT, 1)
        memory = scale * timer.seconds("dwt-memory", order, REUSED).cpu
        yield Row(work, ours, "memory alone", memory, UNIT)

        ours, theirs = timer.seconds("dwt", order, FRESH).cpu, timed(pywavelets, FRESH).cpu
        yield Row(f"{work}, into fresh pages", scale * ours, "PyWavelets", scale * theirs, UNIT)
