"""The two AFS algorithms on PyWavelets, step by step as Perin and Kozakevicius number them.

Usage: afs_reference.py RECORD METHOD LEVELS. Writes the first lead, cleaned, as little-endian f64.
"""

import sys

import numpy as np
import pywt
import wfdb

WAVELET = "db3"


def hard(bands, threshold):
    return [np.where(np.abs(band) >= threshold, band, 0.0) for band in bands]


def modified(y0, levels):
    y1, d1 = pywt.dwt(y0, WAVELET)  # 1.1
    threshold = 0.5 * np.std(d1) * np.sqrt(2 * np.log10(len(y0) / 2))  # 1.2, 1.3
    yn, *details = pywt.wavedec(y1, WAVELET, level=levels - 1)  # 2.1
    return pywt.waverec([yn, *hard(details, threshold), np.zeros_like(d1)], WAVELET)  # 2.2, 2.3


def recursive(y0, levels):
    yn, *details = pywt.wavedec(y0, WAVELET, level=levels)  # 1.2
    factor = np.sqrt(2 * np.log10(len(y0)))
    threshold = factor * np.std(np.concatenate([yn, *details]))  # 1.3
    every_detail = np.concatenate(details)
    counts = []
    while len(counts) < 2 or counts[-1] != counts[-2]:  # 2.5
        discarded = every_detail[np.abs(every_detail) < threshold]  # 1.4, 2.1
        counts.append(len(discarded))  # 1.5, 2.2
        threshold = factor * np.std(discarded)  # 1.6, 1.7, 2.3, 2.4
    return pywt.waverec([yn, *hard(details, threshold)], WAVELET)  # 3.1, 3.2


if __name__ == "__main__":
    record, method, depth = sys.argv[1:]
    signal = wfdb.rdrecord(record, channels=[0]).p_signal[:, 0]
    algorithm = {"afs-modified": modified, "afs-recursive": recursive}[method]
    clean = algorithm(signal, int(depth))[: len(signal)]
    sys.stdout.buffer.write(clean.astype("<f8").tobytes())
