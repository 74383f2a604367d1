"""The live page: how late samples are drawn, and what the host spends. Needs Linux and Chromium."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from chromium import chromium
from harness import Bench, Row
from numpy.typing import NDArray

RECORD = "ptbdb/s0010_re"
FS = 1000
MEASURED_S = 30

# Notes how far each panel has been drawn. A message posted during a frame arrives after its paint.
WATCH = """
window.painted = { raw: [], causal: [] };
for (const [id, frames] of Object.entries(painted)) {
  const canvas = document.getElementById(id), { port1, port2 } = new MessageChannel();
  port2.onmessage = ({ data }) => frames.push([Number(data), Date.now()]);
  new MutationObserver(() => port1.postMessage(canvas.dataset.end))
    .observe(canvas, { attributeFilter: ["data-end"] });
}
"""


@contextmanager
def running(bench: Bench, announcement: str, *args: object) -> Iterator[tuple[int, str]]:
    """Runs cardiosift. Gives its process id and the last word of the line that starts so."""
    command = [str(word) for word in (bench.binary, *args)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            said = ""
            for line in process.stdout or ():
                if line.startswith(announcement):
                    break
                said += line
            else:
                sys.exit(f"`{' '.join(command)}` failed:\n{said}")
            yield process.pid, line.split()[-1]
        finally:
            process.terminate()
            process.communicate()


def cpu_seconds_of(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def history(address: str, samples: int) -> tuple[int, dict[str, list[int]]]:
    """The Unix ms at which the page's server started, and the first samples of two traces."""
    connection = HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", "/events")
    started = 0
    traces: dict[str, list[int]] = {"raw": [], "causal": []}
    with connection.getresponse() as events:
        while len(traces["causal"]) < samples:
            line = next(events)
            for message in json.loads(line[5:]) if line.startswith(b"data:") else []:
                started = message.get("run", started)
                traces.get(message.get("trace"), []).extend(message.get("steps", []))
    return started, {name: steps[:samples] for name, steps in traces.items()}


def filter_delay_ms(traces: dict[str, list[int]]) -> float:
    """The shift at which the slopes of the causal trace best match those of the raw one."""
    raw, causal = (np.diff(np.array(traces[name], dtype=float)) for name in ("raw", "causal"))
    return 1000 * int(np.correlate(causal, raw[: -FS // 2], "valid").argmax()) / FS


def lateness_ms(frames: list[list[int]], started_ms: int) -> NDArray[np.float64]:
    """For each sample, from its conversion to the first frame that shows it.

    The board is told to start after the server has, so each figure errs on the late side.
    """
    ends, painted_ms = np.array(frames).T
    samples = np.arange(ends[0], ends[-1])
    shown_ms = painted_ms[np.searchsorted(ends, samples, side="right")]
    return np.asarray(shown_ms - started_ms - 1000 * samples / FS, dtype=np.float64)


def measure(bench: Bench) -> Iterator[Row]:
    """The board is a process of its own behind a pseudo-terminal, so the host's time is its own."""
    view = ["--view", "--no-open", "--view-port", 0, "-o", bench.scratch / "live.csv"]
    with (
        chromium() as page,
        running(bench, "/dev/", "board", "--input", bench.data / RECORD) as (_, port),
        running(bench, "live view", "stream", "--port", port, *view) as (host, address),
    ):
        page.resize(1440, 900)
        page.open(address)
        # From here on everything is at work: cleaning, the check, and every panel.
        panel, seconds = bench.size(("clean", 10), ("causal", 1))
        page.wait(f"document.getElementById('{panel}').dataset.end > {seconds * FS}")
        page.evaluate(WATCH)
        cpu_before, before = cpu_seconds_of(host), time.monotonic()
        time.sleep(bench.size(MEASURED_S, 1))
        page.wait("Object.values(painted).every((frames) => frames.at(-1)?.[0] > frames[0]?.[0])")
        share = (cpu_seconds_of(host) - cpu_before) / (time.monotonic() - before)
        painted = page.evaluate("painted")
        link = page.evaluate("document.getElementById('link').textContent")
        if "Lost samples0" not in link and not bench.quick:
            sys.exit("samples were lost, so the delays would mislead; run this on an idle machine")
        started_ms, traces = history(address, bench.size(20, 2) * FS)

    for trace, filter_ms, limit_ms in [("raw", 0.0, 100), ("causal", filter_delay_ms(traces), 250)]:
        late_ms = lateness_ms(painted[trace], started_ms) + filter_ms
        work = f"{trace} trace at {FS} Hz, converter to page"
        yield Row(f"{work}, median", float(np.median(late_ms)), "the limit", limit_ms, "ms")
        yield Row(f"{work}, worst", float(late_ms.max()), "the limit", limit_ms, "ms", 1)
    yield Row(f"`stream --view` at {FS} Hz, to CSV", 100 * share, "the limit", 10, "% of a core", 1)
