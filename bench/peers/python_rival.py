"""The library itself, called through its Python package."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import afsbp
from targets.case import Array, Case, Rival

_OPERATORS: dict[str, Callable[[afsbp.Grid], afsbp.Operator]] = {
    "apply/minus": afsbp.derivative_minus,
    "apply/mass_upwind": afsbp.mass_upwind,
}


@dataclass
class _Apply:
    op: afsbp.Operator
    u: Array
    out: Array
    execution: afsbp.Execution
    steps: int = 1

    def load(self) -> None:
        pass

    def run(self, calls: int) -> float:
        start = time.perf_counter()
        for _ in range(calls):
            afsbp.apply(self.op, self.u, self.out, execution=self.execution)
        return (time.perf_counter() - start) / calls

    def result(self) -> Array:
        return self.out


def _set_up(case: Case, _schedule: object, u: Array, out: Array) -> _Apply:
    op = _OPERATORS[case.job](afsbp.Grid(0, 2 * math.pi, case.state.cells))
    return _Apply(op, u, out, afsbp.Execution(case.threads, case.isa))


RIVAL = Rival(_set_up, lambda _job: [""], lambda _job: [""])
