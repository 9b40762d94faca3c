"""The figures as Markdown."""

import platform
import re
from collections.abc import Sequence
from pathlib import Path

from targets import native
from targets.case import power_of_two
from targets.measure import Comparison, Result
from targets.rows import MemoryRow, Row


def table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    rule = "|" + "---|" * len(header) + "\n"
    first, *rest = ("| " + " | ".join(line) + " |\n" for line in (header, *lines))
    return "".join([first, rule, *rest])


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cpu = model[1] if model else platform.machine()
    return f"{cpu}, {native.default_threads()} threads, {native.default_isa()}"


def figures(results: Sequence[Result]) -> str:
    """The table of docs/performance.md. Noise leaves two digits."""

    def line(result: Result) -> list[str]:
        other, speed = result.worst.label, result.worst.speed
        best = f"the best rival, {other}" if len(result.comparisons) > 1 else other
        return [result.row.text, best, f"{speed:.{2 if speed < 1 else 1 if speed < 10 else 0}f}"]

    return table(["job", "compared with", "speed of afsbp"], list(map(line, results)))


def _verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def _judged(row: Row, speed: float) -> list[str]:
    """The figure in the terms of its target, the target, and the verdict."""
    if row.time is not None:
        return [f"time {1 / speed:.3g}", f"at most {row.time:g}", _verdict(1 / speed <= row.time)]
    if row.speed is not None:
        return [f"speed {speed:.3g}", f"at least {row.speed:g}", _verdict(speed >= row.speed)]
    return [f"speed {speed:.3g}", "", ""]


def targets(results: Sequence[Result], memory: Sequence[tuple[MemoryRow, float]]) -> str:
    lines = [
        [r.row.name, r.row.text, *_judged(r.row, r.worst.speed), r.worst.label] for r in results
    ]
    for row, states in memory:
        judged = [f"{states:.2g} states", f"at most {row.states:g}", _verdict(states <= row.states)]
        lines.append([row.name, row.text, *judged, ""])
    verdicts = [verdict for *_, verdict, _ in lines if verdict]
    title = f"{machine()}: {verdicts.count('met')} of {len(verdicts)} targets are met.\n\n"
    return title + table(["row", "job", "measured", "target", "verdict", "worst case"], lines)


def pairs(results: Sequence[Result]) -> str:
    def line(row: Row, pair: Comparison) -> list[str]:
        figure, _, verdict = _judged(row, pair.speed)
        return [
            *(row.name, pair.label, power_of_two(pair.ours.case.state.cells), figure, verdict),
            f"{min(pair.speeds):.3g} to {max(pair.speeds):.3g}",
            f"{pair.ours.median:.3g} / {pair.other.median:.3g}",
            pair.other.schedule,
        ]

    header = ["row", "pair", "cells", "measured", "verdict", "speed over the rounds"]
    header += ["ns a cell and step, ours / other", "the other's schedule"]
    return table(header, [line(r.row, pair) for r in results for pair in r.comparisons])
