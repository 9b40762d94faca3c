"""What every kind of problem offers, and the functions that take any of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, overload

import numpy as np
from numpy.typing import ArrayLike

from afsbp import _core
from afsbp._arrays import Shape, State, as_input, flat, flat_in_place, input_and_output
from afsbp._checks import number
from afsbp._core import Tableau
from afsbp._execution import Execution, packed


class Problem:
    """A kind of problem gives _native_problem, and overrides whatever else does not suit it."""

    # Whether du/dt depends on the time.
    _reads_time: ClassVar[bool] = False

    def _native_problem(self) -> Any:
        """It only borrows the callbacks, so the problem must outlive it."""
        raise NotImplementedError

    def _state_shape(self) -> Shape:
        """States may also come flat. None if they have only one dimension anyway."""
        return None

    def _limit(self, execution: Execution | None) -> Execution | None:
        """Fewer threads, if more would only wait for the GIL."""
        return execution

    def _rates(self, time: float, u: State, out: State, execution: Execution | None) -> None:
        """On flat arrays of one type, as is _energy."""
        _core.right_hand_side(self._native_problem(), time, u, out, packed(execution))

    def _energy(self, u: State, execution: Execution | None) -> float:
        return _core.energy(self._native_problem(), u, packed(execution))

    def _cfl_per_time(self) -> float:
        raise TypeError(f"cfl_per_time is for Transport and Advection2D, not {type(self).__name__}")

    def _exact_solution(self, _initial: Callable[..., Any], _time: float) -> Callable[..., Any]:
        raise TypeError(f"no exact solution is known for an afsbp.{type(self).__name__}")

    def _is_limited(self) -> bool:
        return False

    def _doubts(
        self, _tableau: Tableau, _cfl: float | None, _dt: float | None, _u: State
    ) -> Iterator[str]:
        """Why a limited run from this state may leave its bounds."""
        return iter(())


def as_problem(value: object) -> Problem:
    if not isinstance(value, Problem):
        raise TypeError(
            "expected a problem, such as an afsbp.Advection, afsbp.Transport, afsbp.System "
            f"or afsbp.Operator, not a {type(value).__name__}"
        )
    return value


@dataclass(frozen=True)
class Solution:
    """Keeps alive what the native function borrows."""

    native: Callable[[float], float]
    borrowed: tuple[object, ...]

    def __call__(self, x: float) -> float:
        return self.native(number("x", x))


@overload
def right_hand_side(
    law: Problem, u: ArrayLike, out: State | None = None, execution: Execution | None = None
) -> State: ...
@overload
def right_hand_side(
    law: Problem,
    time: float,
    u: ArrayLike,
    out: State | None = None,
    execution: Execution | None = None,
) -> State: ...
def right_hand_side(law: Problem, *arguments: Any, **keywords: Any) -> State:
    """out = du/dt. Returns `out`, which is made if there is none.

    The time comes before u. It may be left out for a problem that does not depend on it.
    """
    problem = as_problem(law)
    if "time" in keywords or (arguments and np.ndim(arguments[0]) == 0):
        return _right_hand_side(problem, *arguments, **keywords)
    if problem._reads_time:
        raise TypeError(
            f"{type(problem).__name__} depends on the time: call right_hand_side(problem, time, u)"
        )
    return _right_hand_side(problem, 0.0, *arguments, **keywords)


def _right_hand_side(
    problem: Problem,
    time: float,
    u: ArrayLike,
    out: State | None = None,
    execution: Execution | None = None,
) -> State:
    u, shape = np.asarray(u), problem._state_shape()
    values, rates = input_and_output(
        flat("u", u, shape), None if out is None else flat_in_place("out", out, shape)
    )
    problem._rates(number("the time", time), values, rates, problem._limit(execution))
    return rates.reshape(u.shape) if out is None else out


def energy(mass: Problem, u: ArrayLike, execution: Execution | None = None) -> float:
    """u^T M u, in one pass and in double. Unlike u @ (M @ u), it keeps its digits on fine grids.

    For a problem it is the energy that relaxation controls by default. For Transport that is the
    scheme's rule for the integral of |c| u^2, and for Advection2D of u^2.
    """
    problem = as_problem(mass)
    values = as_input("u", flat("u", u, problem._state_shape()))
    return problem._energy(values, problem._limit(execution))


def cfl_per_time(problem: Problem) -> float:
    """A step's CFL number is dt times this, for Transport and Advection2D."""
    return as_problem(problem)._cfl_per_time()


def exact_solution(
    problem: Problem, initial: Callable[..., Any], time: float
) -> Callable[..., Any]:
    """The solution from `initial`, at a time before any shock."""
    return as_problem(problem)._exact_solution(initial, number("the time", time))
