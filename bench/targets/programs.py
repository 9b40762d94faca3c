"""Whole commands and Python calls, timed as a user meets them. A case's job names one of them."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import afsbp
from targets import native
from targets.case import Array, Case

Call = Callable[[], object]

_COMMANDS = {
    "run/start": "--steps 0",
    "run/burgers": "--initial 1+sin(x)/2 --steps 2000 --flux burgers",
    "run/formula": "--initial 1+sin(x)/2 --steps 2000 --flux u^3/3-u^2/4+u",
    "run/beside_a_busy_process": "--steps 2000",
}


def _command(case: Case) -> Call:
    directory = (
        native.release_directory() if case.contender == "release" else native.build_directory()
    )
    flags = f"--cells {case.state.cells} --threads {case.threads} {_COMMANDS[case.job]}"
    return lambda: subprocess.run(
        [directory / "afsbp", "run", *flags.split()], check=True, capture_output=True
    )


def _projection(case: Case) -> Call:
    grid = afsbp.Grid(0, 2 * math.pi, case.state.cells)
    if case.contender == "scalar":
        return lambda: afsbp.project(grid, lambda x: math.exp(math.sin(x)))
    return lambda: afsbp.project(grid, lambda x: np.exp(np.sin(x)), vectorized=True)


def _product(case: Case) -> Call:
    """With a square matrix, or with a vector, of the case's cells in all."""
    is_square = case.job == "python/matrix_product"
    cells = math.isqrt(case.state.cells // 2) if is_square else case.state.cells
    op = afsbp.derivative_minus(afsbp.Grid(0, 2 * math.pi, cells))
    matrix = op.to_sparse()
    u = np.random.default_rng(0).random((2 * cells,) * (2 if is_square else 1))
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
    make = (
        _command
        if case.job in _COMMANDS
        else _projection
        if case.job == "python/project"
        else _product
    )
    return Program(make(case), is_disturbed=case.job == "run/beside_a_busy_process")
