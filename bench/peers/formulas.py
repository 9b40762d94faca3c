"""The jobs as formulas for one cell, in any type that can add and multiply.

All three stencil compilers get them from here. `keep` marks a stage: Halide stores it for a tile,
and `expand` multiplies the stages out into one wide stencil, which any compiler can take.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from targets import native

Pair = tuple[Any, Any]
State = Callable[[int], Pair]
"""The point and the average of the cell so many places to the right."""
Keep = Callable[[State], State]
Stencil = Callable[[State], State]

CFL = 0.5
STAGES = 5


def _stencil(rows: Callable[[Any, Any, Any, Any, Any], Pair]) -> Stencil:
    """`rows` takes the point and average on the left, those of the cell, and the next point."""
    return lambda u: lambda i: rows(*u(i - 1), *u(i), u(i + 1)[0])


OPERATORS = {
    "central": _stencil(lambda lp, la, p, a, rp: (lp - rp + 3 * (a - la), rp - p)),
    "minus": _stencil(lambda lp, la, p, _, rp: (2 * lp - 6 * la + 4 * p, rp - p)),
}
_DERIVATIVES = {"central": OPERATORS["central"], "upwind": OPERATORS["minus"]}

# An energy is a weighted sum of two squares a cell.
_SQUARED = {
    "diagonal": _stencil(lambda _lp, _la, p, a, _: (p, a)),
    "upwind": _stencil(lambda _lp, _la, p, a, rp: (0.5 * (p + rp) - a, rp - p)),
}
_WEIGHTS = {"diagonal": (0.25, 0.75), "upwind": (1, 1 / 12)}


def _product(mass: str, x: Pair, y: Pair) -> Any:
    first, second = _WEIGHTS[mass]
    return first * (x[0] * y[0]) + second * (x[1] * y[1])


def _combine(weights: Sequence[float], values: Sequence[Any]) -> Any:
    first, *rest = (w * value for w, value in zip(weights, values, strict=True) if w != 0)
    return sum(rest, first)


def _combine_pairs(weights: Sequence[float], pairs: Sequence[Pair]) -> Pair:
    firsts, seconds = zip(*pairs, strict=True)
    return _combine(weights, firsts), _combine(weights, seconds)


def _plus(u: State, factor: Any, v: State) -> State:
    return lambda i: (u(i)[0] + factor * v(i)[0], u(i)[1] + factor * v(i)[1])


def expand(
    linear: Callable[[State, Keep], Sequence[State]], u: State, reach: int = STAGES + 1
) -> list[State]:
    """What `linear` makes of u, each value as one sum over the values of u within reach."""
    shifts = range(-reach, reach + 1)
    basis = np.eye(2 * len(shifts)).reshape(len(shifts), 2, -1)

    def unit_vectors(i: int) -> Pair:
        point, average = basis[i + reach] if i in shifts else 0 * basis[0]
        return point, average

    def with_taps(taps: Pair) -> State:
        def cell(i: int) -> Pair:
            values = [value for shift in shifts for value in u(i + shift)]
            return _combine(taps[0].tolist(), values), _combine(taps[1].tolist(), values)

        return cell

    return [with_taps(state(0)) for state in linear(unit_vectors, cache)]


def apply(name: str, u: State, scale: Any) -> Pair:
    point, average = OPERATORS[name](u)(0)
    return scale * point, scale * average


def energy(mass: str, u: State) -> Any:
    squared = _SQUARED[mass](u)(0)
    return _product(mass, squared, squared)


def horner_step(scheme: str, u: State, keep: Keep, gamma: Any = 1) -> State:
    c, _ = native.polynomial()
    y = u
    for j in range(len(c) - 1, 0, -1):
        y = keep(_plus(u, -CFL * c[j] / c[j - 1], _DERIVATIVES[scheme](y)))
    return _plus(u, -CFL * c[0] * gamma, _DERIVATIVES[scheme](y))


def expanded_steps(scheme: str, u: State, count: int) -> State:
    def steps(v: State, keep: Keep) -> list[State]:
        for _ in range(count):
            v = keep(horner_step(scheme, v, keep))
        return [v]

    return expand(steps, u, count * STAGES)[0]


def expanded_relaxed_step(scheme: str, u: State, gamma: Any) -> State:
    (change,) = expand(lambda v, keep: [_plus(horner_step(scheme, v, keep), -1, v)], u)
    return _plus(u, gamma, change)


def mass_of(scheme: str) -> str:
    return "diagonal" if scheme == "central" else "upwind"


def squared_powers(scheme: str, u: State, keep: Keep) -> list[State]:
    """What the energy squares of (dx D)^j u, for j = 1, ..., 5."""
    powers = [u]
    for _ in range(STAGES):
        powers.append(keep(_DERIVATIVES[scheme](powers[-1])))
    return [_SQUARED[mass_of(scheme)](power) for power in powers[1:]]


def gamma_sums(scheme: str, powers: Sequence[Pair]) -> list[Any]:
    """The cell's part of the numerator and the denominator of gamma, from its squared_powers."""
    step, gain = map(np.array, native.polynomial())
    scales = (-CFL) ** np.arange(1, len(step) + 1)
    step, gain = step * scales, gain * np.outer(scales, scales)
    mass = mass_of(scheme)
    if scheme == "central":
        norms = [_product(mass, w, w) for w in powers]
        return [_combine(_on_norms(form), norms) for form in (gain, np.outer(step, step))]
    rows = [(w, row.tolist()) for w, row in zip(powers, gain, strict=True) if row.any()]
    first, *rest = (_product(mass, w, _combine_pairs(row, powers)) for w, row in rows)
    change = _combine_pairs(step.tolist(), powers)
    return [sum(rest, first), _product(mass, change, change)]


def _on_norms(form: Any) -> list[float]:
    """For a skew D, <w_j, w_k> is 0 or, up to its sign, the squared norm of the power between."""
    weights = [0.0] * len(form)
    for (j, k), weight in np.ndenumerate(form):
        if (j + k) % 2 == 0:
            weights[(j + k) // 2] += (-1) ** (abs(k - j) // 2) * float(weight)
    return weights
