"""Three beat detectors on the same samples, all scored by the `wfdb` package."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import neurokit2
import numpy as np
import wfdb
from harness import Bench
from numpy.typing import NDArray
from sleepecg.heartbeats import detect_heartbeats
from stress import OTHER_RECORDS, QUIET_RECORDS, Samples
from wfdb.processing import compare_annotations

Beats = NDArray[np.int64]

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
WINDOW_S = 0.15


@dataclass(frozen=True)
class Lead:
    """A signal, its reference beats, and the spans of samples in which nothing is scored."""

    samples: Samples
    fs: int
    reference: Beats
    unscored: list[tuple[int, int]]

    def first(self, seconds: int) -> "Lead":
        end = seconds * self.fs
        reference = self.reference[self.reference < end]
        return replace(self, samples=self.samples[:end], reference=reference)

    def scored(self, beats: Beats) -> Beats:
        for start, end in self.unscored:
            beats = beats[(beats < start) | (beats >= end)]
        return beats


def ambulatory(path: Path) -> Lead:
    """Lead 0, without its episodes of ventricular flutter."""
    record, marks = wfdb.rdrecord(str(path), channels=[0]), wfdb.rdann(str(path), "atr")
    symbols = np.array(marks.symbol)
    flutter = list(zip(marks.sample[symbols == "["], marks.sample[symbols == "]"], strict=True))
    beats = marks.sample[np.isin(symbols, BEAT_SYMBOLS)]
    return Lead(record.p_signal[:, 0], record.fs, beats, flutter)


def ludb(data: Path) -> Iterator[Lead]:
    """Its first and last beats are not marked, so only the span of the marks is scored."""
    for number in range(1, 11):
        path = str(data / "ludb" / str(number))
        record = wfdb.rdrecord(path)
        for name, samples in zip(record.sig_name, record.p_signal.T):
            marks = wfdb.rdann(path, name)
            beats = marks.sample[np.array(marks.symbol) == "N"]
            window = round(WINDOW_S * record.fs)
            outside = [(0, beats[0] - window), (beats[-1] + window, len(samples))]
            yield Lead(samples, record.fs, beats, outside)


def ptb(data: Path) -> Iterator[Lead]:
    """It has no marks. wfdb's XQRS, which is none of the three, finds them in lead V2."""
    record = wfdb.rdrecord(str(data / "ptbdb" / "s0010_re"))
    leads = dict(zip(record.sig_name, record.p_signal.T))
    beats = wfdb.processing.xqrs_detect(leads["v2"], record.fs, verbose=False)
    return (Lead(samples, record.fs, beats, []) for samples in leads.values())


def detectors(bench: Bench) -> dict[str, Callable[[Samples, int], Beats]]:
    def cardiosift(samples: Samples, fs: int) -> Beats:
        lead, found = bench.scratch / "lead.npy", bench.scratch / "lead.qrs"
        np.save(lead, samples)
        bench.cardiosift("beats", lead, "--fs", fs, "-o", found, "--force")
        return np.asarray(wfdb.rdann(str(found.with_suffix("")), "qrs").sample)

    def neurokit(samples: Samples, fs: int) -> Beats:
        _, found = neurokit2.ecg_peaks(neurokit2.ecg_clean(samples, fs), fs)
        return np.asarray(found["ECG_R_Peaks"])

    return {"cardiosift": cardiosift, "sleepecg": detect_heartbeats, "NeuroKit2": neurokit}


def cells(leads: list[Lead], detect: Callable[[Samples, int], Beats]) -> str:
    missed = extra = 0
    errors_ms: list[float] = []
    for lead in leads:
        reference = lead.scored(lead.reference)
        found = lead.scored(detect(np.ascontiguousarray(lead.samples), lead.fs))
        if len(found) == 0:
            missed += len(reference)
            continue
        # wfdb's window excludes its end.
        pairs = compare_annotations(reference, found, round(WINDOW_S * lead.fs) + 1)
        missed, extra = missed + pairs.fn, extra + pairs.fp
        errors_ms.extend(abs(pairs.matched_test_sample - pairs.matched_ref_sample) * 1e3 / lead.fs)
    f1 = 2 * len(errors_ms) / (2 * len(errors_ms) + missed + extra)
    beats = len(errors_ms) + missed
    return f"{beats} | {missed} | {extra} | {100 * f1:.2f} | {np.median(errors_ms):.1f}"


def beats(bench: Bench) -> Iterator[str]:
    numbers = bench.size(QUIET_RECORDS + OTHER_RECORDS, OTHER_RECORDS[:1])
    mitdb = [ambulatory(bench.data / "mitdb" / str(number)) for number in numbers]
    sets = {
        "MIT-BIH, 24 records": mitdb,
        "the same, flutter counted": [replace(lead, unscored=[]) for lead in mitdb],
        "noise stress record 118e06": [ambulatory(bench.data / "nstdb" / "118e06")],
        "LUDB 1 to 10, 12 leads, 500 Hz": list(ludb(bench.data)),
        "PTB s0010_re, 15 leads, 1000 Hz": list(ptb(bench.data)),
    }
    yield "| data | detector | beats | missed | extra | F1, % | median error, ms |"
    yield "|---|---|--:|--:|--:|--:|--:|"
    for title, all_leads in sets.items():
        leads = bench.size(all_leads, [all_leads[0].first(20)])
        for n, (name, detect) in enumerate(detectors(bench).items()):
            yield f"| {'' if n else title} | {name} | {cells(leads, detect)} |"
