"""Halide: stages and steps fused in overlapping tiles."""

import operator
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import halide as hl
import numpy as np

from peers.formulas import Pair, State
from peers.generated import GHOST_ROWS, Fields, Map, MapKernel, Schedule, Sum, SumKernel, rival_on
from targets import native

os.environ["HL_NUM_THREADS"] = str(native.default_threads())

TARGET = hl.get_host_target()
LANES: int = TARGET.natural_vector_size(hl.Float(64))
_TASK_CELLS = 2**16


@dataclass(frozen=True)
class Tiles(Schedule):
    tile: int = 512
    """Cells for which a stage is computed at a time."""
    keep_every: int = 1
    """The stages between are computed again wherever they are used."""
    unroll: int = 1


class _Pipeline:
    """The inputs and the stages, as functions of the stretch and the row."""

    def __init__(self, schedule: Tiles) -> None:
        self.schedule = schedule
        self.stretch, self.row = hl.Var("stretch"), hl.Var("row")
        self.inputs = [hl.ImageParam(hl.Float(64), 2) for _ in range(2)]
        self.stages: list[Any] = []
        for image in self.inputs:
            image.dim(0).set_bounds(0, schedule.stretches)
            image.dim(1).set_min(-GHOST_ROWS)
            self.describe(image)

    def describe(self, image: Any) -> None:
        image.dim(1).set_stride(self.schedule.stretches)
        image.set_host_alignment(64)

    def state(self, i: int) -> Pair:
        point, average = (Double(image[self.stretch, self.row + i]) for image in self.inputs)
        return point, average

    def define(self, values: Sequence["Double"]) -> Any:
        function = hl.Func()
        function[self.stretch, self.row] = tuple(value.expr for value in values)
        return function

    def keep(self, state: State) -> State:
        stage = self.define(state(0))
        self.stages.append(stage)

        def cell(i: int) -> Pair:
            values = stage[self.stretch, self.row + i]
            return Double(values[0]), Double(values[1])

        return cell

    def vectorize(self, function: Any, row: Any) -> None:
        function.bound(self.stretch, 0, self.schedule.stretches)
        if self.schedule.stretches > 1:
            function.vectorize(self.stretch)
            if self.schedule.unroll > 1:
                function.unroll(row, self.schedule.unroll, hl.TailStrategy.RoundUp)
        else:
            function.vectorize(row, LANES, hl.TailStrategy.RoundUp)

    def place_stages(self, consumer: Any, tile: Any) -> None:
        every = self.schedule.keep_every
        for stage in self.stages[every - 1 :: every]:
            stage.compute_at(consumer, tile).store_in(hl.MemoryType.Stack)
            self.vectorize(stage, self.row)


class Double:
    """An expression whose constants stay doubles. Halide would round Python's to floats."""

    def __init__(self, value: Any) -> None:
        if isinstance(value, Double):
            value = value.expr
        self.expr: Any = hl.f64(value)

    def __add__(self, other: Any) -> "Double":
        return Double(self.expr + Double(other).expr)

    def __sub__(self, other: Any) -> "Double":
        return Double(self.expr - Double(other).expr)

    def __mul__(self, other: Any) -> "Double":
        return Double(self.expr * Double(other).expr)

    __rmul__ = __mul__


def _values(reference: Any) -> tuple[Any, ...]:
    count = reference.size()
    return tuple(reference[k] for k in range(count)) if count > 1 else (hl.Expr(reference),)


def _with_ghosts(state: Fields) -> list[Any]:
    buffers = [hl.Buffer(array) for array in state.arrays]
    for buffer in buffers:
        buffer.set_min([0, -GHOST_ROWS])
    return buffers


