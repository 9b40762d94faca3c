"""The inputs, and room for the outputs."""

from collections.abc import Iterable

import numpy as np

from targets import native
from targets.case import Array, State

_arrays: dict[State, tuple[Array, Array]] = {}


def _fill(u: Array, profile: str) -> None:
    if profile == "rough":
        # A step hardly changes a smooth state on a fine grid, so a wrong rival would agree there.
        np.random.default_rng(0).random(dtype=u.dtype, out=u)
        return
    x = np.linspace(0, 2 * np.pi, u.size, endpoint=False)
    # The pulse is subnormal on 2% of the grid, near the most that a Gaussian can be.
    np.exp(np.sin(x) if profile == "smooth" else -100 * (x - np.pi) ** 2, out=u)


def arrays_of(state: State) -> tuple[Array, Array]:
    """The input and the output, which all contenders on this state share."""
    if state not in _arrays:
        size = 2 * state.cells + state.offset
        u, out = (native.allocate(size, state.precision)[state.offset :] for _ in range(2))
        _fill(u, state.profile)
        _arrays[state] = u, out
    return _arrays[state]


def forget_all_but(states: Iterable[State]) -> None:
    sizes = {state.cells for state in states}
    for state in [state for state in _arrays if state.cells not in sizes]:
        del _arrays[state]
