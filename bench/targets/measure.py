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
from targets.rows import MemoryRow, Pair, Row
from targets.timing import Effort, alternate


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
    case: Case
    schedule: str
    samples: list[float]
    """Nanoseconds a cell and step, round by round."""

    @property
    def median(self) -> float:
        return statistics.median(self.samples)


@dataclass(frozen=True)
class Comparison:
    label: str
    ours: Timing
    other: Timing

    @property
    def speeds(self) -> list[float]:
        """Ours over the other's, in the rounds in which both ran."""
        return [b / a for a, b in zip(self.ours.samples, self.other.samples, strict=False)]

    @property
    def speed(self) -> float:
        return statistics.median(self.speeds)


@dataclass(frozen=True)
class Result:
    row: Row
    comparisons: list[Comparison]

    @property
    def worst(self) -> Comparison:
        return min(self.comparisons, key=lambda comparison: comparison.speed)


def _time_together(cases: Sequence[Case], settings: Settings) -> dict[Case, Timing]:
    capped = {case: settings.cap(case) for case in cases}
    first = capped[cases[0]]
    print(f"{first.job} on {power_of_two(first.state.cells)} cells", file=sys.stderr, flush=True)
    gc.collect()  # the rivals before may hold gigabytes
    states.forget_all_but(case.state for case in capped.values())
    entries = {case: contenders.enter(capped[case], settings.tune) for case in cases}
    rounds = alternate({case: entry.contender for case, entry in entries.items()}, settings.effort)
    return {
        case: Timing(run, entries[case].schedule, [1e9 * s / run.state.cells for s in rounds[case]])
        for case, run in capped.items()
    }


def measure(rows: Sequence[Row], settings: Settings) -> list[Result]:
    others: dict[Case, dict[Case, None]] = defaultdict(dict)
    for pair in (pair for row in rows for pair in row.pairs):
        others[pair.ours][pair.other] = None
        # Import now: an import that keeps a traceback would keep its callers' gigabytes alive.
        if pair.other.contender != LIBRARY and not programs.is_program(pair.other.job):
            contenders.rival_named(pair.other.contender)
    timings = {
        ours: _time_together([ours, *others[ours]], settings)
        for ours in sorted(others, key=lambda case: case.state.cells)
    }

    def compare(pair: Pair) -> Comparison:
        return Comparison(pair.label, timings[pair.ours][pair.ours], timings[pair.ours][pair.other])

    return [Result(row, list(map(compare, row.pairs))) for row in rows]


def _resident_bytes() -> int:
    ctypes.CDLL(None).malloc_trim(0)  # else freed memory would hide what is allocated next
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def _states_beside(case: Case) -> float:
    states.forget_all_but([case.state])
    u, _ = states.arrays_of(case.state)
    gc.collect()
    before = _resident_bytes()
    contender = contenders.enter(case, tune=False).contender
    contender.load()
    contender.run(1)
    return max(0, _resident_bytes() - before) / u.nbytes


def measure_memory(row: MemoryRow, settings: Settings) -> float:
    """The most that the resident set grows while a case is set up and run, in states."""
    return max(_states_beside(settings.cap(case)) for case in row.cases)
