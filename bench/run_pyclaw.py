"""The time that afsbp and PyClaw take to the same error in the density, on one thread each."""

import argparse
import contextlib
import logging
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from targets import native
from targets.case import Array
from targets.table import table

# Solves on so many cells along each axis, and returns the density's cell averages.
Solver = Callable[[int], Array]
Curve = tuple[list[float], list[float]]

RIVALS = ("classic", "classic without a limiter", "WENO")


@dataclass(frozen=True)
class Problem:
    """As in jobs/gas_problems.cpp."""

    name: str
    title: str
    domain: tuple[float, float]
    end: float
    primitive: Callable[..., Sequence[Array]]
    cells: Sequence[int]
    target: float
    """For the speed over the best of PyClaw's solvers."""
    dimensions: int = 1


def _vortex(x: Array, y: Array) -> Sequence[Array]:
    e = 5 * np.exp((1 - x**2 - y**2) / 2) / (2 * np.pi)
    temperature = 1 - e**2 / 7
    return temperature**2.5, 1 - e * y, 1 + e * x, temperature**3.5


def _shu_osher(x: Array) -> Sequence[Array]:
    pairs = ((3.857143, 1 + np.sin(5 * x) / 5), (2.629369, 0), (10.33333, 1))
    return [np.where(x < -4, left, right) for left, right in pairs]


def _sod(x: Array) -> Sequence[Array]:
    return np.where(x < 0.5, 1, 0.125), 0 * x, np.where(x < 0.5, 1, 0.1)


PROBLEMS = (
    Problem("vortex", "Smooth vortex", (-10, 10), 0.5, _vortex, (96, 128, 192), 30, dimensions=2),
    Problem("shu-osher", "Shu and Osher's problem", (-5, 5), 1.8, _shu_osher, (400, 800, 1600), 2),
    Problem("sod", "Sod's shock tube", (0, 1), 0.2, _sod, (400, 800, 1600), 1),
)
VORTEX_ERROR = 1e-3


