"""Whole commands and Python calls, timed as a user meets them. A case's job names one of them."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from targets import native
from targets.case import Array, Case

Call = Callable[[], object]


def _projection(waves: int, rows: int) -> Callable[[int], str]:
    initial = f"--initial sin({waves}*x)*sin({waves}*y)"
    return lambda cells: f"--cells {cells // rows} --cells-y {rows} {initial} --steps 0"


def _on_a_line(flags: str) -> Callable[[int], str]:
    return lambda cells: f"--cells {cells} --steps 2000 {flags}"


# The flags of `afsbp run` for so many cells.
_COMMANDS = {
    "run/burgers": _on_a_line("--initial 1+sin(x)/2 --flux burgers"),
    "run/formula": _on_a_line("--initial 1+sin(x)/2 --flux u^3/3-u^2/4+u"),
    "run/beside_a_busy_process": _on_a_line(""),
    "run/project_one_wave": _projection(1, rows=256),
    "run/project_ten_waves": _projection(10, rows=256),
    "run/project_32_waves": _projection(32, rows=256),
    "run/project_31_rows": _projection(1, rows=31),
}


def _command(case: Case) -> Call:
    flags = f"--threads {case.threads} {_COMMANDS[case.job](case.state.cells)}"
    words = [str(native.build_directory() / "afsbp"), "run", *flags.split()]
    return lambda: subprocess.run(words, check=True, capture_output=True)


def _matrix_product(case: Case) -> Call:
    """With a square matrix of the case's cells in all."""
    import afsbp  # the other rows run without the package

    cells = math.isqrt(case.state.cells // 2)
    op = afsbp.derivative_minus(afsbp.Grid(0, 2 * math.pi, cells))
    matrix = op.to_sparse()
    u = np.random.default_rng(0).random((2 * cells, 2 * cells))
    np.testing.assert_allclose(op @ u, np.asarray(matrix @ u), rtol=0, atol=1e-13 * op.scale)
    return (lambda: matrix @ u) if case.contender == "scipy" else (lambda: op @ u)


@dataclass
class Program:
    call: Call
    is_disturbed: bool
    steps: int = 1

    def load(self) -> None:
        pass

    def run(self, calls: int) -> float:
        if not self.is_disturbed:
            return self._time(calls)
        spin = [sys.executable, "-uc", "print()\nwhile True: pass"]
        with subprocess.Popen(spin, stdout=subprocess.PIPE) as busy:
            try:
                assert busy.stdout is not None
                busy.stdout.readline()
                return self._time(calls)
            finally:
                busy.kill()

    def result(self) -> Array:
        raise TypeError("a program leaves no state to compare")

    def _time(self, calls: int) -> float:
        call, start = self.call, time.perf_counter()
        for _ in range(calls):
            call()
        return (time.perf_counter() - start) / calls


def is_program(job: str) -> bool:
    return job.startswith(("run/", "python/"))


def set_up(case: Case) -> Program:
    make = _command if case.job in _COMMANDS else _matrix_product
    return Program(make(case), is_disturbed=case.job == "run/beside_a_busy_process")
