"""A plain step of the tensor variant, as formulas and arrays for the stencil compilers."""

import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from peers.formulas import CFL, OPERATORS, STAGES
from peers.generated import wait_for_idle_threads
from targets import native
from targets.case import Array

Cell = Sequence[Any]
"""The corner, the lower edge, the left edge and the average."""
State = Callable[[int, int], Cell]
"""The cell so many places further in x and in y."""

# As in jobs/job.hpp.
X_SHARE = 0.6
# Stages that are rounded up to whole vectors read far more ghost cells than their results need.
GHOSTS = 48


def factors() -> list[float]:
    """Horner's form: each stage is u + factor K y, where y is the stage before."""
    c = [1.0, *native.polynomial()[0]]
    return [-CFL * c[j] / c[j - 1] for j in range(len(c) - 1, 0, -1)]


def stage(job: str, u: State, factor: float, y: State) -> State:
    derivative = OPERATORS["central" if job.endswith("central") else "minus"]

    def cell(i: int, j: int) -> Cell:
        def in_x(line: int) -> tuple[Any, Any]:
            return derivative(lambda k: (y(k, j)[2 * line], y(k, j)[2 * line + 1]))(i)

        def in_y(column: int) -> tuple[Any, Any]:
            return derivative(lambda k: (y(i, k)[column], y(i, k)[column + 2]))(j)

        x_factor, y_factor = factor * X_SHARE, factor * (1 - X_SHARE)
        return [
            u(i, j)[n] + x_factor * in_x(n // 2)[n % 2] + y_factor * in_y(n % 2)[n // 2]
            for n in range(4)
        ]

    return cache(cell)


def expanded_stages(job: str, u: State, stages: Sequence[float], y: State) -> Cell:
    """Some stages in a row, multiplied out into one wide stencil on u and y."""
    shifts = range(-len(stages) - 1, len(stages) + 2)
    sources = [u] if y is u else [u, y]
    places = [(source, i, j) for source in sources for j in shifts for i in shifts]
    basis = dict(zip(places, np.eye(4 * len(places)).reshape(len(places), 4, -1), strict=True))

    def unit_vectors(source: State) -> State:
        return lambda i, j: list(basis[source, i, j])

    taps = unit_vectors(y)
    for factor in stages:
        taps = stage(job, unit_vectors(u), factor, taps)

    def with_taps(row: Array) -> Any:
        first, *rest = (
            float(row[n]) * source(i, j)[n % 4]
            for n in np.flatnonzero(row).tolist()
            for source, i, j in [places[n // 4]]
        )
        return sum(rest, first)

    return [with_taps(row) for row in taps(0, 0)]


def shape_of(size: int) -> tuple[int, int]:
    """The rows and columns of cells in a state, as jobs/job.cpp has them."""
    cells = size // 4
    rows = 1 << ((cells & -cells).bit_length() - 1) // 2
    return rows, cells // rows


class Fields:
    """An array for each of a cell's values, with ghost cells all round."""

    # Arrays that all began at the start of a page would compete for the same sets of the cache.
    _STAGGER = 136

    def __init__(self, size: int) -> None:
        self.rows, self.columns = shape_of(size)
        shape = (self.rows + 2 * GHOSTS, self.columns + 2 * GHOSTS)
        self.arrays = [
            native.allocate(shape[0] * shape[1] + skip)[skip:].reshape(shape)
            for skip in range(0, 4 * self._STAGGER, self._STAGGER)
        ]

    def fill_ghosts(self) -> None:
        for array in self.arrays:
            for side in (array, array.T):
                side[GHOSTS - STAGES : GHOSTS] = side[-GHOSTS - STAGES : -GHOSTS]
                side[-GHOSTS : STAGES - GHOSTS] = side[GHOSTS : GHOSTS + STAGES]

    def beside(self, u: Array) -> list[tuple[Array, Array]]:
        """Each array without its ghosts, and its values in the library's state."""
        lines = u.reshape(2 * self.rows, -1)
        return [
            (array[GHOSTS:-GHOSTS, GHOSTS:-GHOSTS], lines[n // 2 :: 2, n % 2 :: 2])
            for n, array in enumerate(self.arrays)
        ]


Pass = Callable[[Fields, Fields, Fields], Callable[[], object]]
"""Binds a kernel to u, to the result of the pass before, and to its output."""


class Passes:
    """A contender. The passes of a step go round three states, or two if there is only one."""

    steps = 1

    def __init__(self, passes: Sequence[Pass], u: Array, out: Array, own_threads: bool) -> None:
        self._passes, self._u, self._out, self._own_threads = passes, u, out, own_threads
        self._states = [Fields(u.size) for _ in range(min(3, len(passes) + 1))]
        self._bound = cache(lambda n, *states: passes[n](*states))
        self._loaded = False

    def load(self) -> None:
        """Only once: NumPy is slow at this, and a step takes as long on any other values."""
        if not self._loaded:
            for own, given in self._states[0].beside(self._u):
                own[...] = given
            self._states[0].fill_ghosts()
            for _ in range(2):  # binds the kernels, and leaves the states in their order
                self._step(runs=False)
            self._loaded = True
        if self._own_threads:
            wait_for_idle_threads()

    def _step(self, runs: bool = True) -> None:
        u, *spare = self._states
        y = u
        for n in range(len(self._passes)):
            out = spare[n % len(spare)]
            kernel = self._bound(n, u, y, out)
            if runs:
                kernel()
                out.fill_ghosts()
            y = out
        self._states = [y, *(u if state is y else state for state in spare)]

    def run(self, calls: int) -> float:
        start = time.perf_counter()
        for _ in range(calls):
            self._step()
        return (time.perf_counter() - start) / calls

    def result(self) -> Array:
        for own, wanted in self._states[0].beside(self._out):
            wanted[...] = own
        return self._out