def _averages(problem: Problem, cells: int, shift: float = 0) -> Array:
    """Of the conserved fields, by Gauss' rule."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    low, high = problem.domain
    x = low + (np.arange(cells)[:, None] + (1 + nodes) / 2).ravel() * (high - low) / cells - shift
    rho, *velocity, p = problem.primitive(*np.meshgrid(*[x] * problem.dimensions, indexing="ij"))
    energy = p / 0.4 + rho * sum(v**2 for v in velocity) / 2
    q: Array = np.array([rho, *(rho * v for v in velocity), energy])
    for _ in range(problem.dimensions):
        q = np.moveaxis(q.reshape(*q.shape[:-1], cells, 3) @ (weights / 2), -1, 1)
    return q


def _pyclaw(problem: Problem, kind: str) -> Solver:
    # It opens a log file where it is imported.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        from clawpack import pyclaw, riemann
    logging.disable(logging.WARNING)
    is_plane = problem.dimensions == 2

    def solve(cells: int) -> Array:
        name = ("SharpClawSolver" if kind == "WENO" else "ClawSolver") + f"{problem.dimensions}D"
        solver = getattr(pyclaw, name)(
            riemann.euler_4wave_2D if is_plane else riemann.euler_with_efix_1D
        )
        if kind != "WENO":
            solver.limiters = pyclaw.limiters.tvd.MC if kind == "classic" else 0
        if is_plane and kind == "WENO":
            # Its CFL number is that of the faster axis, and the default is unstable for this flow.
            solver.cfl_desired, solver.cfl_max = 1.5, 1.6
        elif is_plane:
            # The default, which splits the dimensions, is of first order.
            solver.dimensional_split, solver.transverse_waves = False, 2
        solver.all_bcs = pyclaw.BC.periodic if is_plane else pyclaw.BC.extrap
        solver.max_steps = 10**7
        axes = [pyclaw.Dimension(*problem.domain, cells, name=axis) for axis in "xy"]
        domain = pyclaw.Domain(axes[: problem.dimensions])
        state = pyclaw.State(domain, problem.dimensions + 2)
        state.problem_data.update(gamma=1.4, gamma1=0.4)
        state.q[...] = _averages(problem, cells)
        solution = pyclaw.Solution(state, domain)
        solver.setup(solution)
        solver.dt = 0.1 * domain.grid.delta[0]
        solver.evolve_to_time(solution, problem.end)
        density: Array = solution.state.q[0].T
        return density

    return solve


def _exact(problem: Problem, finest: int) -> Solver:
    if problem.dimensions == 2:
        return lambda cells: _averages(problem, cells, shift=problem.end)[0].T
    is_known = problem.name == "sod"
    fine = (
        native.solve_gas("sod-exact", finest, 1)
        if is_known
        else _pyclaw(problem, "classic")(finest)
    )
    return lambda cells: fine.reshape(cells, -1).mean(axis=1)


def _measure(problem: Problem, solve: Solver, exact: Solver, cells: int, curve: Curve) -> None:
    """The best of three runs, or of as many as fit into a second."""
    seconds: list[float] = []
    while len(seconds) < 3 and sum(seconds) < 1:
        start = time.perf_counter()
        density = solve(cells)
        seconds.append(time.perf_counter() - start)
    size = (problem.domain[1] - problem.domain[0]) ** problem.dimensions
    curve[0].append(min(seconds))
    curve[1].append(size * float(np.abs(density - exact(cells)).mean()))


def _curves(problem: Problem, shrink: int) -> dict[str, Curve]:
    """The solvers take turns. A rival goes on until it is as accurate as the others must be."""
    exact = _exact(problem, 25600 // shrink)
    solvers: dict[str, Solver] = {
        "afsbp": lambda n: native.solve_gas(problem.name, n, problem.dimensions)
    }
    is_smooth = problem.dimensions == 2
    solvers |= {
        f"PyClaw, {kind}": _pyclaw(problem, kind)
        for kind in RIVALS
        if is_smooth or "without" not in kind
    }
    curves: dict[str, Curve] = {name: ([], []) for name in solvers}
    for cells in (
        problem.cells[0] // 2,
        *problem.cells,
        2 * problem.cells[-1],
        4 * problem.cells[-1],
    ):
        for name, solve in solvers.items():
            goal = VORTEX_ERROR if is_smooth else min(curves["afsbp"][1], default=0)
            is_short = name != "afsbp" and min(curves[name][1], default=np.inf) > goal
            if cells in problem.cells or is_short:
                _measure(problem, solve, exact, cells // shrink, curves[name])
    return curves


def _seconds_to(error: float, curve: Curve) -> float:
    """Between two runs by a power law. A solver that has not got there counts with its last run."""
    seconds, errors = np.log(curve)
    return float(np.exp(np.interp(-np.log(error), -errors, seconds)))


def _least_speed(problem: Problem, curves: dict[str, Curve]) -> float:
    ours, *rivals = curves.values()
    errors = [VORTEX_ERROR] if problem.dimensions == 2 else ours[1]
    return min(
        _seconds_to(error, rival) / _seconds_to(error, ours) for error in errors for rival in rivals
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--out", type=Path, required=True, help="for pyclaw.md and pyclaw.png")
    parser.add_argument(
        "--check", action="store_true", help="only see that it runs, on small grids"
    )
    arguments = parser.parse_args()
    native.open_bridge(arguments.build)

    figure = Figure(figsize=(11, 3.8), layout="constrained")
    colours = dict(
        zip(
            ["afsbp", *(f"PyClaw, {kind}" for kind in RIVALS)],
            ("#0072B2", "#D55E00", "#E69F00", "#009E73"),
            strict=True,
        )
    )
    lines = []
    for n, problem in enumerate(PROBLEMS):
        curves = _curves(problem, shrink=8 if arguments.check else 1)
        axes = figure.add_subplot(1, len(PROBLEMS), n + 1, title=problem.title, xlabel="seconds")
        for name, curve in curves.items():
            axes.loglog(*curve, "o-", color=colours[name], label=name if n == 0 else None)
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(color="#dddddd", linewidth=0.6)
        speed = _least_speed(problem, curves)
        lines.append(
            [
                problem.title,
                f"{speed:.2g}",
                f"at least {problem.target:g}",
                "met" if speed >= problem.target else "**missed**",
            ]
        )
    figure.supylabel("L1 error of the density")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    arguments.out.mkdir(parents=True, exist_ok=True)
    figure.savefig(arguments.out / "pyclaw.png", dpi=100)
    text = table(["problem", "speed over PyClaw to the same error", "target", "verdict"], lines)
    (arguments.out / "pyclaw.md").write_text(text)
    print("PyClaw has run." if arguments.check else text)


if __name__ == "__main__":
    main()
