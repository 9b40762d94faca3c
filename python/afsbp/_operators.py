"""The derivatives and masses, as SciPy's linear operators."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from afsbp import _core
from afsbp._arrays import State, as_input, flat, input_and_output, type_for
from afsbp._checks import number, require_type
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._mesh import Mesh, MeshMass, MeshOperator
from afsbp._plane import Grid2D
from afsbp._protocol import Problem

_TAPS = 9
# Up to this many values, a product is over before another thread could use the GIL.
_SMALL_SIZE = 4096


@dataclass(frozen=True)
class Stencil:
    """The two rows that a matrix repeats: nine taps each, of which the fifth is on the diagonal."""

    point: Sequence[float]
    average: Sequence[float]

    def __post_init__(self) -> None:
        for name in ("point", "average"):
            row = tuple(map(float, getattr(self, name)))
            if len(row) != _TAPS:
                raise ValueError(f"the {name} row needs {_TAPS} taps, not {len(row)}")
            object.__setattr__(self, name, row)


class Operator(LinearOperator, Problem):
    """`scale * stencil` on a grid, plus `mean_weight` times the mean of the averages in their rows.

    Its dtype is float64, but products with float32 stay float32.
    """

    def __new__(cls, *_arguments: object, **_keywords: object) -> Self:
        """SciPy's is that of a factory, whose arguments type checkers would ask for."""
        return object.__new__(cls)

    def __init__(
        self, grid: Grid, stencil: Stencil, scale: float, mean_weight: float = 0.0
    ) -> None:
        require_type(grid, Grid)
        require_type(stencil, Stencil)
        scale, mean_weight = number("scale", scale), number("mean_weight", mean_weight)
        super().__init__(np.float64, (grid.size, grid.size))  # type: ignore[call-arg]
        self._native = _core.Operator(grid, (stencil.point, stencil.average), scale, mean_weight)

    @classmethod
    def _of(cls, native: _core.Operator) -> Self:
        grid, rows, scale, mean_weight = native.fields()
        op = cls.__new__(cls)
        Operator.__init__(op, grid, Stencil(*rows), scale, mean_weight)
        return op

    @property
    def grid(self) -> Grid:
        return self._native.fields()[0]

    @property
    def stencil(self) -> Stencil:
        return Stencil(*self._native.fields()[1])

    @property
    def scale(self) -> float:
        return self._native.fields()[2]

    @property
    def mean_weight(self) -> float:
        return self._native.fields()[3]

    def to_sparse(self) -> "csr_array[np.float64, tuple[int, int]]":
        """The assembled matrix. An operator with a mean weight is not sparse, and is refused."""
        rows, columns, values = triplets(self)
        return csr_array((values, (rows, columns)), shape=(self.grid.size, self.grid.size))

    if not TYPE_CHECKING:  # SciPy's annotations hold as they are

        def __matmul__(self, x):
            """SciPy's own checks take longer than a small product."""
            product = self._small_product(x)
            return super().__matmul__(x) if product is None else product

    def _small_product(self, x: object) -> NDArray[np.float64] | None:
        if type(x) is np.ndarray and x.size <= _SMALL_SIZE:
            product = np.empty(x.size)
            if self._native.try_product(x, product):
                return product
        return None

    def _matvec(self, x: ArrayLike) -> NDArray[Any]:
        """Of the shape (..., 2n), or (2n, 1) before SciPy 1.18."""
        if (product := self._small_product(x)) is not None:
            return product
        u = np.asarray(x)
        return self._times(u[:, 0] if u.shape[-1] == 1 else u, -1)

    def _matmat(self, x: ArrayLike) -> NDArray[Any]:
        """Of the shape (..., 2n, k)."""
        return self._times(np.asarray(x), -2)

    def _times(self, u: NDArray[Any], axis: int) -> NDArray[Any]:
        if u.dtype.kind == "c":
            return np.asarray(self._times(u.real, axis) + 1j * self._times(u.imag, axis))
        return apply(self, u, axis=axis)

    def _native_problem(self) -> _core.Operator:
        return self._native

    def _rates(self, _time: float, u: State, out: State, execution: Execution | None) -> None:
        apply(self, u, out, execution=execution)

    def _energy(self, u: State, execution: Execution | None) -> float:
        return _core.inner(self._native, u, u, packed(execution))

    def _adjoint(self) -> "Operator":
        return transpose(self)

    def _transpose(self) -> "Operator":
        return transpose(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self.grid, self.stencil, self.scale, self.mean_weight)


