"""The wavelet transform of record 203 and its inverse, beside PyWavelets, osclet and ndwt."""

from collections.abc import Iterator
from functools import partial

import pywt
from harness import Bench, Row, cpu_seconds
from kernel_timer import Timer

LEVELS = 8
UNIT = "ns / sample"
CRATES = {"osclet": "osclet", "ndwt": "ndwt", "ndwt-lifting": "ndwt, lifting"}


def measure(bench: Bench) -> Iterator[Row]:
    timer = Timer(bench)
    scale = 1e9 / len(timer.signal)

    def round_trip(name: str) -> object:
        return pywt.waverec(pywt.wavedec(timer.signal, name, level=LEVELS), name)

    for order in (3, 8):
        work = f"DWT and back, db{order} × {LEVELS}"
        ours = scale * timer.seconds("dwt", order).cpu
        theirs = scale * cpu_seconds(partial(round_trip, f"db{order}"), 40)
        yield Row(work, ours, "PyWavelets", theirs, UNIT, 4)
        for crate, name in CRATES.items():
            yield Row(work, ours, name, scale * timer.seconds(crate, order).cpu, UNIT, 1)
        yield Row(work, ours, "memory alone", scale * timer.seconds("dwt-memory").cpu, UNIT)
