"""The figures as Markdown."""

import platform
import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from targets import native
from targets.case import LIBRARY, power_of_two
from targets.measure import Timing, Verdict
from targets.rows import GROUPS


def table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *lines, strict=True)]
    rule = ["-" * width for width in widths]
    return "".join(
        "| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in (header, rule, *lines)
    )


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cpu = model[1] if model else platform.machine()
    return f"{cpu}, {native.default_threads()} threads, {native.default_isa()}"


def _verdict_line(verdict: Verdict) -> list[str]:
    return [
        f"`{verdict.job}`",
        f"{verdict.value:.3g}",
        " to ".join(f"{ratio:.3g}" for ratio in verdict.spread),
        "" if verdict.bound is None else f"{verdict.sense} {verdict.bound:g}",
        {None: "", True: "met", False: "**missed**"}[verdict.met],
        " / ".join(f"{time:.3g}" for time in verdict.nanoseconds),
        verdict.worst if len(verdict.ratios) > 1 else "",
    ]


def _rival_line(timing: Timing) -> list[str]:
    case = timing.case
    cells = power_of_two(timing.cells)
    return [f"`{case.job}`", cells, case.contender, f"{timing.median:.3g}", timing.schedule]


def markdown(verdicts: Sequence[Verdict], timings: Sequence[Timing]) -> str:
    header = ["job", "measured", "range", "target", "verdict", "ns a cell and step", "worst case"]
    judged = [verdict.met for verdict in verdicts if verdict.met is not None]
    parts = [f"{machine()}: {sum(judged)} of {len(judged)} targets are met.\n"]
    if shrunk := [timing.cells for timing in timings if timing.cells < timing.case.state.cells]:
        parts += [f"**Larger grids were shrunk to {power_of_two(shrunk[0])} cells.**\n"]
    for group, members in groupby(verdicts, key=lambda verdict: verdict.group):
        columns = zip(header, *map(_verdict_line, members), strict=True)
        names, *lines = zip(*(column for column in columns if any(column[1:])), strict=True)
        parts += [f"### {GROUPS[group]}\n", table(names, lines)]
    if rivals := [_rival_line(timing) for timing in timings if timing.case.contender != LIBRARY]:
        header = ["job", "cells", "rival", "ns a cell and step", "schedule"]
        parts += ["### The rivals at their best\n", table(header, rivals)]
    return "\n".join(parts)
