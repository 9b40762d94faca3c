"""Turns rows into figures."""

import ctypes
import gc
import os
import statistics
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from targets import contenders, programs, states
from targets.case import LIBRARY, Case, power_of_two
from targets.rows import Ratio, Row, usual
from targets.timing import Effort, alternate, median_ratio


@dataclass(frozen=True)
class Settings:
    effort: Effort
    tune: bool
    max_cells: int

    def cap(self, case: Case) -> Case:
        cells = min(case.state.cells, self.max_cells)
        return replace(case, state=replace(case.state, cells=cells))


@dataclass(frozen=True)
class Timing:
    """One case's nanoseconds a cell and step, in the rounds that it took beside `anchor`."""

    case: Case
    anchor: Case
    cells: int
    """Fewer than the case's where the grids were shrunk."""
    schedule: str
    samples: list[float]
    median: float


@dataclass(frozen=True)
class Verdict:
    group: str
    job: str
    sense: str
    bound: float | None
    value: float
    met: bool | None
    worst: str
    """The label of the ratio that gave the value."""
    ratios: dict[str, float]
    spread: list[float]
    """The least and the greatest of that ratio over the rounds."""
    nanoseconds: list[float]
    """The median times on top of that ratio and below it."""


def _time_together(anchor: Case, cases: Sequence[Case], settings: Settings) -> list[Timing]:
    print(f"{anchor.job} on {power_of_two(anchor.state.cells)} cells", file=sys.stderr, flush=True)
    gc.collect()  # the rivals before may hold gigabytes
    states.forget_all_but(settings.cap(case).state for case in cases)
    entries = {case: contenders.enter(settings.cap(case), settings.tune) for case in cases}
    rounds = alternate({case: entry.contender for case, entry in entries.items()}, settings.effort)
    timings = []
    for case, seconds in rounds.items():
        cells, schedule = settings.cap(case).state.cells, entries[case].schedule
        samples = [1e9 * s / cells for s in seconds]
        timings.append(Timing(case, anchor, cells, schedule, samples, statistics.median(samples)))
    return timings


def _resident_bytes() -> int:
    ctypes.CDLL(None).malloc_trim(0)  # else freed memory would hide what is allocated next
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def _states_beside(case: Case) -> float:
    states.forget_all_but([case.state])
    u, _ = states.arrays_of(case.state)
    before = _resident_bytes()
    contender = contenders.enter(case, tune=False).contender
    contender.load()
    contender.run(1)
    return max(0, _resident_bytes() - before) / u.nbytes


def _judge(row: Row, timings: dict[tuple[Case, Case], Timing], settings: Settings) -> Verdict:
    def pair(ratio: Ratio) -> list[Timing]:
        return [timings[ratio.anchor, case] for case in (ratio.top, ratio.bottom)]

    pairs = {ratio.label: pair(ratio) for ratio in row.ratios}
    values = {label: median_ratio(a.samples, b.samples) for label, (a, b) in pairs.items()}
    if not row.ratios:
        values = {"": _states_beside(settings.cap(usual(row.job)))}
    sign = 1 if row.sense == "at most" else -1
    worst = max(values, key=lambda label: sign * values[label])
    met = None if row.bound is None else sign * values[worst] <= sign * row.bound
    top, bottom = [timing.samples for timing in pairs.get(worst, [])] or ([], [])
    rounds = [a / b for a, b in zip(top, bottom, strict=False)]
    spread = [min(rounds), max(rounds)] if rounds else []
    times = [timing.median for timing in pairs.get(worst, [])]
    return Verdict(
        row.group, row.job, row.sense, row.bound, values[worst], met, worst, values, spread, times
    )


def measure(rows: Sequence[Row], settings: Settings) -> tuple[list[Verdict], list[Timing]]:
    together: dict[Case, list[Case]] = defaultdict(list)
    for ratio in (ratio for row in rows for ratio in row.ratios):
        cases = together[ratio.anchor]
        cases.extend(case for case in dict.fromkeys((ratio.top, ratio.bottom)) if case not in cases)
    # Import now: an import that keeps a traceback would keep its callers' gigabytes alive.
    kernels = [
        case for cases in together.values() for case in cases if not programs.is_program(case.job)
    ]
    for name in {case.contender for case in kernels} - {LIBRARY}:
        contenders.rival_named(name)
    timings = {
        (anchor, timing.case): timing
        for anchor in sorted(together, key=lambda case: case.state.cells)
        for timing in _time_together(anchor, together[anchor], settings)
    }
    return [_judge(row, timings, settings) for row in rows], list(timings.values())
