"""Cells of any widths, the operators on them, and transport at a speed that varies."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from afsbp import _core
from afsbp._arrays import State, as_input, input_and_output, on_arrays
from afsbp._checks import require_type, text
from afsbp._core import Grid, MeshKind
from afsbp._execution import Execution, packed
from afsbp._protocol import Problem

_DOUBLE = np.dtype(np.float64)


class Ends(StrEnum):
    """The plain strings do as well."""

    periodic = "periodic"
    open = "open"


class Mesh:
    """Cells between rising edges, or the equal cells of a Grid.

    With open ends a state has one more value, the point value at x_max.
    """

    def __init__(self, edges: ArrayLike | Grid, ends: Ends | str) -> None:
        text("ends", ends)
        self._native = (
            _core.Mesh(edges, ends)
            if isinstance(edges, Grid)
            else _core.Mesh(as_input("edges", edges, _DOUBLE), ends)
        )
        self._grid, self._is_open, self._is_uniform = self._native.fields()

    @property
    def x_min(self) -> float:
        return self._grid.x_min

    @property
    def x_max(self) -> float:
        return self._grid.x_max

    @property
    def length(self) -> float:
        return self._grid.length

    @property
    def cells(self) -> int:
        return self._grid.cells

    @property
    def size(self) -> int:
        """The number of values in a state."""
        return self._grid.size + self._is_open

    @property
    def ends(self) -> Ends:
        return Ends.open if self._is_open else Ends.periodic

    @property
    def edges(self) -> NDArray[np.float64]:
        """A copy of all edges, x_max included."""
        return self._native.edges()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mesh) and self._native.equals(other._native)

    def __hash__(self) -> int:
        return hash((self._grid, self._is_open))

    def __repr__(self) -> str:
        return f"Mesh({self._grid if self._is_uniform else self.edges!r}, '{self.ends}')"

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self._grid if self._is_uniform else self.edges, str(self.ends))


class MeshOperator(LinearOperator, Problem):
    """A derivative or a mass on a mesh, as derivative_central(mesh) and the like make it.

    Its dtype is float64, but products with float32 stay float32.
    """

    def __new__(cls, *_arguments: object, **_keywords: object) -> Self:
        """SciPy's is that of a factory, whose arguments type checkers would ask for."""
        return object.__new__(cls)

    def __init__(self, mesh: Mesh, kind: str, transposed: bool = False) -> None:
        super().__init__(np.float64, (mesh.size, mesh.size))  # type: ignore[call-arg]
        self.mesh, self._kind, self._transposed = mesh, kind, transposed
        self._native = _core.MeshOperator(mesh._native, MeshKind[kind], transposed)

    def to_sparse(self) -> "csr_array[np.float64, tuple[int, int]]":
        """The assembled matrix."""
        rows, columns, values = _core.triplets(self._native)
        return csr_array((values, (rows, columns)), shape=(self.mesh.size, self.mesh.size))

    def _matvec(self, x: ArrayLike) -> NDArray[Any]:
        """Of the shape (..., size), or (size, 1) before SciPy 1.18."""
        u = np.asarray(x)
        return np.apply_along_axis(self._times, -1, u[:, 0] if u.shape[-1] == 1 else u)

    def _matmat(self, x: ArrayLike) -> NDArray[Any]:
        """Of the shape (..., size, k)."""
        return np.apply_along_axis(self._times, -2, np.asarray(x))

    def _times(self, u: NDArray[Any]) -> NDArray[Any]:
        if u.dtype.kind == "c":
            return np.asarray(self._times(u.real) + 1j * self._times(u.imag))
        values, out = input_and_output(u, None)
        _core.stage(self._native, values, out, out, 1, 0, packed(None))
        return out

    def _native_problem(self) -> Any:
        raise TypeError("an operator on a mesh is no problem; there are Transport and System")

    def _energy(self, u: State, execution: Execution | None) -> float:
        return _core.inner(self._native, u, u, packed(execution))

    def _transpose(self) -> "MeshOperator":
        return type(self)(self.mesh, self._kind, not self._transposed)

    def _adjoint(self) -> "MeshOperator":
        return self._transpose()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.mesh, self._kind, self._transposed)


class MeshMass(MeshOperator):
    """A mass on a mesh, which has an energy and an inner product."""


class Transport(Problem):
    """u_t + (speed(x) u)_x = 0, where u is inflow(t) at each open end that the speed points into.

    A number serves as a constant function. With vectorized=True the speed takes an array.
    """

    _reads_time = True

    def __init__(
        self,
        mesh: Mesh,
        speed: float | Callable[[Any], Any],
        scheme: str = "upwind",
        inflow: float | Callable[[float], float] = 0.0,
        *,
        vectorized: bool = False,
    ) -> None:
        require_type(mesh, Mesh)
        text("the scheme", scheme)
        self._given = (mesh, speed, scheme, inflow)
        self._vectorized = vectorized
        # The native problem only borrows its functions.
        self._speed = on_arrays(speed) if vectorized and callable(speed) else speed
        self._native = _core.Transport(mesh._native, self._speed, bool(vectorized), scheme, inflow)

    @property
    def mesh(self) -> Mesh:
        return self._given[0]

    @property
    def has_one_sign(self) -> bool:
        """Whether the speed is positive or negative everywhere, so that the energy laws hold."""
        return self._native.fields()[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Transport, vectorized=self._vectorized), self._given

    def _native_problem(self) -> _core.Transport:
        return self._native

    def _cfl_per_time(self) -> float:
        return self._native.fields()[0]

    def _exact_solution(self, initial: Callable[..., Any], time: float) -> Callable[..., Any]:
        """Of a number, or of an array, which is far quicker."""
        native = self._native.exact_solution(initial, time)

        def solution(x: Any, _borrowed: object = (self, initial)) -> Any:
            values = native(as_input("x", np.ravel(x), _DOUBLE))
            return values.reshape(np.shape(x)) if np.ndim(x) else float(values[0])

        return solution
