"""Draws throughput.png and roofline.png from a directory's sweep.json and targets.json."""

import argparse
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

# A label and a colour for each family of jobs. The colours suit the colour-blind.
FAMILIES = {
    "apply": ("apply", "#0072B2"),
    "stage": ("stage", "#56B4E9"),
    "energy": ("energy", "#009E73"),
    "inner": ("inner product", "#999933"),
    "step": ("one step", "#E69F00"),
    "steps": ("64 steps", "#D55E00"),
    "relaxed_step": ("one relaxed step", "#CC79A7"),
    "relaxed_steps": ("16 relaxed steps", "#882255"),
    "burgers": ("Burgers", "#000000"),
}
LIMITS = {"copy": "--", "read": ":"}
MARKERS = {"avx512": "o", "avx2": "s", "sse2": "^", "neon": "o"}
GREY = "#555555"


@dataclass(frozen=True)
class Point:
    """A benchmark of sweep.cpp in double precision."""

    job: str
    isa: str
    threads: int
    log_cells: int
    counters: dict[str, float]

    @property
    def family(self) -> str:
        return self.job.split("/")[0]

    def rate(self, counter: str) -> float:
        """For a limit, the value that the shares refer to: a median, on the better thread count."""
        return self.counters[counter] / (self.counters["share"] if self.job in LIMITS else 1)


def read_sweep(path: Path) -> list[Point]:
    pattern = re.compile(r"(.*)/double/(\w+)/threads:(\d+)(?:/cells:2\^(\d+))?")
    return [
        Point(name[1], name[2], int(name[3]), int(name[4] or 0), entry)
        for entry in json.loads(path.read_text())["benchmarks"]
        if (name := pattern.match(entry["name"]))
    ]


def _style(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def _key(label: str, marker: str, color: str = GREY, fill: str | None = None) -> Line2D:
    return Line2D([], [], linestyle="", label=label, marker=marker, color=color, mfc=fill)


def _mark_best_rival(axes: Axes, job: str, threads: int, timings: list[Any], color: str) -> None:
    best: dict[int, float] = {}
    for timing in timings:
        case, cells = timing["case"], timing["cells"]
        is_rival = case["contender"] not in ("afsbp", "python", "release")
        if is_rival and (case["job"], case["threads"]) == (job, threads):
            best[cells] = max(best.get(cells, 0), 1 / timing["median"])
    axes.plot(np.log2(list(best)), list(best.values()), "D", color=color, mfc="white", zorder=3)


def throughput(points: list[Point], targets: Any) -> Figure:
    figure = Figure(figsize=(11, 5), layout="constrained")
    counts = sorted({point.threads for point in points})
    panels = figure.subplots(1, len(counts), sharey=True, squeeze=False)[0]
    swept = [point for point in points if point.log_cells == 4]
    for axes, threads in zip(panels, counts, strict=True):
        for first in (point for point in swept if point.threads == threads):
            key = first.job, first.isa, threads
            line = [point for point in points if (point.job, point.isa, point.threads) == key]
            curve = [p.log_cells for p in line], [p.rate("cells/s") / 1e9 for p in line]
            if first.job in LIMITS:
                axes.plot(*curve, LIMITS[first.job], color=GREY, label=f"limit: {first.job}")
            else:
                label, color = FAMILIES[first.family]
                axes.plot(*curve, ".-", color=color, label=label)
                _mark_best_rival(axes, first.job, threads, targets["timings"], color)
        _style(axes)
        axes.set_xticks(range(4, 28, 4), [f"$2^{{{k}}}$" for k in range(4, 28, 4)])
        axes.set(xlabel="cells", title="one thread" if threads == 1 else f"{threads} threads")
    panels[0].set_ylabel("$10^9$ cell updates a second")
    handles = [*panels[0].get_legend_handles_labels()[0], _key("best rival", "D", fill="white")]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    figure.suptitle(f"Throughput of the upwind scheme in double: {targets['machine']}")
    return figure


def _draw_roofs(axes: Axes, points: list[Point], peaks: list[Point]) -> None:
    bandwidth = max(point.rate("GB/s") for point in points if point.job in LIMITS)
    top = max(peak.counters["Gop/s"] for peak in peaks)
    low, high = 0.04, 120
    axes.plot([low, top / bandwidth], [low * bandwidth, top], color=GREY)
    where = (top / bandwidth / 1.5, top / 1.5)
    axes.annotate(f"memory, {bandwidth:.0f} GB/s  ", where, ha="right", va="bottom", color=GREY)
    for peak in peaks:
        rate = peak.counters["Gop/s"]
        axes.plot([rate / bandwidth, high], [rate, rate], color=GREY, linewidth=1)
        label = f"{peak.isa} peak, {rate:.0f} Gop/s"
        axes.annotate(label, (12, rate), ha="center", va="bottom", color=GREY)
    axes.set(xscale="log", xlim=(low, high))


def roofline(points: list[Point], targets: Any) -> Figure:
    figure = Figure(figsize=(10, 5.5), layout="constrained")
    axes = figure.subplots()
    # Every job is measured on a few grids only. Take the largest.
    last = max((p for p in points if p.family == "stage"), key=lambda p: p.log_cells)
    points = [point for point in points if point.threads == last.threads]
    peaks = [point for point in points if point.job == "fma"]
    points = [point for point in points if point.log_cells == last.log_cells]
    _draw_roofs(axes, points, peaks)
    for point in (point for point in points if point.family in FAMILIES):
        rate, color = point.counters["Gop/s"], FAMILIES[point.family][1]
        axes.plot(rate / point.counters["GB/s"], rate, MARKERS[point.isa], color=color, alpha=0.85)
    _style(axes)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_xlabel("operations a byte of memory traffic")
    axes.set_ylabel("$10^9$ operations a second (a fused multiply-add counts one)")
    handles = [_key(label, "o", color) for label, color in FAMILIES.values()]
    handles += [_key(peak.isa, MARKERS[peak.isa], fill="white") for peak in peaks]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    figure.suptitle(f"Roofline on $2^{{{last.log_cells}}}$ cells in double: {targets['machine']}")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directory", type=Path)
    directory = parser.parse_args().directory
    points = read_sweep(directory / "sweep.json")
    targets = json.loads((directory / "targets.json").read_text())
    throughput(points, targets).savefig(directory / "throughput.png", dpi=130)
    roofline(points, targets).savefig(directory / "roofline.png", dpi=130)


if __name__ == "__main__":
    main()
