"""The equations that an Integrator solves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afsbp import _core
from afsbp._arrays import State, as_input, input_and_output
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._mesh import Mesh, Transport, transport_rates, transport_solution
from afsbp._operators import Operator, require_type
from afsbp._plane import Advection2D, Grid2D, plane_rates, plane_solution
from afsbp._projection import Function


class Scheme(StrEnum):
    """The update of the point values. The plain strings do as well."""

    upwind = "upwind"
    central = "central"


def _on_grid(grid: Grid | Mesh, what: str) -> Grid:
    if isinstance(grid, Mesh):
        raise TypeError(f"{what} needs a Grid; on a Mesh there are Transport and System")
    return grid


@dataclass(frozen=True)
class Advection:
    """u_t + speed u_x = 0."""

    grid: Grid
    speed: float = 1.0
    scheme: Scheme | str = Scheme.upwind

    def _native(self) -> _core.Advection:
        return _core.Advection(_on_grid(self.grid, "Advection"), self.speed, self.scheme)


_PAIR = "a flux must return the pair (f, derivative), each a real number or an array like u"


def _flux_values(result: Any, size: int) -> NDArray[np.float64]:
    """f and then f' in one array, from what a flux's callback returned."""
    # A lone array of two values would unpack as a pair.
    if result is None or getattr(result, "ndim", 2) < 2:
        raise TypeError(f"{_PAIR}, not a single {type(result).__name__}")
    both = np.empty((2, size))
    try:
        f, derivative = result
        both[0], both[1] = f, derivative
    except (TypeError, ValueError) as error:
        raise ValueError(f"{_PAIR}: {error}") from error
    if f is None or derivative is None:  # NumPy has stored a NaN
        raise TypeError(f"{_PAIR}, not None; Flux.pointwise needs no derivative")
    return both.reshape(-1)


class Flux:
    """A flux f with its derivative. `callback` takes an array of values, and returns f and f'."""

    def __init__(self, callback: Callable[[NDArray[np.float64]], tuple[ArrayLike, ArrayLike]]):
        def joined(u: NDArray[np.float64]) -> NDArray[np.float64]:
            return _flux_values(callback(u), u.size)

        # The native flux only borrows its functions.
        self._functions: tuple[object, ...] = (joined,)
        self._native = _core.Flux.of_arrays(joined)
        self._recipe: tuple[Any, ...] = (Flux, (callback,))

    @staticmethod
    def pointwise(f: Function, derivative: Function | None = None) -> "Flux":
        """From functions of one value, which is far slower. The derivative may be left out."""
        return Flux._of(_core.Flux.pointwise(f, derivative), Flux.pointwise, f, derivative)

    @staticmethod
    def burgers() -> "Flux":
        """u^2/2, which has kernels of its own and never calls Python."""
        return Flux._of(_core.Flux.burgers(), Flux.burgers)

    @staticmethod
    def _of(native: _core.Flux, make: Callable[..., "Flux"], *functions: object) -> "Flux":
        flux = Flux.__new__(Flux)
        flux._functions, flux._native, flux._recipe = functions, native, (make, functions)
        return flux

    def _limit(self, execution: Execution | None) -> Execution | None:
        """More threads would only wait for the GIL."""
        return replace(execution or Execution(), threads=1) if self._functions else execution

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe


@dataclass(frozen=True)
class Limiter:
    """Keeps each value within the range of its neighbours, and within [lower, upper].

    That holds up to a CFL number of max_cfl times the method's ssp_coefficient.
    """

    max_cfl: ClassVar[float] = 0.25
    default_cfl: ClassVar[float] = 0.2

    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True)
class ConservationLaw:
    """u_t + f(u)_x = 0. Past a shock it needs a limiter."""

    grid: Grid
    flux: Flux
    scheme: Scheme | str = Scheme.upwind
    limiter: Limiter | None = None

    def _native(self) -> _core.ConservationLaw:
        require_type(self.flux, Flux)
        limiter = Limiter() if self.limiter is None else self.limiter
        require_type(limiter, Limiter)
        bounds = (self.limiter is not None, limiter.lower, limiter.upper)
        grid = _on_grid(self.grid, "a nonlinear law")
        return _core.ConservationLaw(grid, self.flux._native, self.scheme, *bounds)


