"""Periodic grids in two dimensions, and advection on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from afsbp import _core
from afsbp._arrays import Shape, State, as_input, flat
from afsbp._checks import function, number, require_type, text
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._protocol import Problem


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
class Advection2D(Problem):
    """u_t + velocity[0] u_x + velocity[1] u_y = 0. Only the tensor variant has an energy law."""

    grid: Grid2D
    velocity: Sequence[float] = (1.0, 1.0)
    scheme: str = "upwind"
    variant: Variant | str = Variant.tensor

    def _native_problem(self) -> _core.Advection2D:
        require_type(self.grid, Grid2D)
        if np.shape(self.velocity) != (2,):
            raise ValueError(f"the velocity is a speed in x and one in y, not {self.velocity!r}")
        velocity = [number("a speed", speed) for speed in self.velocity]
        names = text("the scheme", self.scheme), text("the variant", self.variant)
        return _core.Advection2D(self.grid._native(), velocity, *names)

    def _state_shape(self) -> Shape:
        require_type(self.grid, Grid2D)
        return self.grid.shape

    def _cfl_per_time(self) -> float:
        return self._native_problem().cfl_per_time()

    def _exact_solution(self, initial: Callable[..., Any], time: float) -> Callable[..., Any]:
        """It takes arrays if `initial` does."""
        self._cfl_per_time()  # checks the speeds
        function("initial", initial)
        if not math.isfinite(time):
            raise ValueError(f"the time must be finite, not {time}")

        def foot(grid: Grid, speed: float, at: Any) -> Any:
            return grid.x_min + (at - grid.x_min - speed * time % grid.length) % grid.length

        grid, (speed_x, speed_y) = self.grid, self.velocity
        return lambda x, y: initial(foot(grid.x, speed_x, x), foot(grid.y, speed_y, y))


@dataclass(frozen=True)
class Spectrum2D:
    """The extremes of the eigenvalues of du/dt over all waves of a grid."""

    spectral_radius: float
    growth_rate: float
    """The largest real part, or 0 if rounding could account for it."""
    growing_mode: tuple[int, int]
    """The periods in x and y of a wave that grows so."""


def _with_edges(
    grid: Grid2D, u: ArrayLike, wants_midpoints: bool, execution: Execution | None
) -> State:
    require_type(grid, Grid2D)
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
    require_type(problem, Advection2D)
    return Spectrum2D(*problem._native_problem().spectrum(packed(execution)))
