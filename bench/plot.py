"""Draws throughput.png and roofline.png from a directory's sweep.json."""

import argparse
import json
import re
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

# A label and a colour for each job that states its cost. The colours suit the colour-blind.
ON_LINES = {
    "energy/upwind": ("energy", "#009E73"),
    "apply/minus": ("derivative", "#0072B2"),
    "steps/upwind": ("each of 64 plain steps", "#D55E00"),
    "step/upwind": ("one plain step", "#E69F00"),
    "relaxed_steps/upwind": ("each of 16 relaxed steps", "#882255"),
}
JOBS = ON_LINES | {
    "burgers/step": ("step of Burgers' equation", "#000000"),
    "burgers/limited_step": ("the same with the limiter", "#999933"),
    "plane/slopes_upwind": ("right-hand side in 2D", "#56B4E9"),
    "plane/step_upwind": ("one plain step in 2D", "#CC79A7"),
}
LIMITS = {
    "read": ("limit: reading the state", ":"),
    "write": ("limit: reading and writing it", "--"),
}
GREY = "#555555"


@dataclass(frozen=True)
class Sweep:
    rates: dict[tuple[str, int, str], float]
    """By job or limit, log2 of the cells, and counter, in 10^9 a second. Each is the best over the
    repetitions, and for a limit over its ways too: a limit that noise had lowered would flatter."""
    machine: str

    def curve(self, name: str) -> tuple[list[int], list[float]]:
        sizes = sorted({size for other, size, _ in self.rates if other == name})
        return sizes, [self.rates[name, size, "cells"] for size in sizes]


def read_sweep(path: Path) -> Sweep:
    output = json.loads(path.read_text())
    rates: dict[tuple[str, int, str], float] = {}
    threads = 1
    for entry in (entry for entry in output["benchmarks"] if entry["run_type"] == "iteration"):
        where = re.match(r"(.*)/threads:(\d+)/cells:2\^(\d+)", entry["name"])
        family = entry["name"].split("/")[0]
        name = where[1] if where and family not in LIMITS else family
        threads = max(threads, int(where[2]) if where else 1)
        for counter in {"cells", "bytes", "operations"}.intersection(entry):
            key = name, int(where[3]) if where else 0, counter
            rates[key] = max(rates.get(key, 0), entry[counter] / 1e9)
    return Sweep(rates, f"upwind scheme, double, {threads} threads, {output['context']['isa']}")


def _axes(title: str, x: str, y: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    axes = figure.subplots()
    axes.set(title=title, xlabel=x, ylabel=y, yscale="log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def throughput(sweep: Sweep) -> Figure:
    figure, axes = _axes(f"Throughput: {sweep.machine}", "cells", "$10^9$ cells a second")
    for name, (label, style) in LIMITS.items():
        axes.plot(*sweep.curve(name), style, color=GREY, label=label)
    for job, (label, color) in ON_LINES.items():
        axes.plot(*sweep.curve(job), ".-", color=color, label=label)
    sizes, _ = sweep.curve("read")
    axes.set_xticks(sizes, [f"$2^{{{size}}}$" for size in sizes])
    figure.legend(loc="outside right center", frameon=False)
    return figure


def roofline(sweep: Sweep) -> Figure:
    size = max(sweep.curve("read")[0])
    figure, axes = _axes(
        f"Roofline on $2^{{{size}}}$ cells: {sweep.machine}",
        "operations for each byte of memory traffic",
        "$10^9$ operations a second",
    )
    bandwidth = max(sweep.rates[name, size, "bytes"] for name in LIMITS)
    peak = sweep.rates["peak", 0, "operations"]
    low, ridge, high = 0.08, peak / bandwidth, 100
    memory, arithmetic = f"limit: memory, {bandwidth:.0f} GB/s", f"limit: arithmetic, {peak:.0f}"
    axes.plot([low, ridge], [low * bandwidth, peak], "--", color=GREY, label=memory)
    axes.plot([ridge, high], [peak, peak], color=GREY, label=arithmetic + r"$\cdot 10^9$/s")
    for job, (label, color) in JOBS.items():
        rate = sweep.rates[job, size, "operations"]
        marker = "s" if job.startswith("plane/") else "o"
        axes.plot(rate / sweep.rates[job, size, "bytes"], rate, marker, color=color, label=label)
    axes.set(xscale="log", xlim=(low, high))
    axes.xaxis.set_major_formatter("{x:g}")
    figure.legend(loc="outside right center", frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    directory = parser.parse_args().directory
    sweep = read_sweep(directory / "sweep.json")
    throughput(sweep).savefig(directory / "throughput.png", dpi=130)
    roofline(sweep).savefig(directory / "roofline.png", dpi=130)


if __name__ == "__main__":
    main()