class Mass(Operator):
    """A symmetric operator, which has an energy and an inner product. It need not be definite."""

    def __init__(self, symmetric: Operator) -> None:
        native(symmetric).require_symmetric()
        super().__init__(symmetric.grid, symmetric.stencil, symmetric.scale, symmetric.mean_weight)

    def __reduce__(self) -> tuple[Any, ...]:
        return Mass, (Operator._of(self._native),)


def on_grid(grid: Grid) -> Grid:
    require_type(grid, Grid)
    return grid


def native(op: Operator) -> _core.Operator:
    require_type(op, Operator)
    return op._native


def _any_native(op: Operator | MeshOperator) -> _core.Operator | _core.MeshOperator:
    return op._native if isinstance(op, MeshOperator) else native(op)


@overload
def derivative_central(grid: Grid) -> Operator: ...
@overload
def derivative_central(grid: Mesh) -> MeshOperator: ...
def derivative_central(grid: Grid | Mesh) -> Operator | MeshOperator:
    """D, skew-symmetric in every mass of the banded family."""
    if isinstance(grid, Mesh):
        return MeshOperator(grid, "central")
    return Operator._of(_core.derivative_central(on_grid(grid)))


@overload
def derivative_minus(grid: Grid) -> Operator: ...
@overload
def derivative_minus(grid: Mesh) -> MeshOperator: ...
def derivative_minus(grid: Grid | Mesh) -> Operator | MeshOperator:
    """D-, the upwind derivative for a positive speed."""
    if isinstance(grid, Mesh):
        return MeshOperator(grid, "minus")
    return Operator._of(_core.derivative_minus(on_grid(grid)))


@overload
def derivative_plus(grid: Grid) -> Operator: ...
@overload
def derivative_plus(grid: Mesh) -> MeshOperator: ...
def derivative_plus(grid: Grid | Mesh) -> Operator | MeshOperator:
    """D+, the upwind derivative for a negative speed."""
    if isinstance(grid, Mesh):
        return MeshOperator(grid, "plus")
    return Operator._of(_core.derivative_plus(on_grid(grid)))


def dissipation(grid: Grid) -> Operator:
    """mass_upwind times (D+ - D-): symmetric and negative semidefinite."""
    return Operator._of(_core.dissipation(on_grid(grid)))


@overload
def mass_diagonal(grid: Grid) -> Mass: ...
@overload
def mass_diagonal(grid: Mesh) -> MeshMass: ...
def mass_diagonal(grid: Grid | Mesh) -> Mass | MeshMass:
    """dx/4 on points and 3dx/4 on averages: the central scheme's norm."""
    if isinstance(grid, Mesh):
        return MeshMass(grid, "diagonal")
    return Mass._of(_core.mass_diagonal(on_grid(grid)))


def mass_upwind(grid: Grid) -> Mass:
    """The upwind scheme's energy. It is zero on constants."""
    return Mass._of(_core.mass_upwind(on_grid(grid)))


def mass_upwind_definite(grid: Grid) -> Mass:
    """mass_upwind with integral^2/length added to its energy."""
    return Mass._of(_core.mass_upwind_definite(on_grid(grid)))


@overload
def mass_radau(grid: Grid, speed: float = 1.0) -> Mass: ...
@overload
def mass_radau(grid: Mesh, speed: float = 1.0) -> MeshMass: ...
def mass_radau(grid: Grid | Mesh, speed: float = 1.0) -> Mass | MeshMass:
    """The upwind scheme's local, definite energy. Only the sign counts, and 0 as positive."""
    speed = number("the speed", speed)
    if isinstance(grid, Mesh):
        return MeshMass(grid, _core.radau_kind(grid._native, speed).name)
    return Mass._of(_core.mass_radau(on_grid(grid), speed))


def mass_banded(
    grid: Grid,
    *,
    m_v: float = 0,
    m_p: float = 0,
    m_vv: float = 0,
    m_vvp: float = 0,
    m_vvv: float = 0,
) -> Mass:
    """A member of the family with M D + D^T M = 0, times dx."""
    entries = [number("a parameter", entry) for entry in (m_v, m_p, m_vv, m_vvp, m_vvv)]
    return Mass._of(_core.mass_banded(on_grid(grid), *entries))


