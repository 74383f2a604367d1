"""Excerpts of MIT-BIH records with known noise on them."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray
from scipy import signal

Samples = NDArray[np.float64]

QUIET_RECORDS = (100, 103, 105, 106, 115, 119, 200, 213, 221, 233)
OTHER_RECORDS = (102, 108, 111, 114, 116, 118, 121, 202, 203, 207, 208, 220, 228, 234)
RECORDED_NOISE = {"muscle": "ma", "motion": "em", "drift": "bw"}
PURE_NOISE = ("white", *RECORDED_NOISE, "mains")
NOISE = (*PURE_NOISE, "mix")
SOURCE_HZ = 360
START_S, SECONDS = 100, 120
ECTOPIC_BEFORE_S, ECTOPIC_AFTER_S = 0.1, 0.4


@dataclass(frozen=True)
class Condition:
    """What one row of a table is measured on."""

    snr_db: float = 6
    fs: int = SOURCE_HZ
    records: tuple[int, ...] = QUIET_RECORDS


@dataclass(frozen=True)
class Trial:
    """One excerpt under one kind of noise, or under none if `kind` is "clean"."""

    record: int
    kind: str
    truth: Samples
    noisy: Samples
    ectopic: NDArray[np.bool_]


@cache
def first_lead(record: Path, fs: int) -> Samples:
    lead = wfdb.rdrecord(str(record), channels=[0]).p_signal[:, 0]
    return np.asarray(signal.resample_poly(lead, fs, SOURCE_HZ, padtype="line"))


def truth(record: Path, fs: int) -> Samples:
    """The excerpt without its own drift and hum. The rest of its own noise stays."""
    lead = first_lead(record, fs)[: 2 * (START_S + SECONDS) * fs]
    lead = lead - signal.oaconvolve(lead, signal.firwin(8 * fs + 1, 0.5, fs=fs), mode="same")
    lead = signal.sosfiltfilt(signal.tf2sos(*signal.iirnotch(60, Q=60, fs=fs)), lead)
    return np.asarray(lead[START_S * fs :][: SECONDS * fs])


def near_ectopic_beats(record: Path, fs: int) -> NDArray[np.bool_]:
    marks = wfdb.rdann(str(record), "atr")
    peaks = marks.sample[np.isin(marks.symbol, ["V", "F"])] / SOURCE_HZ - START_S
    times = np.arange(SECONDS * fs) / fs
    begun = np.searchsorted(peaks - ECTOPIC_BEFORE_S, times)
    return np.asarray(begun > np.searchsorted(peaks + ECTOPIC_AFTER_S, times))


def hum(fs: int, random: np.random.Generator) -> Samples:
    """50 or 60 Hz and its second harmonic, swaying by 0.1 Hz and by 30 % in strength."""
    times = np.arange(SECONDS * fs) / fs
    nominal, sway_s = random.choice([50, 60]), random.uniform(25, 50)
    cycles = nominal * times + 0.1 * sway_s / (2 * np.pi) * np.sin(2 * np.pi * times / sway_s)
    tones = np.cos(2 * np.pi * cycles) + 0.2 * np.cos(4 * np.pi * cycles)
    return np.asarray(tones * (1 + 0.3 * np.cos(2 * np.pi * times / 11)))


def unit_noise(data: Path, kind: str, fs: int, random: np.random.Generator) -> Samples:
    count = SECONDS * fs
    match kind:
        case "white":
            raw = random.normal(size=count)
        case "mains":
            raw = hum(fs, random)
        case "mix":
            raw = np.sum([unit_noise(data, pure, fs, random) for pure in PURE_NOISE], axis=0)
        case _:
            whole = first_lead(data / "nstdb" / RECORDED_NOISE[kind], fs)
            raw = whole[int(random.uniform(0, len(whole) - count)) :][:count]
    return np.asarray((raw - np.mean(raw)) / np.std(raw))


def trials(data: Path, condition: Condition) -> Iterator[Trial]:
    """A record gets the same stretch of noise under every condition."""
    fs = condition.fs
    for number in condition.records:
        record = data / "mitdb" / str(number)
        clean, ectopic = truth(record, fs), near_ectopic_beats(record, fs)
        yield Trial(number, "clean", clean, clean, ectopic)
        rms = np.std(clean) / 10 ** (condition.snr_db / 20)
        for kind in NOISE:
            random = np.random.default_rng(zlib.crc32(f"{number} {kind}".encode()))
            noisy = clean + rms * unit_noise(data, kind, fs, random)
            yield Trial(number, kind, clean, noisy, ectopic)