@dataclass(frozen=True)
class System:
    """du/dt for `fields` states in a row: right_hand_side(t, u, du) writes du.

    It does so in place, as du[:] = ..., and does not read what du held before. Where it writes
    only a part of du, the rest is 0. On a Grid2D, states have the shape (fields, *grid.shape), or
    grid.shape if there is one field.
    """

    grid: Grid | Mesh | Grid2D
    right_hand_side: Callable[[float, State, State], object]
    fields: int = 1
    weights: Sequence[float] = ()
    """What each field's energy counts in relaxation. Empty stands for ones."""


def jacobian(problem: Advection) -> Operator:
    """The operator A of du/dt = A u."""
    require_type(problem, Advection)
    return Operator._of(problem._native().jacobian())


@overload
def right_hand_side(
    law: ConservationLaw, u: ArrayLike, out: State | None = None, execution: Execution | None = None
) -> State: ...
@overload
def right_hand_side(
    problem: Transport,
    /,
    time: float,
    u: ArrayLike,
    out: State | None = None,
    execution: Execution | None = None,
) -> State: ...
@overload
def right_hand_side(
    problem: Advection2D,
    /,
    u: ArrayLike,
    out: State | None = None,
    execution: Execution | None = None,
) -> State: ...
def right_hand_side(*arguments: Any, **keywords: Any) -> State:
    """out = du/dt. Returns `out`, which is made if there is none. Transport needs the time too."""
    if arguments and isinstance(arguments[0], Transport):
        return transport_rates(*arguments, **keywords)
    if arguments and isinstance(arguments[0], Advection2D):
        return plane_rates(*arguments, **keywords)
    return _rates(*arguments, **keywords)


def _rates(
    law: ConservationLaw, u: ArrayLike, out: State | None = None, execution: Execution | None = None
) -> State:
    require_type(law, ConservationLaw)
    u, out = input_and_output(u, out)
    _core.right_hand_side(law._native(), u, out, packed(law.flux._limit(execution)))
    return out


def cfl_per_time(problem: Transport | Advection2D) -> float:
    """A step's CFL number is dt times this."""
    require_type(problem, Transport, Advection2D)
    if isinstance(problem, Transport):
        return problem._native.fields()[0]
    return problem._native().cfl_per_time()


def max_wave_speed(flux: Flux, u: ArrayLike, execution: Execution | None = None) -> float:
    """The largest |f'| at the point values; NaN if u or f' is not finite anywhere."""
    require_type(flux, Flux)
    return _core.max_wave_speed(flux._native, as_input("u", u), packed(flux._limit(execution)))


class WaveSpeeds(NamedTuple):
    largest: float
    """The largest |f'|; NaN if f' is not finite somewhere."""
    is_convex_or_concave: bool
    """If not, the limiter is of first order at the edges where u passes an inflection of f."""


def wave_speeds(flux: Flux, low: float, high: float) -> WaveSpeeds:
    """What f' does on [low, high], judged by 257 values, and more where f is steep."""
    require_type(flux, Flux)
    return WaveSpeeds(*flux._native.wave_speeds(low, high))


def shock_time(law: ConservationLaw, initial: Function) -> float:
    """When characteristics first cross; infinity if they never do."""
    require_type(law, ConservationLaw)
    return law._native().shock_time(initial)


@dataclass(frozen=True)
class _Solution:
    """Keeps alive what the native function borrows."""

    native: Function
    borrowed: tuple[object, ...]

    def __call__(self, x: float) -> float:
        return self.native(x)


@overload
def exact_solution(
    problem: Advection | ConservationLaw | Transport, initial: Function, time: float
) -> Function: ...
@overload
def exact_solution(
    problem: Advection2D, initial: Callable[[Any, Any], Any], time: float
) -> Callable[[Any, Any], Any]: ...
def exact_solution(
    problem: Advection | ConservationLaw | Transport | Advection2D,
    initial: Callable[..., Any],
    time: float,
) -> Callable[..., Any]:
    """The solution from `initial`, at a time before any shock."""
    require_type(problem, Advection, ConservationLaw, Transport, Advection2D)
    if isinstance(problem, Advection2D):
        return plane_solution(problem, initial, time)
    if isinstance(problem, Transport):
        return transport_solution(problem, initial, time)
    return _Solution(problem._native().exact_solution(initial, time), (problem, initial))


def entropy_solution(law: ConservationLaw, initial: Function, time: float) -> Function:
    """The solution from `initial` at any time, for a flux that is convex or concave."""
    require_type(law, ConservationLaw)
    return _Solution(law._native().entropy_solution(initial, time), (law, initial))
