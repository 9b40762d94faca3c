"""From functions to states, and back. A function takes one number at a time.

With vectorized=True it takes an array of places and returns their values, which is far quicker.
On a Grid2D it takes x and y. It is called on one thread, unless `execution` is given.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from afsbp import _core
from afsbp._arrays import Shape, State, as_input, flat, on_arrays, state_type
from afsbp._checks import function, require_type
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._mesh import Mesh
from afsbp._plane import Grid2D

Function: TypeAlias = Callable[[float], float]
_AnyFunction: TypeAlias = Callable[..., Any]
_AnyGrid: TypeAlias = Grid | Mesh | Grid2D


class QuadratureWarning(RuntimeWarning):
    """The quadrature of project or error_l2 did not converge. The result is its best estimate."""


@dataclass(frozen=True)
class Cells:
    """Any kind of domain, as the native module takes it."""

    native: Any
    shape: Shape = None

    @staticmethod
    def of(grid: _AnyGrid) -> "Cells":
        require_type(grid, Grid, Mesh, Grid2D)
        if isinstance(grid, Grid2D):
            return Cells(grid._native(), grid.shape)
        return Cells(grid._native if isinstance(grid, Mesh) else grid)

    def state(self, u: ArrayLike) -> State:
        return as_input("u", flat("u", u, self.shape))


def _arguments(
    grid: _AnyGrid, f: _AnyFunction, vectorized: bool, execution: Execution | None
) -> tuple[_AnyFunction, tuple[int, str | None, bool]]:
    """f on arrays, and the execution."""

    def one_by_one(*places: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.array([float(value) for value in map(f, *(at.tolist() for at in places))])

    if isinstance(grid, Mesh) and isinstance(f, int | float):
        return on_arrays(lambda _: f), packed(execution)
    function("f", f)
    return on_arrays(f) if vectorized else one_by_one, packed(execution or Execution(threads=1))


def _warn_if_unconverged() -> None:
    if (worst := _core.unconverged()) is not None:
        x, y, error = worst
        place = f"x = {x:.6g}" + ("" if y is None else f", y = {y:.6g}")
        warnings.warn(
            f"the quadrature did not converge: the average of the cell from {place} may be off "
            f"by {error:.1e}; use more cells or a smoother f, or fill the averages yourself",
            QuadratureWarning,
            stacklevel=3,
        )


def project(
    grid: _AnyGrid,
    f: _AnyFunction,
    *,
    dtype: DTypeLike = np.float64,
    vectorized: bool = False,
    execution: Execution | None = None,
) -> State:
    """The point values of f and its exact averages, or else a QuadratureWarning.

    It is sure to find a feature as wide as 1/3000 of the domain (1/100 of a Grid2D) or a third of
    a cell.
    """
    cells = Cells.of(grid)
    u = np.empty(grid.size, state_type(dtype))
    _core.project(cells.native, u, *_arguments(grid, f, vectorized, execution))
    _warn_if_unconverged()
    return u.reshape(cells.shape or -1)


def sample(
    grid: _AnyGrid,
    f: _AnyFunction,
    *,
    dtype: DTypeLike = np.float64,
    vectorized: bool = False,
    execution: Execution | None = None,
) -> State:
    """Like project, with f at each cell's centre in place of its average."""
    cells = Cells.of(grid)
    u = np.empty(grid.size, state_type(dtype))
    _core.sample(cells.native, u, *_arguments(grid, f, vectorized, execution))
    return u.reshape(cells.shape or -1)


@overload
def reconstruct(grid: Grid | Mesh, u: ArrayLike, x: float) -> float: ...
@overload
def reconstruct(grid: Grid | Mesh, u: ArrayLike, x: ArrayLike) -> NDArray[np.float64] | float: ...
@overload
def reconstruct(
    grid: Grid2D, u: ArrayLike, x: ArrayLike, y: ArrayLike
) -> NDArray[np.float64] | float: ...
def reconstruct(
    grid: _AnyGrid, u: ArrayLike, x: ArrayLike, y: ArrayLike | None = None
) -> NDArray[np.float64] | float:
    """The piecewise parabolic function that u stands for, at one place or an array of them."""
    cells = Cells.of(grid)
    if (cells.shape is None) != (y is None):
        raise TypeError("a place on a Grid2D has x and y, and one on any other grid only x")
    places = np.broadcast_arrays(x) if y is None else np.broadcast_arrays(x, y)
    lists = [
        as_input(name, np.ravel(at), np.dtype(np.float64))
        for name, at in zip("xy", places, strict=False)
    ]
    values = _core.reconstruct(cells.native, cells.state(u), lists[0], lists[-1])
    return values.reshape(places[0].shape) if places[0].ndim else float(values[0])


def integral(grid: _AnyGrid, u: ArrayLike, execution: Execution | None = None) -> float:
    """The sum of the averages times the widths, which both schemes conserve."""
    cells = Cells.of(grid)
    return _core.integral(cells.native, cells.state(u), packed(execution))


def error_l2(
    grid: _AnyGrid,
    u: ArrayLike,
    f: _AnyFunction,
    *,
    vectorized: bool = False,
    execution: Execution | None = None,
) -> float:
    """The distance from u to project(grid, f) in the norm of mass_diagonal."""
    cells = Cells.of(grid)
    error = _core.error_l2(
        cells.native, cells.state(u), *_arguments(grid, f, vectorized, execution)
    )
    _warn_if_unconverged()
    return error


def error_l1(
    grid: _AnyGrid,
    u: ArrayLike,
    f: _AnyFunction,
    *,
    vectorized: bool = False,
    execution: Execution | None = None,
) -> float:
    """The cell averages' absolute errors, times the cells' sizes: the norm for jumps."""
    cells = Cells.of(grid)
    error = _core.error_l1(
        cells.native, cells.state(u), *_arguments(grid, f, vectorized, execution)
    )
    _warn_if_unconverged()
    return error
