"""What one timing is of, and what a contender must offer to be timed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

LIBRARY = "afsbp"


@dataclass(frozen=True)
class State:
    """An input. The profiles are in states.py; `offset` values shift it off its alignment."""

    cells: int
    precision: str = "double"
    profile: str = "rough"
    offset: int = 0


@dataclass(frozen=True)
class Case:
    """A job of jobs/job.cpp, and who does it on what."""

    job: str
    state: State
    threads: int
    isa: str
    contender: str = LIBRARY


class Contender(Protocol):
    """A case that is ready to be timed."""

    steps: int
    """How many steps one call takes; 1 for a job without steps."""

    def load(self) -> None:
        """Starts again from the case's state."""

    def run(self, calls: int) -> float:
        """Returns the seconds that a call took."""

    def result(self) -> Array:
        """The interleaved output, valid until another contender runs. A sum is its first value."""


@dataclass(frozen=True)
class Rival:
    """Another way to do the library's jobs. A schedule is any value that prints well."""

    set_up: Callable[[Case, Any, Array, Array], Contender]
    """Takes a schedule, the input and room for the output."""
    shortlist: Callable[[str], Sequence[object]]
    """The schedules that every run tries for a job."""
    search_space: Callable[[str], Sequence[object]]
    """The schedules from which search_schedules.py finds the shortlist."""
    has_same_result: bool = True
    """Then it must agree with the library before it is timed."""
    corrected: Sequence[str] = ()
    """But for these jobs, whose results the library has corrected since that release."""
    tuning_cells: int = 2**22
    """Its compiled code does not depend on the size of the grid, so a smaller one serves."""


def power_of_two(cells: int) -> str:
    exponent = cells.bit_length() - 1
    return f"2^{exponent}" if cells == 1 << exponent else str(cells)
