"""The denoisers that a user would otherwise reach for. Each takes samples and their rate."""

from collections.abc import Callable

import neurokit2
import numpy as np
import pywt
from scipy import ndimage, signal
from stress import Samples

MEDIAN_TO_SIGMA = 1.4826


def neurokit(samples: Samples, fs: int) -> Samples:
    return np.asarray(neurokit2.ecg_clean(samples, fs))


def biosppy(samples: Samples, fs: int) -> Samples:
    return np.asarray(neurokit2.ecg_clean(samples, fs, method="biosppy"))


def high_pass(samples: Samples, fs: int) -> Samples:
    """0.5 Hz, and notches 1.5 Hz wide at both mains frequencies and their doubles."""
    notches = [signal.iirnotch(hz, Q=hz / 1.5, fs=fs) for hz in (50, 60, 100, 120)]
    sections = [signal.butter(4, 0.5, "highpass", output="sos", fs=fs)]
    sections += [signal.tf2sos(*notch) for notch in notches]
    # Mirrored ends spare it a transient that a careful user would not accept.
    filtered = signal.sosfiltfilt(np.vstack(sections), samples, padtype="even", padlen=5 * fs)
    return np.asarray(filtered)


def band_pass(samples: Samples, fs: int) -> Samples:
    low_pass = signal.butter(4, 40, "lowpass", output="sos", fs=fs)
    return np.asarray(signal.sosfiltfilt(low_pass, high_pass(samples, fs)))


def sigma(details: Samples) -> float:
    return MEDIAN_TO_SIGMA * float(np.median(np.abs(details)))


def wavelet_wiener(samples: Samples, fs: int) -> Samples:
    """Empirical Wiener gains on the stationary transform, from about 11 Hz up."""
    depth = round(np.log2(fs / 22))
    padded = np.pad(high_pass(samples, fs), (0, -len(samples) % 2**depth), mode="reflect")

    def split(whole: Samples) -> Samples:
        return np.array(pywt.swt(whole, "sym4", depth, trim_approx=True, norm=True))

    def join(rows: Samples) -> Samples:
        return np.asarray(pywt.iswt(list(rows), "sym4", norm=True))

    rows = split(padded)
    # The approximation is taken to be free of noise.
    sigmas = np.array([0.0, *map(sigma, rows[1:])])[:, np.newaxis]
    power = split(join(np.where(np.abs(rows) > 3 * sigmas, rows, 0))) ** 2
    return join(rows * power / (power + sigmas**2))[: len(samples)]


def non_local_means(samples: Samples, fs: int) -> Samples:
    """Patches of 58 ms, sought 2.8 s to either side in steps of about 3 ms."""
    level = high_pass(samples, fs)
    noise = max(sigma(pywt.dwt(level, "db8")[1]), 0.001)
    scaled = (level / noise).astype(np.float32)
    patch, step, sharpness = round(0.058 * fs) | 1, round(fs / 360), 1.4
    # A sample counts as much as a patch that differs from its own by noise alone.
    votes = np.full_like(scaled, np.exp(-2 * sharpness))
    sums = votes * scaled
    for lag in range(step, int(2.8 * fs), step):
        early, late = slice(None, -lag), slice(lag, None)
        distance = ndimage.uniform_filter1d(np.square(scaled[early] - scaled[late]), patch)
        vote = np.exp(-sharpness * np.minimum(distance, 30))
        for here, there in ((early, late), (late, early)):
            votes[here] += vote
            sums[here] += vote * scaled[there]
    return np.asarray(noise * sums / votes, dtype=np.float64)


PEERS: dict[str, Callable[[Samples, int], Samples]] = {
    "NeuroKit2": neurokit,
    "NeuroKit2, `biosppy`": biosppy,
    "high-pass and notches": high_pass,
    "band-pass and notches": band_pass,
    "wavelet Wiener": wavelet_wiener,
    "non-local means": non_local_means,
}
