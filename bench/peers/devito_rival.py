"""Devito: one wide stencil a pass. It does not block in time, so each stage would be a pass."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import devito
import numpy as np

from peers.formulas import State
from peers.generated import GHOST_ROWS, Fields, Map, MapKernel, Schedule, Sum, SumKernel, rival_on
from targets import native

devito.configuration["log-level"] = "ERROR"
devito.configuration["language"] = "openmp"
warnings.filterwarnings("ignore", "Shrinking bounds")  # to leave out the ghosts, as is meant


@dataclass(frozen=True)
class Options(Schedule):
    block: int = 4096
    """Without blocks, Devito would deal single cells out to the threads, and not vectorise."""


class _Equations:
    """Functions of one index. They get their arrays, of any size, when a kernel is bound."""

    def __init__(self, schedule: Options) -> None:
        self.schedule = schedule
        self.x = devito.SpaceDimension("x")
        self.ghosts = GHOST_ROWS * schedule.stretches
        self.source = [self.function(name) for name in ("p", "a")]

    def function(self, name: str) -> Any:
        shape = (4 * self.ghosts,)
        return devito.Function(
            name=name, dimensions=(self.x,), shape=shape, dtype=np.float64, space_order=0, padding=0
        )

    def read(self, functions: Sequence[Any]) -> State:
        stretches = self.schedule.stretches
        return lambda i: tuple(f[self.x + self.ghosts + i * stretches] for f in functions)

    def operator(self, equations: Sequence[Any]) -> Any:
        blocks = {"blockinner": True, "blockrelax": True, "par-tile": (self.schedule.block,)}
        return devito.Operator(equations, opt=("advanced", {"openmp": True, **blocks}))


def bound(operator: Any, **given: Any) -> Callable[..., None]:
    """Operator.apply would spend milliseconds on its arguments in every call."""
    arguments = operator.arguments(**given)

    def run(**scalars: float) -> None:
        operator.cfunction(*(scalars.get(p.name, arguments[p.name]) for p in operator.parameters))

    return run


def _bound(operator: Any, names: str, states: Sequence[Fields]) -> Callable[..., None]:
    arrays = [array.ravel() for state in states for array in state.arrays]
    return bound(operator, x_m=0, x_M=states[0].cells - 1, **dict(zip(names, arrays, strict=True)))


class Devito:
    own_threads = False

    def compile_map(self, formula: Map, schedule: Options) -> MapKernel:
        equations = _Equations(schedule)
        factor = devito.Constant(name="factor", dtype=np.float64)
        values = formula(equations.read(equations.source), lambda state: state, factor)
        targets = equations.read([equations.function(name) for name in ("q", "b")])(0)
        operator = equations.operator(list(map(devito.Eq, targets, values)))

        def bind(source: Fields, target: Fields) -> Callable[[float], None]:
            run = _bound(operator, "paqb", [source, target])
            return lambda value: run(factor=value)

        return bind

    def compile_sum(self, formula: Sum, schedule: Options) -> SumKernel:
        equations = _Equations(schedule)
        named: list[Any] = []

        def name(value: Any) -> Any:
            symbol = devito.types.Symbol(name=f"w{len(named)}", dtype=np.float64)
            named.append(devito.Eq(symbol, value))
            return symbol

        terms = formula(equations.read(equations.source), lambda state: state, name)
        sums = [devito.types.Symbol(name=f"sum{k}", dtype=np.float64) for k in range(len(terms))]
        totals = devito.Function(
            name="totals", dimensions=(devito.Dimension("k"),), shape=(len(sums),), dtype=np.float64
        )
        operator = equations.operator(
            [devito.Eq(total, 0.0) for total in sums]
            + named
            + [
                devito.Inc(*pair, implicit_dims=equations.x)
                for pair in zip(sums, terms, strict=True)
            ]
            + [devito.Eq(totals[k], total) for k, total in enumerate(sums)]
        )

        def bind(source: Fields) -> Callable[[], Sequence[float]]:
            run = _bound(operator, "pa", [source])

            def add_up() -> list[float]:
                run()
                return list(map(float, np.asarray(totals.data)))

            return add_up

        return bind

    def shortlist(self, job: str) -> list[Options]:
        if job.startswith(("apply/", "energy/")):
            return [Options()]
        one = Options(8, block=65536) if native.default_isa() == "avx512" else Options(4)
        return [one, replace(one, steps=2, expanded=2)] if job.startswith("steps/") else [one]

    def search_space(self, job: str) -> list[Options]:
        steps = (1, 2, 3) if job.startswith("steps/") else (1,)
        choices = product((1, 4, 8), steps, (4096, 65536))
        return [Options(n, k, k, block) for n, k, block in choices]


RIVAL = rival_on(Devito())
