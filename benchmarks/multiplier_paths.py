"""The Fmax of an iCEBreaker build, with the delays inside its multipliers.

nextpnr takes every port of an SB_MAC16 for a register that costs 0.1 ns. This routes a build again
as `cardiosift build` did, and times it with icestorm's worst delays for that cell instead.

    python benchmarks/multiplier_paths.py DIR
"""

import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

# In ps, from icestorm's timings_up5k.txt.
MULTIPLY, ADD, CLOCK_TO_OUTPUT = 9050, 5144, 3894
CLOCKS = {"CLK", "RCLK", "WCLK", "CLOCK"}
DELAY = r"\(\d+:\d+:(\d+)\)"


def route(build: Path) -> str:
    """The delays of the routed design, as SDF."""
    with tempfile.TemporaryDirectory() as folder:
        sdf = Path(folder) / "routed.sdf"
        flags = "--up5k --package sg48 --pcf cardiosift.pcf --json cardiosift.json --freq 12 --seed 1"
        command = ["nextpnr-ice40", *flags.split(), "--sdf", str(sdf)]
        subprocess.run(command, cwd=build, check=True, capture_output=True)
        return sdf.read_text()


def unregistered(build: Path) -> set[str]:
    """The multipliers whose upper half of the product leaves without a register."""
    netlist = json.loads((build / "cardiosift.json").read_text())
    return {
        f"{name}_DSP"
        for name, cell in netlist["modules"]["cardiosift"]["cells"].items()
        if cell["type"] == "SB_MAC16"
        and int(cell["parameters"]["TOPOUTPUT_SELECT"], 2) != 1
        and not int(cell["parameters"].get("PIPELINE_16x16_MULT_REG1", "0"), 2)
    }


def longest_path(sdf: str, open_cells: set[str] | None) -> int:
    """From register to register, in ps. Without `open_cells`, it is what nextpnr reports."""
    sdf = sdf.replace("\\", "")
    # A pin's sources with their delays. A path starts at None.
    sources: defaultdict[str, list[tuple[str | None, int]]] = defaultdict(list)
    setups: dict[str, int] = {}
    for start, end, delay in re.findall(rf"INTERCONNECT (\S+) (\S+) {DELAY}", sdf):
        sources[end].append((start, int(delay)))
    for text in sdf.split("(CELLTYPE ")[2:]:
        cell = re.findall(r"INSTANCE (\S+)\)", text)[0]
        for start, end, delay in re.findall(rf"IOPATH (\S+) (\S+) {DELAY}", text):
            source = None if start in CLOCKS else f"{cell}/{start}"
            sources[f"{cell}/{end}"].append((source, int(delay)))
        for pin, delay in re.findall(rf"SETUPHOLD \(\w+ (\S+)\) \(.*?\) {DELAY}", text):
            setups[f"{cell}/{pin}"] = int(delay)
        if open_cells is None or not text.startswith('"ICESTORM_DSP"'):
            continue
        factors = [f"{cell}/{port}_{bit}" for port in "AB" for bit in range(16)]
        setups |= dict.fromkeys(factors, MULTIPLY + ADD)
        setups |= {f"{cell}/{port}_{bit}": ADD for port in "CD" for bit in range(16)}
        for bit in range(32):
            sources[f"{cell}/O_{bit}"].append((None, CLOCK_TO_OUTPUT))
            if cell in open_cells and bit >= 16:
                sources[f"{cell}/O_{bit}"] += [(pin, MULTIPLY) for pin in factors]

    @cache
    def arrival(pin: str | None) -> float:
        if pin is None:
            return 0
        times = (arrival(source) + delay for source, delay in sources[pin])
        return max(times, default=-float("inf"))

    return int(max(arrival(pin) + setup for pin, setup in setups.items()))


def main() -> None:
    sys.setrecursionlimit(10_000)
    build = Path(sys.argv[1])
    sdf = route(build)
    print(f"as nextpnr times it     {1e6 / longest_path(sdf, None):.2f} MHz")
    print(
        f"with multiplier delays  {1e6 / longest_path(sdf, unregistered(build)):.2f} MHz"
    )


if __name__ == "__main__":
    main()
