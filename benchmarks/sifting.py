"""EMD of record 203, 8 IMFs of 10 sifts each, beside PyEMD and emd."""

import filecmp
from collections.abc import Iterator

import emd
from harness import Bench, Row, cpu_seconds
from kernel_timer import Timer
from PyEMD import EMD

IMFS, SIFTS = 8, 10
WORK = f"EMD, {IMFS} IMFs × {SIFTS} sifts"
UNIT = "ns / sample / sift"


def measure(bench: Bench) -> Iterator[Row]:
    timer = Timer(bench)
    signal = timer.signal
    scale = 1e9 / (len(signal) * IMFS * SIFTS)
    fixed = {"stop_method": "fixed", "max_iters": SIFTS}

    ours = scale * timer.seconds("emd").cpu
    pyemd = scale * cpu_seconds(lambda: EMD(FIXE=SIFTS).emd(signal, max_imf=IMFS), 2)
    yield Row(WORK, ours, "PyEMD", pyemd, UNIT, 20)
    theirs = cpu_seconds(lambda: emd.sift.sift(signal, max_imfs=IMFS, imf_opts=fixed), 1)
    yield Row(WORK, ours, "emd", scale * theirs, UNIT)
    yield Row(WORK, ours, "memory alone", scale * timer.seconds("emd-memory").cpu, UNIT)

    record = bench.data / "mitdb" / "203"
    command = [
        "decompose",
        record,
        "--sifts",
        SIFTS,
        "--max-imfs",
        IMFS,
        *bench.size([], ["--to", 10]),
    ]
    runs = [
        bench.cardiosift(*command, "--threads", 1, "-o", bench.scratch / f"{run}.npy")
        for run in range(bench.size(5, 1))
    ]
    whole = scale * min(run.cpu_s for run in runs)
    yield Row("`decompose`, WFDB to `.npy`", whole, "PyEMD's call alone", pyemd, UNIT)

    bench.cardiosift(*command, "--threads", 2, "-o", bench.scratch / "two.npy")
    if not filecmp.cmp(bench.scratch / "0.npy", bench.scratch / "two.npy", shallow=False):
        raise SystemExit("two threads changed the output of `decompose`")
    long = Timer(bench, copies=bench.size(8, 1))
    one, two = (long.seconds("emd", threads).wall for threads in (1, 2))
    yield Row("EMD of 4 hours, two threads", two, "one thread", one, "s, wall", 1.7)
