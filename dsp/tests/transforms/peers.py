"""Prints cases that PyWavelets and SciPy computed: words, then arrays, separated by `;`."""

import sys
import warnings

import numpy as np
import pywt
from scipy import interpolate, signal

random = np.random.default_rng(1)


def case(words, *arrays):
    print(words, *(" ".join(map(repr, np.asarray(a, float).tolist())) for a in arrays), sep=";")


def wavelets():
    warnings.filterwarnings("ignore", "Level value")
    for order in range(1, 9):
        name = f"db{order}"
        for mode in pywt.Modes.modes:
            for length in (17, 151, 1502):
                x = random.normal(size=length)
                bands = pywt.wavedec(x, name, mode, level=4)
                shrunk = [bands[0], *(pywt.threshold(band, 0.8, "soft") for band in bands[1:])]
                back = pywt.waverec(shrunk, name, mode)[:length]
                case(f"{name} {mode} dwt", x, np.concatenate(bands), back)
        x = random.normal(size=256)
        bands = pywt.swt(x, name, level=4, trim_approx=True)
        shrunk = [bands[0], *(pywt.threshold(band, 0.8, "soft") for band in bands[1:])]
        case(f"{name} periodic swt", x, np.concatenate(bands), pywt.iswt(shrunk, name))


CURVES = {
    "Cubic": lambda x, y: interpolate.CubicSpline(x, y, bc_type="natural"),
    "Akima": interpolate.Akima1DInterpolator,
    "Pchip": interpolate.PchipInterpolator,
}


def splines():
    for name, curve in CURVES.items():
        for knots in (2, 3, 4, 5, 200):
            x = np.cumsum(random.integers(1, 280, knots)).astype(float)
            y = random.normal(size=knots)
            at = np.linspace(x[0], x[-1], 777)
            case(name, x, y, at, curve(x, y)(at))


def sift():
    x = np.convolve(random.normal(size=30_000), np.hanning(9), "same")
    at = np.arange(len(x))
    for name, curve in CURVES.items():
        upper, lower = (curve(k, x[k])(at) for k in (*signal.argrelmax(x), *signal.argrelmin(x)))
        case(name, x, x - (upper + lower) / 2)


def spectra():
    for length, segment in ((1000, 128), (1001, 77), (50, 50)):
        x = random.normal(size=length) + 1
        density = signal.welch(x, 360, nperseg=segment, detrend=False)[1]
        case(segment, x, density, abs(signal.hilbert(x)))


globals()[sys.argv[1]]()
