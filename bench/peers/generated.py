"""Runs the jobs on the kernels that a stencil compiler generates."""

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from itertools import permutations
from typing import Any, Protocol, TypeVar

import numpy as np

from peers import formulas
from peers.formulas import Keep, Pair, State
from targets import native
from targets.case import Array, Case, Rival

GHOST_ROWS = 256


@dataclass(frozen=True)
class Schedule:
    """What all compilers can choose; each adds choices of its own."""

    stretches: int = 1
    """The grid is cut into so many stretches, which lie side by side, one in each vector lane.
    With as many as a vector has lanes, a cell's neighbours are whole, aligned vectors."""
    steps: int = 1
    """Steps in one pass over memory."""
    expanded: int = 1
    """So many steps are multiplied out into one wide stencil. 0 keeps the stages."""

    def __str__(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in asdict(self).items())


class Fields:
    """Points and averages in two arrays of rows, with a column a stretch, between ghost rows."""

    def __init__(self, cells: int, stretches: int) -> None:
        self.cells = cells
        size = cells + 2 * GHOST_ROWS * stretches
        self.arrays = [native.allocate(size).reshape(-1, stretches) for _ in range(2)]

    def fill_ghosts(self) -> None:
        for array in self.arrays:
            array[:GHOST_ROWS] = np.roll(array[-2 * GHOST_ROWS : -GHOST_ROWS], 1, axis=1)
            array[-GHOST_ROWS:] = np.roll(array[GHOST_ROWS : 2 * GHOST_ROWS], -1, axis=1)

    def beside(self, u: Array) -> list[tuple[Array, Array]]:
        """Each array without its ghosts, and its values in the interleaved u in the same shape."""
        return [
            (array[GHOST_ROWS:-GHOST_ROWS], u[kind::2].reshape(array.shape[1], -1).T)
            for kind, array in enumerate(self.arrays)
        ]


Map = Callable[[State, Keep, Any], Pair]
"""A cell's new values. The last argument stands for a factor that is given at run time."""
Sum = Callable[[State, Keep, Callable[[Any], Any]], list[Any]]
"""A cell's terms of one or more sums. The last argument names a value that is used again."""
MapKernel = Callable[[Fields, Fields], Callable[[float], None]]
SumKernel = Callable[[Fields], Callable[[], Sequence[float]]]
"""Kernels are bound to their arrays ahead of the timing, which is slow in some compilers."""

S = TypeVar("S", bound=Schedule)


class Compiler(Hashable, Protocol[S]):
    own_threads: bool
    """Whether it runs on a pool other than OpenMP's."""

    def compile_map(self, formula: Map, schedule: S) -> MapKernel: ...

    def compile_sum(self, formula: Sum, schedule: S) -> SumKernel: ...

    def shortlist(self, job: str) -> Sequence[S]: ...

    def search_space(self, job: str) -> Sequence[S]: ...


def _plain_steps(scheme: str, schedule: Schedule, u: State, keep: Keep, _: Any) -> Pair:
    for step in range(0, schedule.steps, schedule.expanded or 1):
        u = keep(u) if step > 0 else u
        if schedule.expanded:
            u = formulas.expanded_steps(scheme, u, schedule.expanded)
        else:
            u = formulas.horner_step(scheme, u, keep)
    return u(0)


def _relaxed_step(scheme: str, schedule: Schedule, u: State, keep: Keep, gamma: Any) -> Pair:
    if schedule.expanded:
        return formulas.expanded_relaxed_step(scheme, u, gamma)(0)
    return formulas.horner_step(scheme, u, keep, gamma)(0)


def _gamma_sums(
    scheme: str, schedule: Schedule, u: State, keep: Keep, name: Callable[[Any], Any]
) -> list[Any]:
    of = partial(formulas.squared_powers, scheme)
    powers = formulas.expand(of, u) if schedule.expanded else of(u, keep)
    return formulas.gamma_sums(scheme, [(name(w(0)[0]), name(w(0)[1])) for w in powers])


@cache
def _kernels(
    compiler: Compiler[S], job: str, schedule: S
) -> tuple[SumKernel | None, MapKernel | None]:
    """A job is a pass that sums, a pass that writes, or the one and then the other."""
    family, variant = job.split("/")
    to_sum, to_map = compiler.compile_sum, compiler.compile_map
    match family:
        case "apply":
            return None, to_map(lambda u, _, scale: formulas.apply(variant, u, scale), schedule)
        case "energy":
            return to_sum(lambda u, _keep, _name: [formulas.energy(variant, u)], schedule), None
        case "step" | "steps":
            return None, to_map(partial(_plain_steps, variant, schedule), schedule)
        case "relaxed_steps":
            stepping = replace(
                compiler.shortlist(f"step/{variant}")[0], stretches=schedule.stretches
            )
            return (
                to_sum(partial(_gamma_sums, variant, schedule), schedule),
                to_map(partial(_relaxed_step, variant, stepping), stepping),
            )
    raise ValueError(f"there is no formula for {job}")


def wait_for_idle_threads() -> None:
    """OpenMP's threads spin for milliseconds after their work, on cores that another pool needs."""
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.005)
        if time.process_time() - before < 0.001:
            return


class Generated:
    """A contender. Steps go to and fro between two states."""

    def __init__(
        self, compiler: Compiler[S], case: Case, schedule: S, u: Array, out: Array
    ) -> None:
        self.steps = schedule.steps
        self._own_threads = compiler.own_threads
        self._job, self._u, self._out = case.job, u, out
        self._dx = 2 * np.pi / case.state.cells
        self._total = 0.0
        self._loaded = False
        self._now = 0
        sum_kernel, map_kernel = _kernels(compiler, case.job, schedule)
        self._states = [
            Fields(case.state.cells, schedule.stretches) for _ in range(2 if map_kernel else 1)
        ]
        self._sums = [sum_kernel(state) for state in self._states] if sum_kernel else []
        self._maps = (
            [map_kernel(*pair) for pair in permutations(self._states)] if map_kernel else []
        )

    def load(self) -> None:
        """Only once: NumPy is slow at this, and a step takes as long on any other values."""
        if not self._loaded:
            for own, given in self._states[0].beside(self._u):
                own[...] = given
            self._states[0].fill_ghosts()
            self._loaded = True
        if self._own_threads:
            wait_for_idle_threads()

    def _call(self) -> None:
        if self._job.startswith("energy/"):
            self._total = self._dx * self._sums[0]()[0]
        elif self._job.startswith("apply/"):
            self._maps[0](1 / self._dx)
        else:
            gain, increment = self._sums[self._now]() if self._sums else (1, 1)
            self._maps[self._now](gain / increment)
            self._now = 1 - self._now
            self._states[self._now].fill_ghosts()

    def run(self, calls: int) -> float:
        start = time.perf_counter()
        for _ in range(calls):
            self._call()
        return (time.perf_counter() - start) / calls

    def result(self) -> Array:
        if not self._maps:
            return np.array([self._total])
        state = self._states[1 if self._job.startswith("apply/") else self._now]
        for own, wanted in state.beside(self._out):
            wanted[...] = own
        return self._out


def rival_on(compiler: Compiler[S]) -> Rival:
    return Rival(partial(Generated, compiler), compiler.shortlist, compiler.search_space)
