"""From functions to states, and back. A function takes one number at a time.

With vectorized=True it takes an array of places and returns their values, which is far quicker.
On a Grid2D it takes x and y.
"""

import warnings
from collections.abc import Callable
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from afsbp import _core
from afsbp._arrays import State, as_input, on_arrays, state_type
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._mesh import Mesh, native_cells
from afsbp._plane import Grid2D, flat, on_places

Function: TypeAlias = Callable[[float], float]
_AnyFunction: TypeAlias = Callable[..., Any]


class QuadratureWarning(RuntimeWarning):
    """The quadrature of project or error_l2 did not converge. The result is its best estimate."""


def _warn_if_unconverged(worst: tuple[float, float | None, float] | None) -> None:
    if worst is not None:
        x, y, error = worst
        place = f"x = {x:.6g}" + ("" if y is None else f", y = {y:.6g}")
        warnings.warn(
            f"the quadrature did not converge: the average of the cell from {place} may be off "
            f"by {error:.1e}; use more cells or a smoother f, or fill the averages yourself",
            QuadratureWarning,
            stacklevel=3,
        )


def _checked(f: _AnyFunction, vectorized: bool) -> tuple[_AnyFunction, bool]:
    return (on_arrays(f), True) if vectorized and callable(f) else (f, False)


def project(
    grid: Grid | Mesh | Grid2D,
    f: _AnyFunction,
    *,
    dtype: DTypeLike = np.float64,
    vectorized: bool = False,
) -> State:
    """The point values of f and its exact averages, or else a QuadratureWarning.

    It is sure to find a feature as wide as 1/3000 of the domain (1/100 of a Grid2D) or a third of
    a cell.
    """
    u = np.empty(grid.size, state_type(dtype))
    if isinstance(grid, Grid2D):
        _warn_if_unconverged(_core.plane_project(grid._native(), on_places(f, vectorized), u))
        return u.reshape(grid.shape)
    _warn_if_unconverged(_core.project(native_cells(grid), *_checked(f, vectorized), u))
    return u


def sample(
    grid: Grid | Mesh | Grid2D,
    f: _AnyFunction,
    *,
    dtype: DTypeLike = np.float64,
    vectorized: bool = False,
) -> State:
    """Like project, with f at each cell's centre in place of its average."""
    u = np.empty(grid.size, state_type(dtype))
    if isinstance(grid, Grid2D):
        _core.plane_sample(grid._native(), on_places(f, vectorized), u)
        return u.reshape(grid.shape)
    _core.sample(native_cells(grid), *_checked(f, vectorized), u)
    return u


@overload
def reconstruct(grid: Grid | Mesh, u: ArrayLike, x: float) -> float: ...
@overload
def reconstruct(grid: Grid | Mesh, u: ArrayLike, x: ArrayLike) -> NDArray[np.float64] | float: ...
@overload
def reconstruct(
    grid: Grid2D, u: ArrayLike, x: ArrayLike, y: ArrayLike
) -> NDArray[np.float64] | float: ...
def reconstruct(
    grid: Grid | Mesh | Grid2D, u: ArrayLike, x: ArrayLike, y: ArrayLike | None = None
) -> NDArray[np.float64] | float:
    """The piecewise parabolic function that u stands for, at one place or an array of them."""
    if isinstance(grid, Grid2D) and y is not None:
        x, y = np.broadcast_arrays(x, y)
        in_x, in_y = (
            as_input(name, np.ravel(at), np.dtype(np.float64)) for name, at in (("x", x), ("y", y))
        )
        found = _core.plane_reconstruct(
            grid._native(), as_input("u", flat("u", u, grid.shape)), in_x, in_y
        )
        return found.reshape(x.shape) if x.ndim else float(found[0])
    if isinstance(grid, Grid2D) or y is not None:
        raise TypeError("a place on a Grid2D has x and y, and one on any other grid only x")
    places = as_input("x", np.ravel(x), np.dtype(np.float64))
    values = np.empty(places.size)
    _core.reconstruct(native_cells(grid), as_input("u", u), places, values)
    return values.reshape(np.shape(x)) if np.ndim(x) else float(values[0])


def integral(grid: Grid | Mesh | Grid2D, u: ArrayLike, execution: Execution | None = None) -> float:
    """The sum of the averages times the widths, which both schemes conserve."""
    if isinstance(grid, Grid2D):
        values = as_input("u", flat("u", u, grid.shape))
        return _core.plane_integral(grid._native(), values, packed(execution))
    return _core.integral(native_cells(grid), as_input("u", u), packed(execution))


def error_l2(
    grid: Grid | Mesh | Grid2D, u: ArrayLike, f: _AnyFunction, *, vectorized: bool = False
) -> float:
    """The distance from u to project(grid, f) in the norm of mass_diagonal."""
    if isinstance(grid, Grid2D):
        values = as_input("u", flat("u", u, grid.shape))
        error, worst = _core.plane_error_l2(grid._native(), values, on_places(f, vectorized))
    else:
        error, worst = _core.error_l2(
            native_cells(grid), as_input("u", u), *_checked(f, vectorized)
        )
    _warn_if_unconverged(worst)
    return error


def error_l1(grid: Grid, u: ArrayLike, f: _AnyFunction, *, vectorized: bool = False) -> float:
    """dx times the sum of the averages' absolute errors: the norm for solutions with jumps."""
    if not isinstance(grid, Grid):
        raise TypeError(f"error_l1 needs a Grid, not a {type(grid).__name__}")
    error, worst = _core.error_l1(grid, as_input("u", u), *_checked(f, vectorized))
    _warn_if_unconverged(worst)
    return error
