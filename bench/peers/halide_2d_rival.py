"""Halide in two dimensions: all stages fused in overlapping tiles, or in a window that slides."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

import halide as hl

from peers import plane
from peers.halide_rival import LANES, TARGET, Double
from peers.plane import GHOSTS, Fields, Pass, Passes, State
from targets.case import Array, Case, Rival


@dataclass(frozen=True)
class Tiles2D:
    columns: int
    rows: int
    slides: bool
    """Whether a tile goes through the stages a row at a time, and keeps only a few rows of each."""
    aligned: bool = False
    """Whether each stage begins at a whole vector, which widens its halo."""


def _buffer(array: Array, ghosts: int) -> Any:
    buffer = hl.Buffer(array)
    buffer.set_min([-ghosts, -ghosts])
    return buffer


@cache
def _compiled(job: str, schedule: Tiles2D) -> Pass:
    x, y, column, row = (hl.Var(name) for name in ("x", "y", "column", "row"))
    inputs = [hl.ImageParam(hl.Float(64), 2) for _ in range(4)]

    def u(i: int, j: int) -> list[Double]:
        return [Double(image[x + i, y + j]) for image in inputs]

    def read(function: Any) -> State:
        return lambda i, j: [Double(function[x + i, y + j][n]) for n in range(4)]

    stages: list[Any] = []
    for factor in plane.factors():
        values = plane.stage(job, u, factor, read(stages[-1]) if stages else u)(0, 0)
        stages.append(hl.Func())
        stages[-1][x, y] = tuple(value.expr for value in values)
    out = stages.pop()
    out.tile(x, y, column, row, x, y, schedule.columns, schedule.rows, hl.TailStrategy.RoundUp)
    out.vectorize(x, LANES).parallel(row)
    for stage in stages:
        stage.store_at(out, column).compute_at(out, y if schedule.slides else column)
        stage.store_in(hl.MemoryType.Stack).align_storage(x, LANES)
        if schedule.aligned:
            stage.align_bounds(x, LANES)
        stage.vectorize(x, LANES, hl.TailStrategy.RoundUp)
    # With one stride for all, the addresses fit the registers.
    outputs = out.output_buffers()
    for image, first in [*product(inputs, [-GHOSTS]), (outputs[0], 0)]:
        image.dim(0).set_min(first)
        image.dim(1).set_min(first)
    for image in [*inputs[1:], *outputs]:
        image.dim(1).set_stride(inputs[0].dim(1).stride())
    kernel = out.compile_to_callable(inputs, TARGET)

    def bind(source: Fields, _before: Fields, target: Fields) -> Callable[[], object]:
        buffers = [_buffer(array, GHOSTS) for array in source.arrays]
        buffers += [_buffer(array[GHOSTS:-GHOSTS, GHOSTS:-GHOSTS], 0) for array in target.arrays]
        return lambda: kernel(*buffers)

    return bind


def _set_up(case: Case, schedule: Tiles2D, u: Array, out: Array) -> Passes:
    rows, columns = plane.shape_of(u.size)
    schedule = replace(
        schedule, columns=min(schedule.columns, columns), rows=min(schedule.rows, rows)
    )
    return Passes([_compiled(case.job, schedule)], u, out, own_threads=True)


def _shortlist(_job: str) -> list[Tiles2D]:
    return [
        Tiles2D(128, 128, True, aligned=True),
        Tiles2D(128, 16, False, aligned=True),
        Tiles2D(128, 32, False),
        Tiles2D(64, 32, False, aligned=True),
    ]


def _search_space(_job: str) -> list[Tiles2D]:
    sliding = [(n, 128, True) for n in (128, 256, 512)]
    whole = [
        (n, m, False) for n, m in ((32, 32), (64, 32), (64, 64), (128, 16), (128, 32), (256, 32))
    ]
    return [Tiles2D(*tile, aligned) for tile, aligned in product(sliding + whole, (False, True))]


RIVAL = Rival(_set_up, _shortlist, _search_space)
