"""Periodic grids in two dimensions, and advection on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afsbp import _core
from afsbp._arrays import State, as_input, in_place, input_and_output, on_arrays
from afsbp._core import Grid
from afsbp._execution import Execution, packed


class Variant(StrEnum):
    """The derivative along an edge. The plain strings do as well."""

    tensor = "tensor"
    classic = "classic"


@dataclass(frozen=True)
class Grid2D:
    """The product of two grids. Each row and each column of a state is one of one dimension."""

    x: Grid
    y: Grid

    def __post_init__(self) -> None:
        if not (isinstance(self.x, Grid) and isinstance(self.y, Grid)):
            raise TypeError("a Grid2D is made of two afsbp.Grid, the first in x")
        self._native()

    @property
    def cells(self) -> int:
        return self.x.cells * self.y.cells

    @property
    def size(self) -> int:
        """The number of values in a state."""
        return 4 * self.cells

    @property
    def shape(self) -> tuple[int, int]:
        """Of a state: y is axis 0, and x is axis 1."""
        return self.y.size, self.x.size

    def _native(self) -> _core.Grid2D:
        return _core.Grid2D(self.x, self.y)


@dataclass(frozen=True)
class Advection2D:
    """u_t + velocity[0] u_x + velocity[1] u_y = 0. Only the tensor variant has an energy law."""

    grid: Grid2D
    velocity: Sequence[float] = (1.0, 1.0)
    scheme: str = "upwind"
    variant: Variant | str = Variant.tensor

    def _native(self) -> _core.Advection2D:
        if not isinstance(self.grid, Grid2D):
            raise TypeError(f"expected an afsbp.Grid2D, not a {type(self.grid).__name__}")
        if np.shape(self.velocity) != (2,):
            raise ValueError(f"the velocity is a speed in x and one in y, not {self.velocity!r}")
        velocity = [float(speed) for speed in self.velocity]
        return _core.Advection2D(self.grid._native(), velocity, self.scheme, self.variant)


@dataclass(frozen=True)
class Spectrum2D:
    """The extremes of the eigenvalues of du/dt over all waves of a grid."""

    spectral_radius: float
    growth_rate: float
    """The largest real part, or 0 if rounding could account for it."""
    growing_mode: tuple[int, int]
    """The periods in x and y of a wave that grows so."""


def _require_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    """SciPy's solvers pass flat states, so these do too."""
    if array.shape not in (shape, (math.prod(shape),)):
        raise ValueError(f"{name} must have the shape {shape}, not {array.shape}")


def flat(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    array = np.asarray(values)
    _require_shape(name, array, shape)
    return array.reshape(-1)


def flat_in_place(name: str, array: State, shape: tuple[int, ...]) -> State:
    """A view, or an error that says why the array cannot be written."""
    if isinstance(array, np.ndarray):
        _require_shape(name, array, shape)
        if not array.flags.c_contiguous:
            raise ValueError(f"{name} is updated in place, so it must be contiguous in C's order")
        array = array.reshape(-1)
    return in_place(name, array)


def on_places(f: Callable[..., Any], vectorized: bool) -> Callable[..., Any]:
    """A function of x and y as the kernels call it."""

    def one_by_one(x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.array([float(value) for value in map(f, x.tolist(), y.tolist())])

    return on_arrays(f) if vectorized else one_by_one


def plane_rates(
    problem: Advection2D, u: ArrayLike, out: State | None = None, execution: Execution | None = None
) -> State:
    native, u = problem._native(), np.asarray(u)
    shape = problem.grid.shape
    values, rates = input_and_output(
        flat("u", u, shape), None if out is None else flat_in_place("out", out, shape)
    )
    _core.plane_rates(native, values, rates, packed(execution))
    return rates.reshape(u.shape) if out is None else out


def plane_solution(
    problem: Advection2D, initial: Callable[..., Any], time: float
) -> Callable[..., Any]:
    """It takes arrays if `initial` does."""
    problem._native().cfl_per_time()  # checks the speeds
    if not math.isfinite(time):
        raise ValueError(f"the time must be finite, not {time}")

    def foot(grid: Grid, speed: float, at: Any) -> Any:
        return grid.x_min + (at - grid.x_min - speed * time % grid.length) % grid.length

    grid, (speed_x, speed_y) = problem.grid, problem.velocity
    return lambda x, y: initial(foot(grid.x, speed_x, x), foot(grid.y, speed_y, y))


def _with_edges(
    grid: Grid2D, u: ArrayLike, wants_midpoints: bool, execution: Execution | None
) -> State:
    values = as_input("u", flat("u", u, grid.shape)).copy()
    _core.convert_edges(grid._native(), values, wants_midpoints, packed(execution))
    return values.reshape(np.shape(u))


def to_midpoints(grid: Grid2D, u: ArrayLike, execution: Execution | None = None) -> State:
    """A copy with the value at each edge's midpoint in place of its average."""
    return _with_edges(grid, u, True, execution)


def from_midpoints(grid: Grid2D, u: ArrayLike, execution: Execution | None = None) -> State:
    """The inverse of to_midpoints."""
    return _with_edges(grid, u, False, execution)


def spectrum(problem: Advection2D, execution: Execution | None = None) -> Spectrum2D:
    return Spectrum2D(*problem._native().spectrum(packed(execution)))
