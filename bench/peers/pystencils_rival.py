"""pystencils: one wide stencil a pass, in vector intrinsics. A kernel is a single loop."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pystencils as ps
import sympy

from peers.formulas import State
from peers.generated import GHOST_ROWS, Fields, Map, MapKernel, Schedule, Sum, SumKernel, rival_on

_TARGET = ps.Target.auto_cpu()
_LANES: int = _TARGET.default_vector_lanes(ps.create_numeric_type("float64"))


@dataclass(frozen=True)
class Options(Schedule):
    streaming: bool = False
    """Stores bypass the cache."""


def _fields(names: str, schedule: Options) -> State:
    fields = [ps.Field.create_generic(name, 1, dtype="float64") for name in names]
    return lambda i: tuple(field[i * schedule.stretches] for field in fields)


def _compiled(assignments: Sequence[Any], schedule: Options) -> Any:
    config = ps.CreateKernelConfig(target=_TARGET, ghost_layers=GHOST_ROWS * schedule.stretches)
    config.cpu.openmp.enable = True
    config.cpu.vectorize.enable = True
    config.cpu.vectorize.assume_inner_stride_one = True
    config.cpu.vectorize.assume_aligned = True
    config.cpu.vectorize.use_nontemporal_stores = schedule.streaming
    return ps.create_kernel(assignments, config).compile()


def _arrays(names: str, *states: Fields) -> dict[str, Any]:
    return dict(zip(names, (a.ravel() for state in states for a in state.arrays), strict=True))


class Pystencils:
    own_threads = False

    def compile_map(self, formula: Map, schedule: Options) -> MapKernel:
        values = formula(_fields("pa", schedule), lambda state: state, sympy.Symbol("factor"))
        kernel = _compiled(list(map(ps.Assignment, _fields("qb", schedule)(0), values)), schedule)

        def bind(source: Fields, target: Fields) -> Callable[[float], None]:
            arrays = _arrays("paqb", source, target)
            return lambda value: kernel(factor=value, **arrays)

        return bind

    def compile_sum(self, formula: Sum, schedule: Options) -> SumKernel:
        named: list[Any] = []

        def name(value: Any) -> Any:
            named.append(ps.Assignment(sympy.Symbol(f"w{len(named)}"), value))
            return named[-1].lhs

        terms = formula(_fields("pa", schedule), lambda state: state, name)
        sums = [ps.TypedSymbol(f"sum{k}", "float64") for k in range(len(terms))]
        kernel = _compiled([*named, *map(ps.AddReductionAssignment, sums, terms)], schedule)

        def bind(source: Fields) -> Callable[[], Sequence[float]]:
            arrays = _arrays("pa", source)

            def add_up() -> list[float]:
                totals = {total.name: np.zeros(1) for total in sums}
                kernel(**arrays, **totals)
                return [float(total[0]) for total in totals.values()]

            return add_up

        return bind

    def shortlist(self, job: str) -> list[Options]:
        one = Options(_LANES, streaming=True)
        if job.startswith("steps/"):
            return [one, *(Options(_LANES, 2, 2, streaming) for streaming in (False, True))]
        if job.startswith(("apply/", "step/")):
            return [one, replace(one, streaming=False), Options(1)]
        return [one, replace(one, stretches=1)] if job.startswith("relaxed") else [one]

    def search_space(self, job: str) -> list[Options]:
        steps = (1, 2, 3) if job.startswith("steps/") else (1,)
        choices = product((1, _LANES), steps, (False, True))
        return [Options(n, k, k, streaming) for n, k, streaming in choices]


RIVAL = rival_on(Pystencils())
