"""Sets cases up. A rival is tuned, and then checked against the library, before it is timed."""

import importlib
import statistics
from dataclasses import dataclass, replace

import numpy as np

from targets import native
from targets.case import LIBRARY, Array, Case, Contender, Rival
from targets.states import arrays_of
from targets.timing import Effort, alternate

# Still far larger than any cache.
_TUNING_CELLS = 2**23
_TUNING_EFFORT = Effort(min_rounds=2, max_rounds=5, seconds=0.1)

# Of the largest value. Rounding, in sums of 2^26 terms too, stays a hundred times below this.
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Entry:
    contender: Contender
    schedule: str = ""


def library(case: Case, steps: int) -> Contender:
    return native.Native(replace(case, contender=LIBRARY), "", *arrays_of(case.state), steps)


def rival_named(name: str) -> Rival:
    """Imports on demand: the stencil compilers take seconds to load."""
    rival: Rival = importlib.import_module(f"peers.{name}_rival").RIVAL
    return rival


def _one_call(contender: Contender) -> Array:
    contender.load()
    contender.run(1)
    return contender.result()


def _require_agreement(case: Case, entry: Entry) -> None:
    count = 1 if case.job.startswith("energy/") else None
    error = _one_call(entry.contender)[:count].copy()
    expected = _one_call(library(case, entry.contender.steps))[:count]
    error -= expected
    relative = np.abs(error, out=error).max() / max(expected.max(), -expected.min())
    if not relative <= _TOLERANCE:
        raise RuntimeError(
            f"{case.contender} ({entry.schedule}) differs from the library "
            f"by {relative:.1e} on {case.job}"
        )


def _checked_entry(case: Case, schedule: object) -> Entry:
    contender = rival_named(case.contender).set_up(case, schedule, *arrays_of(case.state))
    entry = Entry(contender, str(schedule))
    _require_agreement(case, entry)
    return entry


def tuning_time(case: Case, schedule: object) -> float:
    """Seconds a cell and step, on a smaller grid."""
    state = replace(case.state, cells=min(case.state.cells, _TUNING_CELLS))
    rival = rival_named(case.contender)
    contender = rival.set_up(replace(case, state=state), schedule, *arrays_of(state))
    return statistics.median(alternate({0: contender}, _TUNING_EFFORT)[0]) / state.cells


def enter(case: Case, tune: bool) -> Entry:
    if case.contender == LIBRARY:
        return Entry(library(case, native.steps_of(case.job)))
    schedules = rival_named(case.contender).shortlist(case.job)
    if tune and len(schedules) > 1:
        return _checked_entry(case, min(schedules, key=lambda s: tuning_time(case, s)))
    return _checked_entry(case, schedules[0])