class Halide:
    own_threads = True

    def compile_map(self, formula: Map, schedule: Tiles) -> MapKernel:
        pipeline = _Pipeline(schedule)
        factor = hl.Param(hl.Float(64))
        out = pipeline.define(formula(pipeline.state, pipeline.keep, Double(factor)))
        row, task, tile = pipeline.row, hl.Var("task"), hl.Var("tile")
        out.split(row, task, row, _TASK_CELLS // schedule.stretches, hl.TailStrategy.RoundUp)
        out.split(row, tile, row, schedule.tile // schedule.stretches).parallel(task)
        pipeline.vectorize(out, row)
        pipeline.place_stages(out, tile)
        out.output_buffers()[0].dim(1).set_min(0)
        for buffer in out.output_buffers():
            pipeline.describe(buffer)
        kernel = out.compile_to_callable([*pipeline.inputs, factor], TARGET)

        def bind(source: Fields, target: Fields) -> Callable[[float], None]:
            inputs = _with_ghosts(source)
            outputs = [hl.Buffer(array[GHOST_ROWS:-GHOST_ROWS]) for array in target.arrays]
            return lambda value: kernel(*inputs, value, *outputs)

        return bind

    def compile_sum(self, formula: Sum, schedule: Tiles) -> SumKernel:
        """Halide leaves a vector of sums for each task, and NumPy adds these few up."""
        pipeline = _Pipeline(schedule)
        values = formula(pipeline.state, pipeline.keep, lambda value: value)
        terms, count = pipeline.define(values), len(values)
        lane, task = hl.Var("lane"), hl.Var("task")
        at = hl.RDom([(0, schedule.tile // LANES), (0, _TASK_CELLS // schedule.tile)])
        vector = task * (_TASK_CELLS // LANES) + at.y * (schedule.tile // LANES) + at.x
        term = terms[lane, vector] if schedule.stretches > 1 else terms[0, vector * LANES + lane]
        sums, out = hl.Func(), hl.Func()
        sums[lane, task] = (hl.f64(0),) * count
        so_far = _values(sums[lane, task])
        sums[lane, task] = tuple(map(operator.add, so_far, _values(term)))
        out[lane, task] = _values(sums[lane, task])
        out.bound(lane, 0, LANES).vectorize(lane).parallel(task)
        sums.compute_at(out, task).vectorize(lane)
        sums.update().reorder(lane, at.x, at.y).vectorize(lane)
        pipeline.place_stages(sums, at.y)
        kernel = out.compile_to_callable(pipeline.inputs, TARGET)

        def bind(source: Fields) -> Callable[[], Sequence[float]]:
            partial_sums = np.empty((count, source.cells // _TASK_CELLS, LANES))
            buffers = [*_with_ghosts(source), *map(hl.Buffer, partial_sums)]

            def run() -> list[float]:
                kernel(*buffers)
                return [float(part.sum()) for part in partial_sums]

            return run

        return bind

    def shortlist(self, job: str) -> list[Tiles]:
        wide = Tiles(LANES, tile=256, unroll=8)
        staged = Tiles(LANES, expanded=0, tile=256, keep_every=2, unroll=4)
        narrow = Tiles(1, steps=4, expanded=0, tile=512)
        single = replace(narrow, steps=1, tile=128)
        deep = [replace(wide, steps=k, tile=n) for k, n in ((8, 2048), (4, 512), (16, 8192))]
        return {
            "step/central": [staged, wide, single],
            "step/upwind": [wide, replace(wide, tile=512), replace(single, tile=64)],
            "steps/central": [narrow, replace(wide, steps=2, tile=512), replace(staged, steps=2)],
            "steps/upwind": deep,
            "relaxed_steps/central": [staged],
            "relaxed_steps/upwind": [staged],
        }.get(job, [Tiles(LANES)])

    def search_space(self, job: str) -> list[Tiles]:
        if job.startswith(("apply/", "energy/")):
            return [Tiles(n, tile=tile) for n, tile in product((1, LANES), (64, 512))]
        space = []
        for steps in (2, 4, 8, 16) if job.startswith("steps/") else (1,):
            for size in (steps, 2 * steps, 4 * steps):
                staged = Tiles(LANES, steps, expanded=0, tile=min(128 * size, 8192), unroll=4)
                space += [
                    Tiles(1, steps, expanded=0, tile=min(64 * size, 1024)),
                    staged,
                    replace(staged, keep_every=2),
                    replace(staged, expanded=1, unroll=8),
                ]
        return list(dict.fromkeys(space))


RIVAL = rival_on(Halide())
