"""The equations that an Integrator solves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afsbp import _core
from afsbp._arrays import Shape, State, as_input
from afsbp._checks import function, number, require_type, text
from afsbp._core import Grid, Tableau
from afsbp._execution import Execution, packed
from afsbp._mesh import Mesh
from afsbp._operators import Operator, inner, mass_diagonal, mass_upwind, on_grid
from afsbp._plane import Grid2D
from afsbp._projection import Cells, Function
from afsbp._protocol import Problem, Solution


class Scheme(StrEnum):
    """The update of the point values. The plain strings do as well."""

    upwind = "upwind"
    central = "central"


def _on_grid(grid: Grid | Mesh, what: str) -> Grid:
    if isinstance(grid, Mesh):
        raise TypeError(f"{what} needs a Grid; on a Mesh there are Transport and System")
    return on_grid(grid)


@dataclass(frozen=True)
class Advection(Problem):
    """u_t + speed u_x = 0."""

    grid: Grid
    speed: float = 1.0
    scheme: Scheme | str = Scheme.upwind

    def _native_problem(self) -> _core.Advection:
        speed = number("the speed", self.speed, "; for one that varies there is Transport")
        return _core.Advection(
            _on_grid(self.grid, "Advection"), speed, text("the scheme", self.scheme)
        )

    def _rates(self, time: float, u: State, out: State, execution: Execution | None) -> None:
        jacobian(self)._rates(time, u, out, execution)

    def _energy(self, u: State, execution: Execution | None) -> float:
        self._native_problem()
        mass = mass_upwind if self.scheme == Scheme.upwind else mass_diagonal
        return mass(self.grid)._energy(u, execution)

    def _exact_solution(self, initial: Callable[..., Any], time: float) -> Function:
        native = self._native_problem().exact_solution(function("initial", initial), time)
        return Solution(native, (initial,))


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
        function("a flux's callback", callback)

        def joined(u: NDArray[np.float64]) -> NDArray[np.float64]:
            return _flux_values(callback(u), u.size)

        # The native flux only borrows its functions.
        self._functions: tuple[object, ...] = (joined,)
        self._native = _core.Flux.of_arrays(joined)
        self._recipe: tuple[Any, ...] = (Flux, (callback,))

    @staticmethod
    def pointwise(f: Function, derivative: Function | None = None) -> "Flux":
        """From functions of one value, which is far slower. The derivative may be left out."""
        function("f", f)
        if derivative is not None:
            function("the derivative", derivative)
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
        packed(execution)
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


def packed_limiter(limiter: Limiter | None) -> tuple[bool, float, float]:
    """Whether there is one, and its bounds."""
    given = Limiter() if limiter is None else limiter
    require_type(given, Limiter)
    return limiter is not None, number("a bound", given.lower), number("a bound", given.upper)


@dataclass(frozen=True)
class ConservationLaw(Problem):
    """u_t + f(u)_x = 0. Past a shock it needs a limiter."""

    grid: Grid
    flux: Flux
    scheme: Scheme | str = Scheme.upwind
    limiter: Limiter | None = None

    def _native_problem(self) -> _core.ConservationLaw:
        require_type(self.flux, Flux)
        grid = _on_grid(self.grid, "a nonlinear law")
        scheme = text("the scheme", self.scheme)
        return _core.ConservationLaw(grid, self.flux._native, scheme, *packed_limiter(self.limiter))

    def _limit(self, execution: Execution | None) -> Execution | None:
        require_type(self.flux, Flux)
        return self.flux._limit(execution)

    def _energy(self, u: State, execution: Execution | None) -> float:
        scheme = self.scheme if self.limiter is None else Scheme.central
        return Advection(self.grid, scheme=scheme)._energy(u, execution)

    def _exact_solution(self, initial: Callable[..., Any], time: float) -> Function:
        native = self._native_problem().exact_solution(function("initial", initial), time)
        return Solution(native, (self, initial))

    def _is_limited(self) -> bool:
        return self.limiter is not None

    def _doubts(
        self, tableau: Tableau, cfl: float | None, dt: float | None, u: State
    ) -> Iterator[str]:
        if dt is not None:
            cfl = wave_speeds(self.flux, float(u.min()), float(u.max())).largest * dt / self.grid.dx
        cfl = Limiter.default_cfl if cfl is None else cfl
        limit = Limiter.max_cfl * _core.ssp_coefficient(tableau)
        if cfl > limit * (1 + 1e-12):
            yield (
                "the limiter keeps its bounds with this method only up to the CFL number "
                f"{limit:.5g}, not at {cfl:.6g}; with ssprk33 it does up to {Limiter.max_cfl}"
            )


@dataclass(frozen=True)
class System(Problem):
    """du/dt for `fields` states in a row: right_hand_side(t, u, du) writes du.

    It does so in place, as du[:] = ..., and does not read what du held before. Where it writes
    only a part of du, the rest is 0. On a Grid2D, states have the shape (fields, *grid.shape), or
    grid.shape if there is one field. In one dimension they are flat, or of the shape
    (fields, grid.size), and the right-hand side sees them as they were given.
    """

    grid: Grid | Mesh | Grid2D
    right_hand_side: Callable[[float, State, State], object]
    fields: int = 1
    weights: Sequence[float] = ()
    """What each field's energy counts in relaxation. Empty stands for ones."""

    _reads_time: ClassVar[bool] = True

    def _fields(self) -> int:
        return _core.count("fields", self.fields)

    def _state_shape(self) -> Shape:
        shape = Cells.of(self.grid).shape
        return (
            shape
            if shape and self._fields() == 1
            else (self._fields(), *(shape or [self.grid.size]))
        )

    def _native_problem(self) -> tuple[Any, Callable[..., Any], int, list[float]]:
        slopes = function("right_hand_side", self.right_hand_side)
        cells = Cells.of(self.grid)
        if cells.shape is not None:
            slopes = _in_shape(slopes, self._state_shape())
        weights = as_input("weights", self.weights, np.dtype(np.float64)).tolist()
        return cells.native, slopes, self._fields(), weights

    def _rates(self, time: float, u: State, out: State, _execution: Execution | None) -> None:
        out.fill(0)
        self._native_problem()[1](time, u, out)

    def _energy(self, u: State, execution: Execution | None) -> float:
        mass = self.grid if isinstance(self.grid, Grid2D) else mass_diagonal(self.grid)
        weights = self._native_problem()[3] or [1.0] * self._fields()
        fields = zip(weights, u.reshape(self._fields(), -1), strict=True)
        return sum(weight * inner(mass, field, field, execution) for weight, field in fields)


def _in_shape(slopes: Callable[..., Any], shape: Any) -> Callable[[float, State, State], object]:
    def on_any_arrays(t: float, u: State, du: State) -> object:
        out = du.reshape(shape)
        result = slopes(t, u.reshape(shape), out)
        return du if result is out else result

    return on_any_arrays


def jacobian(problem: Advection) -> Operator:
    """The operator A of du/dt = A u."""
    require_type(problem, Advection)
    return Operator._of(problem._native_problem().jacobian())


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
    return WaveSpeeds(*flux._native.wave_speeds(number("low", low), number("high", high)))


def shock_time(law: ConservationLaw, initial: Function) -> float:
    """When characteristics first cross; infinity if they never do."""
    require_type(law, ConservationLaw)
    return law._native_problem().shock_time(function("initial", initial))


def entropy_solution(law: ConservationLaw, initial: Function, time: float) -> Function:
    """The solution from `initial` at any time, for a flux that is convex or concave."""
    require_type(law, ConservationLaw)
    arguments = function("initial", initial), number("the time", time)
    return Solution(law._native_problem().entropy_solution(*arguments), (law, initial))
