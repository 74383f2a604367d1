"""The before-and-after picture of docs/denoising.md."""

from collections.abc import Iterator

import numpy as np
from denoising import clean
from denoising_peers import neurokit
from harness import ROOT, Bench
from matplotlib.figure import Figure
from stress import START_S, Condition, trials

RECORD = 221
SHOWN_S = (30, 37)


def picture(bench: Bench) -> Iterator[str]:
    condition = Condition(records=(RECORD,))
    case = next(case for case in trials(bench.data, condition) if case.kind == "mix")
    fs = condition.fs
    traces = {
        f"MIT-BIH {RECORD} with all five kinds of noise at {condition.snr_db} dB": case.noisy,
        "NeuroKit2": neurokit(case.noisy, fs),
        "cardiosift denoise": clean(bench, [case.noisy], fs, "auto")[0],
    }
    shown = np.arange(SHOWN_S[0] * fs, SHOWN_S[1] * fs)
    times = START_S + shown / fs
    figure = Figure(figsize=(10, 6), layout="constrained")
    panels = figure.subplots(len(traces), sharex=True, sharey=True)
    for panel, (title, trace) in zip(panels, traces.items()):
        panel.plot(times, case.truth[shown], color="#f0a860", lw=2, label="before noise was added")
        panel.plot(times, trace[shown], color="#14386b", lw=0.7)
        panel.set_title(title, loc="left")
        panel.set(ylabel="mV", xlim=(times[0], times[-1]))
        panel.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("s")
    panels[0].legend(loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False)
    path = bench.size(ROOT / "docs" / "images", bench.scratch) / "denoising.png"
    figure.savefig(path, dpi=110)
    yield f"wrote {path}"
