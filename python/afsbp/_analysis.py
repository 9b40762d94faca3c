"""Spectra, summation by parts, and the paper's statements. Nothing takes more than O(cells)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from afsbp import _core
from afsbp._checks import function, number, require_type
from afsbp._core import Grid
from afsbp._execution import Execution, packed
from afsbp._operators import Mass, Operator, Stencil, native, on_grid
from afsbp._plane import Advection2D


@dataclass(frozen=True)
class Mode:
    """An eigenvalue, and its eigenvector (point, average) exp(i theta cell)."""

    theta: float
    eigenvalue: complex
    point: complex
    average: complex


@dataclass(frozen=True)
class Definiteness:
    """How many eigenvalues have each sign, and their range."""

    positive: int
    zero: int
    negative: int
    smallest: float
    largest: float

    @property
    def positive_definite(self) -> bool:
        return self.negative + self.zero == 0

    @property
    def positive_semidefinite(self) -> bool:
        return self.negative == 0


@dataclass(frozen=True)
class UpwindResiduals:
    """Of M D+ + D-^T M, and the largest eigenvalue of M (D+ - D-). Both are relative."""

    adjoint: float
    growth: float


@dataclass(frozen=True)
class BasisMass:
    """The member of a family in which one free parameter is 1 and the others are 0."""

    parameter: str
    stencil: Stencil


@dataclass(frozen=True)
class Check:
    """A statement of the paper, and how far from true it was measured to be."""

    name: str
    source: str
    statement: str
    residual: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return self.residual <= self.tolerance


def symbol(op: Operator, theta: float) -> NDArray[np.complex128]:
    """The 2 by 2 matrix by which op multiplies a wave's (point, average)."""
    return np.array(_core.symbol(native(op), number("theta", theta)), np.complex128)


def modes(op: Operator, theta: float) -> list[Mode]:
    """Both modes at theta; for a derivative, the physical one first."""
    return [Mode(*fields) for fields in _core.modes(native(op), number("theta", theta))]


def real_part(grid: Grid, mode: Mode) -> NDArray[np.float64]:
    """The real part of one of the grid's modes, as a state."""
    require_type(mode, Mode)
    return _core.real_part(on_grid(grid), astuple(mode))


@overload
def eigenvalues(op: Operator, execution: Execution | None = None) -> NDArray[np.complex128]: ...
@overload
def eigenvalues(op: Advection2D, /, theta_x: float, theta_y: float) -> NDArray[np.complex128]: ...
def eigenvalues(
    op: Operator | Advection2D, *arguments: Any, **keywords: Any
) -> NDArray[np.complex128]:
    """Entries 2k and 2k + 1 belong to theta = 2 pi k / cells.

    For Advection2D they are the four of one wave, by falling real part.
    """
    if isinstance(op, Advection2D):
        return np.array(op._native_problem().eigenvalues(*arguments, **keywords), np.complex128)
    return _all_eigenvalues(op, *arguments, **keywords)


def _all_eigenvalues(op: Operator, execution: Execution | None = None) -> NDArray[np.complex128]:
    return _core.eigenvalues(native(op), packed(execution))


def spectral_radius(op: Operator, execution: Execution | None = None) -> float:
    return _core.spectral_radius(native(op), packed(execution))


def nullspace(op: Operator, execution: Execution | None = None) -> list[Mode]:
    """Modes whose real parts are an orthogonal basis of it."""
    return [Mode(*fields) for fields in _core.nullspace(native(op), packed(execution))]


def definiteness(mass: Mass, execution: Execution | None = None) -> Definiteness:
    return Definiteness(*_core.definiteness(native(mass), packed(execution)))


def sbp_residual(mass: Mass, derivative: Operator, execution: Execution | None = None) -> float:
    """The relative size of M D + D^T M."""
    return _core.sbp_residual(native(mass), native(derivative), packed(execution))


def upwind_residuals(
    mass: Mass, plus: Operator, minus: Operator, execution: Execution | None = None
) -> UpwindResiduals:
    operators = native(mass), native(plus), native(minus)
    return UpwindResiduals(*_core.upwind_residuals(*operators, packed(execution)))


def find_masses(
    plus: Stencil, minus: Stencil | None = None, *, diagonals: float
) -> list[BasisMass]:
    """A basis of the masses with M D+ + D-^T M = 0. One stencil stands for both."""
    require_type(plus, Stencil)
    require_type(minus or plus, Stencil)
    family = _core.find_masses(
        astuple(plus), astuple(minus or plus), _core.count("diagonals", diagonals)
    )
    return [BasisMass(parameter, Stencil(*rows)) for parameter, rows in family]


def mass_from(grid: Grid, family: Sequence[BasisMass], parameters: Mapping[str, float]) -> Mass:
    """The member with these parameters, times dx. Free ones that are left out are 0."""
    return Mass._of(
        _core.mass_from(on_grid(grid), [astuple(mass) for mass in family], dict(parameters))
    )


def verify(
    grid: Grid,
    execution: Execution | None = None,
    alter: Callable[[Operator], Operator] | None = None,
) -> list[Check]:
    """Measures every statement of the paper, on the operators that `alter` returns if given."""
    if alter is not None:
        function("alter", alter)
    altered = None if alter is None else lambda op: native(alter(Operator._of(op)))
    return [Check(*fields) for fields in _core.verify(on_grid(grid), packed(execution), altered)]