def normalise(mass: Mass) -> Mass:
    """The multiple of a mass with 1^T M 1 = length."""
    return Mass._of(_core.normalise(native(mass)))


@overload
def transpose(op: Operator) -> Operator: ...
@overload
def transpose(op: MeshOperator) -> MeshOperator: ...
def transpose(op: Operator | MeshOperator) -> Operator | MeshOperator:
    if isinstance(op, MeshOperator):
        return op._transpose()
    return Operator._of(_core.transpose(native(op)))


def triplets(
    op: Operator | MeshOperator,
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]:
    """The rows, columns and values of the entries that are not zero."""
    return _core.triplets(_any_native(op))


def apply(
    op: Operator | MeshOperator,
    u: ArrayLike,
    out: State | None = None,
    alpha: float = 1.0,
    beta: float = 0.0,
    execution: Execution | None = None,
    *,
    axis: int | None = None,
) -> State:
    """out = alpha op u + beta out. Returns `out`, which is made if there is none.

    With `axis`, u may have any number of dimensions, and op acts along that one.
    """
    alpha, beta = number("alpha", alpha), number("beta", beta)
    if out is None and beta != 0:
        raise ValueError("beta scales out, so it needs one")
    if axis is not None:
        if isinstance(op, MeshOperator):
            raise TypeError("an operator on a mesh takes no axis; op @ u acts on the columns of u")
        return _apply_along(
            op, _core.count("axis", axis), np.asarray(u), out, alpha, beta, execution
        )
    u, out = input_and_output(u, out)
    _core.stage(_any_native(op), u, out, out, alpha, beta, packed(execution))
    return out


def _apply_along(
    op: Operator,
    axis: int,
    u: NDArray[Any],
    out: State | None,
    alpha: float,
    beta: float,
    execution: Execution | None,
) -> State:
    if not -u.ndim <= axis < u.ndim:
        raise ValueError(f"axis {axis} does not exist in an array of the shape {u.shape}")
    axis %= u.ndim
    if out is not None and np.shape(out) != u.shape:
        raise ValueError(f"out has the shape {np.shape(out)}, but u has {u.shape}")
    # In Fortran's order an array is the transpose of one in C's, and needs no copy.
    leading = u if out is None else np.asarray(out)
    if leading.flags.f_contiguous and not leading.flags.c_contiguous:
        mirrored = None if out is None else out.T
        product = _apply_along(op, u.ndim - 1 - axis, u.T, mirrored, alpha, beta, execution).T
        return product if out is None else out
    if out is not None and not (isinstance(out, np.ndarray) and out.flags.c_contiguous):
        raise ValueError("out is updated in place, so it must be a contiguous NumPy array")
    values, product = input_and_output(u.reshape(-1), None if out is None else out.reshape(-1))
    _core.apply_along(native(op), axis, u.shape, values, product, alpha, beta, packed(execution))
    return product.reshape(u.shape) if out is None else out


def stage(
    op: Operator | MeshOperator,
    u: ArrayLike,
    w: ArrayLike,
    out: State | None,
    alpha: float,
    beta: float,
    execution: Execution | None = None,
) -> State:
    """out = alpha op u + beta w, in one pass. Returns `out`, which may be w or None."""
    alpha, beta = number("alpha", alpha), number("beta", beta)
    if out is None:
        u, w = np.asarray(u), np.asarray(w)
        u = as_input("u", u, type_for(u, w))
    u, out = input_and_output(u, out)
    _core.stage(
        _any_native(op), u, as_input("w", w, out.dtype), out, alpha, beta, packed(execution)
    )
    return out


def inner(
    mass: Mass | MeshMass | Grid2D, u: ArrayLike, v: ArrayLike, execution: Execution | None = None
) -> float:
    """u^T M v, evaluated like the energy. A Grid2D stands for the product of diagonal masses."""
    u, v = np.asarray(u), np.asarray(v)
    dtype = type_for(u, v)
    if isinstance(mass, Grid2D):
        u, v = (
            as_input(name, flat(name, w, mass.shape), dtype) for name, w in (("u", u), ("v", v))
        )
        return _core.inner(mass._native(), u, v, packed(execution))
    return _core.inner(
        _any_native(mass), as_input("u", u, dtype), as_input("v", v, dtype), packed(execution)
    )
