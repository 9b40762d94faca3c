"""Runge-Kutta methods, given as a Tableau or by name."""

from afsbp import _core
from afsbp._checks import text
from afsbp._core import Tableau
from afsbp._operators import Operator, native
from afsbp._plane import Advection2D

_NAMED = {"rdpk35": _core.rdpk35, "ssprk33": _core.ssprk33, "rk4": _core.rk4}


def as_tableau(method: Tableau | str) -> Tableau:
    if isinstance(method, Tableau):
        return method
    choice = f"a method is an afsbp.Tableau(a, b) or one of {', '.join(map(repr, _NAMED))}"
    if not isinstance(method, str):
        raise TypeError(f"{choice}, not a {type(method).__name__}")
    if method not in _NAMED:
        raise ValueError(f"{choice}, not {method!r}")
    return _NAMED[method]()


def order(tableau: Tableau | str) -> int:
    """The order of a method for nonlinear problems."""
    return _core.order(as_tableau(tableau))


def step_limit(tableau: Tableau | str, op: Operator) -> float:
    """The largest dt up to which plain steps of du/dt = op u are stable; 0 if none is."""
    return _core.step_limit(as_tableau(tableau), native(op))


def cfl_limit(tableau: Tableau | str, scheme: str | Advection2D) -> float:
    """The largest CFL number up to which plain steps are stable on every grid.

    For Advection2D it is that of the scheme, the variant and the direction of the flow.
    """
    if isinstance(scheme, Advection2D):
        return scheme._native_problem().cfl_limit(as_tableau(tableau))
    return _core.cfl_limit(as_tableau(tableau), text("the scheme", scheme))


def default_cfl(tableau: Tableau | str, scheme: str) -> float:
    """0.5, or 0.9 of cfl_limit if that is less."""
    return _core.default_cfl(as_tableau(tableau), text("the scheme", scheme))


def ssp_coefficient(tableau: Tableau | str) -> float:
    """How many forward Euler steps long a step can be, and still keep every bound that those do."""
    return _core.ssp_coefficient(as_tableau(tableau))


def stability_polynomial(tableau: Tableau | str) -> list[float]:
    """Its coefficients, from the constant one up."""
    return _core.stability_polynomial(as_tableau(tableau))


def stability_boundary(tableau: Tableau | str) -> list[list[complex]]:
    """The closed curves that enclose the region of stability."""
    return _core.stability_boundary(as_tableau(tableau))
