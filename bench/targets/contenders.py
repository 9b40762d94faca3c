"""Sets cases up. A rival is tuned, and then checked against the library, before it is timed."""

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peers import compiled
from targets import native, programs
from targets.case import LIBRARY, Array, Case, Contender, Rival
from targets.states import arrays_of
from targets.timing import Effort, alternate

_CHECKING_CELLS = 2**18
_TUNING_EFFORT = Effort(min_rounds=4, max_rounds=4, seconds=0)

# Of the largest value.
_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Entry:
    contender: Contender
    schedule: str = ""


def _library(case: Case, steps: int) -> Contender:
    return native.Native(replace(case, contender=LIBRARY), "", *arrays_of(case.state), steps)


def rival_named(name: str) -> Rival:
    """Imports the others on demand: the stencil compilers take seconds to load."""
    if name in compiled.RIVALS:
        return compiled.RIVALS[name]
    rival: Rival = importlib.import_module(f"peers.{name}_rival").RIVAL
    return rival


def _two_calls(contender: Contender) -> Array:
    contender.load()
    contender.run(2)
    return contender.result()


def _shrunk(case: Case, cells: int) -> Case:
    return replace(case, state=replace(case.state, cells=min(case.state.cells, cells)))


def _rival(case: Case, schedule: object) -> Contender:
    return rival_named(case.contender).set_up(case, schedule, *arrays_of(case.state))


def require_agreement(case: Case, schedule: object) -> None:
    """Two calls, so that the second starts from what the first has left in the ghost cells."""
    case = _shrunk(case, _CHECKING_CELLS)
    count = 1 if "energy" in case.job else None
    rival = _rival(case, schedule)
    found = _two_calls(rival)[:count].copy()
    expected = _two_calls(_library(case, rival.steps))[:count]
    error = np.abs(found - expected).max() / np.abs(expected).max()
    if not error <= _TOLERANCE:
        raise RuntimeError(
            f"{case.contender} ({schedule}) differs from the library by {error:.1e} on {case.job}"
        )


def tuning_times(case: Case, schedules: Sequence[object]) -> list[float]:
    """The least seconds a cell and step of each schedule."""
    case = _shrunk(case, rival_named(case.contender).tuning_cells)
    rounds = alternate(dict(enumerate(_rival(case, s) for s in schedules)), _TUNING_EFFORT)
    return [min(seconds) / case.state.cells for seconds in rounds.values()]


def enter(case: Case, tune: bool) -> Entry:
    if programs.is_program(case.job):
        return Entry(programs.set_up(case))
    if case.contender == LIBRARY:
        return Entry(_library(case, native.steps_of(case.job)))
    rival = rival_named(case.contender)
    schedules = rival.shortlist(case.job)
    best = schedules[int(np.argmin(tuning_times(case, schedules))) if tune and schedules[1:] else 0]
    if rival.has_same_result and case.job not in rival.corrected:
        require_agreement(case, best)
    return Entry(_rival(case, best), str(best))
