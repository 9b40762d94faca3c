"""Devito in two dimensions. It does not block in time, so stages that share a pass are multiplied
out into one wide stencil."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

import devito
import numpy as np

from peers import plane
from peers.devito_rival import bound
from peers.plane import GHOSTS, Fields, Pass, Passes, State
from targets.case import Array, Case, Rival


@dataclass(frozen=True)
class Options2D:
    stages: tuple[int, ...]
    """In each pass."""
    block: tuple[int, int]
    """Rows and columns."""


def _compiled_pass(
    job: str, factors: Sequence[float], is_first: bool, block: tuple[int, int]
) -> Pass:
    y, x = devito.SpaceDimension("y"), devito.SpaceDimension("x")

    def state(name: str) -> State:
        functions = [
            devito.Function(
                name=f"{name}{n}",
                dimensions=(y, x),
                shape=(4 * GHOSTS, 4 * GHOSTS),
                dtype=np.float64,
                space_order=0,
                padding=0,
            )
            for n in range(4)
        ]
        return lambda i, j: [f[y + GHOSTS + j, x + GHOSTS + i] for f in functions]

    u = state("u")
    values = plane.expanded_stages(job, u, factors, u if is_first else state("v"))
    blocks = {"blockinner": True, "blockrelax": True, "par-tile": block[::-1]}
    operator = devito.Operator(
        list(map(devito.Eq, state("w")(0, 0), values)), opt=("advanced", {"openmp": True, **blocks})
    )
    used = {parameter.name for parameter in operator.parameters}

    def bind(*states: Fields) -> Callable[[], Any]:
        arrays = {
            f"{name}{n}": array
            for name, fields in zip("uvw", states, strict=True)
            for n, array in enumerate(fields.arrays)
            if f"{name}{n}" in used
        }
        return bound(
            operator, x_m=0, x_M=states[0].columns - 1, y_m=0, y_M=states[0].rows - 1, **arrays
        )

    return bind


@cache
def _passes(job: str, schedule: Options2D) -> list[Pass]:
    return [
        _compiled_pass(job, plane.factors()[first:end], first == 0, schedule.block)
        for first, end in pairwise(accumulate(schedule.stages, initial=0))
    ]


def _set_up(case: Case, schedule: Options2D, u: Array, out: Array) -> Passes:
    return Passes(_passes(case.job, schedule), u, out, own_threads=False)


def _shortlist(_job: str) -> list[Options2D]:
    return [Options2D(stages, (16, 4096)) for stages in ((2, 2, 1), (3, 2))]


def _search_space(_job: str) -> list[Options2D]:
    splits = ((1, 1, 1, 1, 1), (2, 2, 1), (3, 2), (5,))
    return [Options2D(stages, block) for stages in splits for block in ((64, 256), (16, 4096))]


RIVAL = Rival(_set_up, _shortlist, _search_space)
