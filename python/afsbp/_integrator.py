"""Runge-Kutta time stepping, with and without relaxation."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, replace
from threading import Lock
from typing import TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from afsbp import _core
from afsbp._arrays import State, flat_in_place, in_place, state_type
from afsbp._checks import function, number, require_type
from afsbp._core import Tableau
from afsbp._execution import Execution, packed
from afsbp._mesh import MeshMass
from afsbp._methods import as_tableau
from afsbp._operators import Mass, native
from afsbp._protocol import Problem, as_problem


@dataclass(frozen=True)
class Progress:
    """An integrator's clock and statistics. They run on from one call to the next."""

    time: float = 0.0
    steps: int = 0
    gamma: float = 1.0
    gamma_min: float = 1.0
    gamma_max: float = 1.0
    retries: int = 0
    fallbacks: int = 0
    time_remainder: float = 0.0
    energy_in: float = 0.0
    """The energy of Transport that has come in through open ends; and next, that has gone out."""
    energy_out: float = 0.0


# Sees the run between steps. Any false value but None stops it: False, 0 or numpy.False_.
Observer: TypeAlias = Callable[[Progress], bool | None]


class StepError(RuntimeError):
    """A step that could not be taken. The integrator's progress stands at the step before it."""

    def __init__(self, message: str, step: int) -> None:
        super().__init__(message, step)
        self.step = step

    def __str__(self) -> str:
        return str(self.args[0])


class LimiterWarning(RuntimeWarning):
    """A limited run may leave its bounds."""


class Integrator:
    """Advances states of one dtype in place.

    An Operator stands for du/dt = op u. Its dt is 0.9 of step_limit by default, and it is relaxed
    only if asked.

    After Ctrl-C, or an exception from a callback, state and progress stand at the last whole step.
    """

    def __init__(
        self,
        problem: Problem,
        tableau: Tableau | str,
        *,
        cfl: float | None = None,
        dt: float | None = None,
        relax: bool | None = None,
        mass: Mass | MeshMass | None = None,
        execution: Execution | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        # The native integrator only borrows the callbacks.
        self._problem = as_problem(problem)
        self._native_problem = problem._native_problem()
        self._dtype = state_type(dtype)
        self._in_use = Lock()
        self._shape = problem._state_shape()
        cfl = None if cfl is None else number("cfl", cfl)
        dt = None if dt is None else number("dt", dt)
        options = (
            cfl,
            dt,
            None if relax is None else bool(relax),
            None if mass is None or isinstance(mass, MeshMass) else native(mass),
            mass._native if isinstance(mass, MeshMass) else None,
        )
        tableau, how = as_tableau(tableau), packed(problem._limit(execution))
        self._step_size = (tableau, cfl, dt)
        single = self._dtype.char == "f"
        self._native = _core.Integrator(self._native_problem, tableau, options, how, single)

    @property
    def dt(self) -> float:
        """A full step, before relaxation. Where it follows the wave speed, the latest one."""
        return self._native.dt()

    @property
    def relaxes(self) -> bool:
        """As `relax` says, or by the problem's default."""
        return self._native.relaxes()

    @property
    def mass(self) -> Mass:
        """The mass whose energy relaxation controls, for a problem on a Grid."""
        return Mass._of(self._native.mass())

    @property
    def progress(self) -> Progress:
        return Progress(*self._native.progress())

    def restore(self, progress: Progress) -> None:
        """Sets the clock: to a saved progress, or with Progress() back to the start."""
        require_type(progress, Progress)
        counts = {
            name: _core.count(name, getattr(progress, name))
            for name in ("steps", "retries", "fallbacks")
        }
        with self._alone():
            self._native.restore(astuple(replace(progress, **counts)))

    def steps(
        self, u: State, count: float, observer: Observer | None = None, every: float = 1
    ) -> Progress:
        """Takes `count` steps. The observer is called after every `every`-th step and the last."""
        return self._run(u, _core.count("count", count), None, observer, every)

    def advance_to(
        self, u: State, t_end: float, observer: Observer | None = None, every: float = 1
    ) -> Progress:
        """Steps until the time is exactly `t_end`, cutting the last step to fit."""
        return self._run(u, 0, number("t_end", t_end), observer, every)

    def _run(
        self, u: State, count: int, t_end: float | None, observer: Observer | None, every: float
    ) -> Progress:
        def go_on() -> bool:
            answer = observer(self.progress) if observer is not None else None
            return answer is None or bool(answer)

        shape = list(np.shape(u))
        u = in_place("u", flat_in_place("u", u, self._shape), self._dtype)
        if observer is not None:
            function("the observer", observer)
        every = _core.count("every", every)
        look = None if observer is None else go_on
        with self._alone():
            try:
                self._warn_at_the_start(u)
                self._native.run(u, count, t_end, look, every, (self._native, u), shape)
            except _core.StepError as error:
                raise StepError(str(error), self.progress.steps + 1) from None
        return self.progress

    def _warn_at_the_start(self, u: State) -> None:
        if self._problem._is_limited() and self.progress.steps == 0:
            self._native.run(u, 0, None, None, 1, (self._native, u), [u.size])  # errors come first
            for doubt in self._problem._doubts(*self._step_size, u):
                warnings.warn(doubt, LimiterWarning, stacklevel=4)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._in_use.acquire(blocking=False):
            raise RuntimeError("the integrator is already running, and serves one call at a time")
        try:
            yield
        finally:
            self._in_use.release()
